"""A backtest on request, which stores nothing."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from analytics.blocks import one_thread_per_block
from analytics.errors import NotEnoughData
from analytics.pipeline.inputs import read_history, resolve_level
from analytics.pipeline.recommendations import score_table
from analytics.pipeline.saved_options import saved_options
from analytics.recommendations.backtest import Backtest
from analytics.recommendations.offers import fit
from analytics.recommendations.sales import Sales
from analytics.recommendations.verdict import verdict
from db.common.errors import InputError
from db.common.progress import Progress
from db.connection.database import Database
from db.queries.exclusions import read_choices
from db.queries.offers import OFFERS
from db.queries.snapshot import take_snapshot

REPEATED = ("level", "seed", "horizon", "window", "cocluster_method", "max_groups", "min_density")


@dataclass(frozen=True)
class Outcome:
    verdict: str
    backtest: Backtest | None
    scores: pd.DataFrame  # as the table backtest_scores
    horizon: int
    currency: str | None


def run_backtest(
    database: Database, progress: Progress, *, horizon: int | None, as_of: date | None
) -> Outcome:
    """With the current run's options, so that by default it repeats that run's."""
    progress("Reading sales")
    with take_snapshot(database) as snapshot:
        options = saved_options(snapshot.connection)
        if run := snapshot.part(OFFERS):
            options = replace(options, **{k: run.options[k] for k in REPEATED if k in run.options})
        level = resolve_level(snapshot.connection, options.level)
        history = read_history(snapshot.connection, level=level, as_of=as_of)
        choices, currency = read_choices(snapshot.connection), snapshot.currency
    horizon = horizon or options.horizon
    try:
        with one_thread_per_block():
            sales = Sales.prepare(history, horizon=horizon, choices=choices)
            found = fit(sales, options, progress)
    except NotEnoughData as error:
        raise InputError(str(error)) from None
    test = found.learned.backtest
    said = verdict(test, dated=history.today is not None, horizon=horizon)
    return Outcome(said, test, score_table(test, found.holdout_test), horizon, currency)
