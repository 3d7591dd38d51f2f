"""Starting and ending a trial, and recording what its control group would have been offered."""

from datetime import timedelta
from typing import Any

import pandas as pd
import sqlalchemy as sa

from db.common.errors import InputError
from db.connection.bulk import insert_frame
from db.edits.audit import audit_entry
from db.queries.control_group import held_back_ids, running_trial
from db.queries.kinds import KINDS
from db.queries.signals import rows_of
from db.queries.snapshot import Snapshot
from db.schema.access import audit_log
from db.schema.trials import trial_accounts, trial_offers, trials

RECORDED = (
    *("customer_id", "kind", "product_id", "product_label"),
    *("propensity", "typical_spend", "expected_value"),
)


def store_trial(
    connection: sa.Connection, assignment: pd.DataFrame, *, days: int, **values: Any
) -> None:
    """It holds from today. `assignment` has the columns of `trial_accounts`."""
    if running := running_trial(connection):
        raise InputError(f"A trial runs until {running.last_day}. End it before starting another.")
    today = connection.execute(sa.select(sa.func.current_date())).scalar_one()
    added = trials.insert().values(first_day=today, last_day=today + timedelta(days - 1), **values)
    trial_id = connection.execute(added.returning(trials.c.id)).scalar_one()
    insert_frame(connection, trial_accounts, assignment.assign(trial_id=trial_id))
    record_offers(connection)
    held = f"{assignment['held_back'].sum():,} of {len(assignment):,} accounts, for {days} days"
    connection.execute(audit_log.insert().values(audit_entry("trial started", held)))


def end_trial(connection: sa.Connection) -> None:
    """Yesterday becomes its last day. One that began today has nothing to show, and goes."""
    if (trial := running_trial(connection)) is None:
        raise InputError("No trial is running. Reload the page.")
    today = connection.execute(sa.select(sa.func.current_date())).scalar_one()
    ended = trials.update().values(last_day=today - timedelta(1))
    connection.execute(
        (ended if trial.first_day < today else trials.delete()).filter_by(id=trial.id)
    )
    planned = f"begun {trial.first_day}, planned until {trial.last_day}"
    connection.execute(audit_log.insert().values(audit_entry("trial ended", planned)))


def record_offers(connection: sa.Connection) -> None:
    """Add the held-back accounts' current signals to those recorded before."""
    trial, snapshot = running_trial(connection), Snapshot(connection)
    kinds = [kind for kind in KINDS.values() if snapshot.part(kind.part)]
    if trial is None or not kinds:
        return
    signal = rows_of(snapshot, kinds).c
    known = sa.exists().where(
        trial_offers.c.trial_id == trial.id,
        *(trial_offers.c[name] == signal[name] for name in ("customer_id", "kind", "product_id")),
    )
    fresh = sa.select(sa.literal(trial.id), sa.func.current_date(), *signal[RECORDED])
    fresh = fresh.where(signal.customer_id.in_(held_back_ids()), ~known)
    columns = ("trial_id", "recorded_on", *RECORDED)
    connection.execute(trial_offers.insert().from_select(columns, fresh))
