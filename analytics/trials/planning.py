"""What each choice of trial could detect, judged on the latest sales."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analytics.trials.design import LEAST_BLOCKS, Units, enrol, form_blocks, sum_by_unit
from analytics.trials.effect import detectable_lift, expected_outcome
from analytics.trials.outcomes import OUTCOMES, QUARTER, AccountSales
from db.common.days import YEAR

WEEKS = (8, 13, 26)
ONE_IN = (10, 5, 2)


class Design(NamedTuple):
    weeks: int = 13
    one_in: int = 5
    by_parent: bool = False

    @property
    def key(self) -> str:
        return f"{self.weeks}/{self.one_in}/{self.by_parent:d}"


def plan_trials(
    account_sales: AccountSales, accounts: pd.DataFrame, today: int
) -> dict[str, dict[str, Any]]:
    """By `Design.key`: who would take part, and each outcome's detectable lift where the history
    can tell. A design with too few units is left out. `accounts` is as for `enrol`, less `size`."""
    groupings = (False, True) if accounts["parent"].notna().any() else (False,)
    size, lifts = account_sales.revenue(today - YEAR + 1, today), {}
    for weeks in WEEKS:
        if (first := today - 7 * weeks + 1) >= account_sales.activity.start + QUARTER:
            before, after = (
                account_sales.covariates(first, today),
                account_sales.outcomes(first, today),
            )
            for by_parent in groupings:
                units = enrol(accounts.assign(size=before[:, 0]), by_parent=by_parent)
                for one_in, found in _rehearse(units, before, after).items():
                    lifts[Design(weeks, one_in, by_parent)] = found
    plans = {}
    for by_parent in groupings:
        units = enrol(accounts.assign(size=size), by_parent=by_parent)
        for weeks, one_in in product(WEEKS, _possible(units)):
            design = Design(weeks, one_in, by_parent)
            plans[design.key] = lifts.get(design, {}) | {
                "accounts": int((units.of_account >= 0).sum()),
                "too_large": units.too_large,
                "share": float(units.size.sum() / size[size > 0].sum()),  # of the revenue
            }
    return plans


def _possible(units: Units) -> list[int]:
    return [one_in for one_in in ONE_IN if len(units.size) >= LEAST_BLOCKS * one_in]


def _rehearse(units: Units, before: np.ndarray, after: np.ndarray) -> dict[int, dict[str, Any]]:
    """By `one_in`, each outcome's detectable lift in a period that had no trial."""
    blocks = {one_in: form_blocks(units, one_in) for one_in in _possible(units)}
    if not blocks:
        return {}
    known, outcomes = (sum_by_unit(units.of_account, each) for each in (before, after))
    pairs = [(outcome, expected_outcome(known, outcome)) for outcome in outcomes.T]
    return {
        one_in: {
            name: detectable_lift(*pair, block, one_in)
            for name, pair in zip(OUTCOMES, pairs, strict=True)
        }
        for one_in, block in blocks.items()
    }
