"""Starting a trial, and the part of a run that plans new ones and measures those there are."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics.pipeline.context import RunContext
from analytics.trials.design import LEAST_BLOCKS, draw, enrol, form_blocks, sum_by_unit
from analytics.trials.effect import estimate_effect, expected_outcome
from analytics.trials.outcomes import OUTCOMES, AccountSales
from analytics.trials.planning import Design, plan_trials
from db.common.days import to_day
from db.common.errors import InputError
from db.connection.bulk import read_frame
from db.edits.trials import record_offers, store_trial
from db.queries.closed_accounts import closed_ids, is_closed
from db.queries.control_group import TRIALS
from db.queries.customers import accounts
from db.queries.snapshot import Snapshot
from db.results.runs import Part
from db.results.statistics import renew_statistics
from db.schema.trials import trial_accounts, trials

TOO_FEW = (
    f"Too few accounts or parents have dated sales for that: at least {LEAST_BLOCKS} must be held "
    "back. Hold back a larger share."
)


def start_trial(
    connection: sa.Connection, design: Design, *, author: str | None, seed: int | None = None
) -> None:
    snapshot = Snapshot(connection)
    plan = snapshot.require(TRIALS).summary["plans"].get(design.key)
    account = accounts(snapshot).c
    query = sa.select(
        *account["customer_id", "owner", "parent"],
        account.revenue_last_year.label("size"),
        is_closed(account.customer_id).label("closed"),
    )
    book = read_frame(connection, query.order_by(account.customer_id))
    units = enrol(book.assign(closed=book["closed"].eq(True)), by_parent=design.by_parent)
    if plan is None or len(units.size) < LEAST_BLOCKS * design.one_in:
        raise InputError(TOO_FEW)
    block = form_blocks(units, design.one_in)
    held = draw(block, design.one_in, np.random.default_rng(seed))
    members = book[["customer_id"]].assign(unit=units.of_account).query("unit >= 0")
    store_trial(
        connection,
        members.assign(block=block[members["unit"]], held_back=held[members["unit"]]),
        days=7 * design.weeks,
        one_in=design.one_in,
        by_parent=design.by_parent,
        detectable=plan.get("revenue"),
        author=author,
    )
    renew_statistics(connection, trial_accounts)  # every list is about to be joined with it


def compute(context: RunContext) -> Part:
    history = context.history
    if history.today is None:
        return Part(TRIALS, {"plans": {}, "results": {}})
    account_sales, ids = (
        AccountSales.of(context.activity, context.daily),
        pd.Index(history.customers["id"]),
    )
    results = {}
    with context.database.read() as connection:
        closed = ids.isin(list(connection.scalars(closed_ids())))
        for trial in connection.execute(trials.select()).all():
            members = read_frame(connection, trial_accounts.select().filter_by(trial_id=trial.id))
            members["account"] = ids.get_indexer(members["customer_id"])
            if to_day(trial.first_day) <= history.today:
                results[str(trial.id)] = _measure(account_sales, trial, members, history.today)
    plans = plan_trials(account_sales, history.customers.assign(closed=closed), history.today)
    summary = {"plans": plans, "results": results}
    return Part(TRIALS, summary, finish=lambda connection, _run_id: record_offers(connection))


def _measure(
    account_sales: AccountSales, trial: sa.Row, members: pd.DataFrame, today: int
) -> dict[str, Any]:
    """The `days` measured, and each outcome's `Effect`, or None."""
    first, last = to_day(trial.first_day), min(to_day(trial.last_day), today)
    result: dict[str, Any] = {"days": last - first + 1} | dict.fromkeys(OUTCOMES)
    if account_sales.activity.start >= first:  # the sales were replaced by later ones
        return result
    # An account that has gone with its load stays in its group, as one that bought nothing.
    account, unit = members["account"].to_numpy(), members["unit"].to_numpy()
    known, outcomes = (
        sum_by_unit(unit, read(first, last)[account] * (account >= 0)[:, None])
        for read in (account_sales.covariates, account_sales.outcomes)
    )
    units = members.groupby("unit")[["block", "held_back"]].first()
    assignment = units["block"].to_numpy(), units["held_back"].to_numpy(bool), trial.one_in
    for name, outcome in zip(OUTCOMES, outcomes.T, strict=True):
        effect = estimate_effect(outcome, expected_outcome(known, outcome), *assignment)
        result[name] = effect and asdict(effect)
    return result
