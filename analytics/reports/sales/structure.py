"""How revenue is made up: of accounts that come back, and of a few large ones."""

import numpy as np
import pandas as pd

from analytics.reports.report import Column, Params
from analytics.reports.sales.computed import sales_report
from analytics.reports.sales.source import PERIOD_PARAMETERS, Source
from analytics.reports.sales.view import SalesView
from analytics.sales.concentration import cumulative_shares
from analytics.sales.periods import Period
from analytics.sales.retention import cohorts
from db.common.errors import InputError

STEPS = {"month": 1, "quarter": 3, "year": 12}  # in months
MOST_COHORTS = 16  # unless the step is asked for


def cohort_step(source: Source, params: Params) -> str:
    """The step asked for, or the finest that gives a table small enough to read."""
    if step := params.get("step"):
        if step not in STEPS:
            raise InputError(f"step is one of {', '.join(STEPS)}, not {step!r}.")
        return step
    counts = {name: len(source.calendar.since(source.span.first, n)) for name, n in STEPS.items()}
    return next((name for name, count in counts.items() if count <= MOST_COHORTS), "year")


def retention(view: SalesView, params: Params) -> pd.DataFrame:
    source, calendar = view.source, view.source.calendar
    periods = calendar.since(source.span.first, STEPS[cohort_step(source, params)])
    names = np.array([calendar.name_of(period) for period in periods])
    unfinished = periods[-1].last > calendar.today
    periods[-1] = Period(periods[-1].first, calendar.today)
    table = cohorts(view.history, periods)
    position = table["cohort"] + table["periods_later"]
    return table.assign(
        position=table["cohort"],
        cohort=names[table["cohort"]],
        period=names[position],
        complete=np.where(unfinished & (position == len(periods) - 1), "no", "yes"),
    )


def _concentration(view: SalesView, params: Params) -> pd.DataFrame:
    rows = view.breakdown(view.source.dimension(params.get("by") or "customer"))
    rows = rows.loc[rows["revenue"] > 0, ["key", "name", "revenue"]]
    rows = rows.sort_values(["revenue", "key"], ascending=[False, True])
    return rows.assign(
        rank=np.arange(len(rows)) + 1,
        share=rows["revenue"] / rows["revenue"].sum(),
        cumulative_share=cumulative_shares(rows["revenue"].to_numpy()),
    )


RETENTION = sales_report(
    "retention",
    (
        Column("cohort"),
        Column("accounts", kind="count"),
        Column("period"),
        Column("periods_later", kind="count"),
        Column("active", kind="count"),
        Column("retention", kind="percent"),
        Column("revenue", kind="money"),
        Column("complete"),
    ),
    retention,
    ("position", "periods_later"),
    "The accounts that ordered again, by the month, quarter or year of their first order.",
    parameters=("step",),
    role="manager",
)
CONCENTRATION = sales_report(
    "concentration",
    (
        Column("rank", "Rank", "count", width=0.55),
        Column("key"),
        Column("name", "Name", link=("sales", "key"), width=2.6),
        Column("revenue", "Revenue", "money", width=1.1, main=True),
        Column("share", "Share", "percent", width=0.65),
        Column("cumulative_share", "Running", "percent", help="With all above it", width=0.8),
    ),
    _concentration,
    ("rank",),
    "Accounts or products by their revenue in a period, with the running share.",
    parameters=(*PERIOD_PARAMETERS, "by"),
    role="manager",
)
