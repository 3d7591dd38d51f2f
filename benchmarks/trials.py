"""Whether a trial's interval holds the truth, over many random assignments of real sales.

python -m benchmarks.trials SALES [--customers FILE] [--draws N]
"""

import argparse
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pandas as pd

from analytics.recommendations.daily_spend import DailySpend
from analytics.risk.activity import Activity
from analytics.trials.design import draw, enrol, form_blocks, sum_by_unit
from analytics.trials.effect import detectable_lift, estimate_effect, expected_outcome
from analytics.trials.outcomes import OUTCOMES, QUARTER, AccountSales
from benchmarks.sales import read_sales

PLANTED = 0.05
RESPONDING = 0.2  # the share of units that bring all of the planted effect
PERIODS = 3
SAMPLE = 200
# A name, whether by parent, one in how many is held back, and how many accounts there are.
DESIGNS = (
    ("Accounts, 1 in 10", False, 10, None),
    ("Accounts, 1 in 5", False, 5, None),
    ("Accounts, 1 in 2", False, 2, None),
    ("Parents, 1 in 5", True, 5, None),
    (f"{SAMPLE} accounts, 1 in 5", False, 5, SAMPLE),
)
HEADER = (
    "| Design | Outcome | Holds zero | Holds the planted effect | Recovered | Detectable lift "
    "| Found at that lift | Detectable without earlier spend |\n" + "|---" * 8 + "|"
)


def simulate(
    outcome: np.ndarray, covariates: np.ndarray, block: np.ndarray, one_in: int, draws: int
) -> Iterator[dict[str, float]]:
    """Each draw on the sales as they were, with an uneven effect, and with the detectable one."""
    rng, blind = np.random.default_rng(block.size), expected_outcome(covariates, outcome)
    detectable = detectable_lift(outcome, blind, block, one_in) or 0
    unadjusted = detectable_lift(outcome, np.ones(len(block)), block, one_in) or 0

    def interval(gain: np.ndarray, held: np.ndarray) -> tuple[float, ...]:
        seen = outcome + gain * ~held
        expected = expected_outcome(covariates, seen) if gain.any() else blind
        effect = estimate_effect(seen, expected, block, held, one_in)
        return astuple(effect)[2:] if effect else (np.nan, -np.inf, np.inf)

    for _ in range(draws):
        held = draw(block, one_in, rng)
        gain = outcome * (rng.random(len(block)) < RESPONDING) * PLANTED / RESPONDING
        _, null_low, null_high = interval(0 * gain, held)
        (extra, low, high), planted = interval(gain, held), gain[~held].sum()
        yield {
            "zero": null_low <= 0 <= null_high,
            "holds": low <= planted <= high,
            "recovered": extra,
            "planted": planted,
            "detectable": detectable,
            "found": interval(outcome * detectable, held)[1] > 0,
            "unadjusted": unadjusted,
        }


def table_rows(
    account_sales: AccountSales, accounts: pd.DataFrame, today: int, draws: int
) -> Iterator[str]:
    for name, by_parent, one_in, sample in DESIGNS:
        results: dict[str, list[dict[str, float]]] = {outcome: [] for outcome in OUTCOMES}
        for period in range(PERIODS):
            last = today - period * QUARTER
            before, after = (
                f(last - QUARTER + 1, last)
                for f in (account_sales.covariates, account_sales.outcomes)
            )
            buying = accounts[before[:, 0] > 0]
            chosen = buying.sample(sample, random_state=period) if sample else accounts
            others = ~accounts.index.isin(chosen.index)
            units = enrol(accounts.assign(size=before[:, 0], closed=others), by_parent=by_parent)
            block, known = form_blocks(units, one_in), sum_by_unit(units.of_account, before)
            for key, outcome in zip(OUTCOMES, sum_by_unit(units.of_account, after).T, strict=True):
                results[key] += simulate(outcome, known, block, one_in, draws)
        for key, rows in results.items():
            each = pd.DataFrame(rows)
            each["recovered"] /= each.pop("planted").mean()
            mean = each.mean()
            recovered = f"{mean['recovered']:.2f} ± {each['recovered'].sem():.2f}"
            cells = [recovered if n == "recovered" else f"{v:.1%}" for n, v in mean.items()]
            yield f"| {name} | {key.replace('_', ' ')} | {' | '.join(cells)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Simulate trials on a sales history.")
    parser.add_argument("sales", type=Path)
    parser.add_argument("--customers", type=Path, action="append", default=[])
    parser.add_argument("--draws", type=int, default=500, help="assignments in each period")
    given = parser.parse_args()
    history = read_sales(given.sales, customers=given.customers)
    assert history.today is not None, "a trial needs dates"
    sales = AccountSales.of(Activity.from_history(history), DailySpend.from_history(history))
    print(HEADER, *table_rows(sales, history.customers, history.today, given.draws), sep="\n")
