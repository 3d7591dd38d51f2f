"""`whitespot backtest`."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from analytics import formats
from analytics.options import MOST_HORIZON
from analytics.recommendations.labels import METHODS, SIZE_CLASSES
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl, show_progress

if TYPE_CHECKING:
    import pandas as pd

    from analytics.pipeline.backtest import Outcome


def backtest(
    horizon: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=MOST_HORIZON,
            metavar="DAYS",
            help="The length of the period. Default: that of the current run.",
        ),
    ] = None,
    as_of: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="The last day of the period."),
    ] = None,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Test offers, risk and overdue products on your own last period. Nothing is changed."""
    from analytics.pipeline.backtest import run_backtest
    from db.opening import open_database

    with show_progress() as progress:
        day = as_of.date() if as_of else None
        outcome = run_backtest(open_database(db), progress, horizon=horizon, as_of=day)
    print(outcome.verdict)
    _print_last_period(outcome)
    if "found_of_hidden" in outcome.scores:
        _print_scores(
            "With a tenth of the purchases hidden",
            outcome.scores,
            found_of_hidden=("Found/changed", formats.percent),
            found_of_recommended=("Found/recommended", formats.percent),
        )
    _print_keep(outcome)


def _print_keep(outcome: "Outcome") -> None:
    from analytics.risk.verdict import SUBJECTS, keep_verdict

    for subject, test in outcome.keep.items():
        cases, _, methods = SUBJECTS[subject]
        print(f"\n{keep_verdict(subject, asdict(test) if test else None, outcome.horizon)}")
        if test:
            _print_table(
                f"Ranking the {cases}",
                ("Method", "Average precision", "Right in the first tenth"),
                *(
                    (methods[method], f"{precision:.3f}", formats.percent(top))
                    for method, (precision, top) in test.scores.items()
                ),
            )


def _print_last_period(outcome: "Outcome") -> None:
    from db.common.days import to_date

    if not (test := outcome.backtest):
        return
    money = partial(formats.money, currency=outcome.currency)
    first, last = (formats.day(to_date(test.day + days)) for days in (1, outcome.horizon))
    _print_scores(
        f"Ten offers each to {formats.counted(test.customers, 'account')}, {first} to {last}",
        outcome.scores,
        offers=("Offers", formats.count),
        hits=("Bought", formats.count),
        hit_rate=("Hit rate", formats.percent),
        ndcg=("NDCG@10", "{:.3f}".format),
        revenue_found=("Revenue found", money),
        money_found=("Found by value", money),
    )
    if not test.calibration:
        return
    _print_table(
        "Calibration, from the least to the most likely offers",
        ("Offers", "Predicted", "Bought"),
        *((f"{offers:,}", *map(formats.percent, shares)) for offers, *shares in test.calibration),
    )
    _print_table(
        "Revenue from the offers, by the size of the account",
        ("Accounts", "Expected", "Actual", "Expected/actual"),
        *(
            (name, money(expected), money(actual), f"{expected / actual:.2f}" if actual else "")
            for name, (_, expected, actual) in zip(SIZE_CLASSES, test.by_size, strict=True)
        ),
    )


def _print_scores(
    title: str, scores: "pd.DataFrame", **columns: tuple[str, Callable[[float], str]]
) -> None:
    rows = scores.dropna(subset=list(columns))
    table = [["Method", *rows["method"].map(METHODS)]]
    table += [[label, *map(show, rows[name])] for name, (label, show) in columns.items()]
    _print_table(title, *zip(*table, strict=True))


def _print_table(title: str, *rows: Sequence[str]) -> None:
    """The first column is set to the left, the others to the right."""
    print(f"\n{title}:")
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *figures in rows:
        print(name.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), sep="  ")
