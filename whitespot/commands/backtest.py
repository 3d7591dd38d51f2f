"""`whitespot backtest`."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from analytics import formats
from analytics.options import MOST_HORIZON
from analytics.recommendations.labels import METHODS
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl, show_progress

if TYPE_CHECKING:
    import pandas as pd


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
    """Test the offers on your own last period, beside simple methods. Nothing is changed."""
    from analytics.pipeline.backtest import run_backtest
    from db.common.days import to_date
    from db.opening import open_database

    with show_progress() as progress:
        day = as_of.date() if as_of else None
        outcome = run_backtest(open_database(db), progress, horizon=horizon, as_of=day)
    print(outcome.verdict)
    if test := outcome.backtest:
        first, last = (formats.day(to_date(test.day + days)) for days in (1, outcome.horizon))
        print(
            f"\nTen offers each to {formats.counted(test.customers, 'account')}, {first} to {last}:"
        )
        _print_table(
            outcome.scores,
            offers=("Offers", formats.count),
            hits=("Bought", formats.count),
            hit_rate=("Hit rate", formats.percent),
            ndcg=("NDCG@10", "{:.3f}".format),
            revenue_found=("Revenue found", partial(formats.money, currency=outcome.currency)),
        )
        if test.calibration:
            print("\nCalibration, from the least to the most likely offers:")
            print(f"{'Offers':>8}{'Predicted':>11}{'Bought':>8}")
            for offers, predicted, bought in test.calibration:
                print(f"{offers:>8,}{formats.percent(predicted):>11}{formats.percent(bought):>8}")
    if "found_of_hidden" in outcome.scores:
        print("\nWith a tenth of the purchases hidden:")
        _print_table(
            outcome.scores,
            found_of_hidden=("Found/changed", formats.percent),
            found_of_recommended=("Found/recommended", formats.percent),
        )


def _print_table(scores: "pd.DataFrame", **columns: tuple[str, Callable[[float], str]]) -> None:
    rows = scores.dropna(subset=list(columns))
    table = [["Method", *rows["method"].map(METHODS)]]
    table += [[label, *map(show, rows[name])] for name, (label, show) in columns.items()]
    widths = [max(map(len, column)) for column in table]
    for name, *figures in zip(*table, strict=True):
        print(name.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), sep="  ")
