"""Making, storing and undoing marks. Pages send them through `db.edits.outbox`."""

import secrets
from datetime import date, timedelta
from typing import Any

import sqlalchemy as sa

from db.common.clock import utc_now
from db.common.errors import InputError
from db.queries.kinds import KINDS, LAPSED, NEW
from db.queries.marks import STATUSES
from db.queries.snapshot import Snapshot
from db.schema.follow_up import marks

NOTE_LENGTH = 2000
SNOOZE_DAYS = 30
CASE = ("customer_id", "product_id", "lapse")
RECORDED = ("kind", "typical_spend", "expected_value")


def new_mark(
    snapshot: Snapshot,
    signal: sa.Row,
    status: str,
    *,
    note: str | None = None,
    snooze_days: int = SNOOZE_DAYS,
) -> dict[str, Any]:
    """A row of `marks` for a signal that was read through `snapshot`, and so is the viewer's."""
    if status not in STATUSES:
        raise InputError(f"A mark is one of {', '.join(STATUSES)}, not {status!r}.")
    kind = KINDS[signal.kind]
    run = snapshot.require(kind.part)
    return {name: getattr(signal, name) for name in (*CASE, *RECORDED)} | {
        "product_name": signal.product_name or "",
        "token": secrets.token_hex(16),
        "status": status,
        "note": clean_note(note),
        "snoozed_until": date.today() + timedelta(snooze_days) if status == "snoozed" else None,
        "author": snapshot.viewer.name,
        "made_at": utc_now(),
        "level": kind.level or run.level,
        "horizon_end": run.as_of and run.as_of + timedelta(run.options["horizon"]),
        "as_of": run.as_of,
        "last_load": max(map(int, run.data_version.split(","))),
    }


def clean_note(note: str | None) -> str | None:
    note = (note or "").replace("\0", "").strip()
    if len(note) > NOTE_LENGTH:
        raise InputError(f"A note holds {NOTE_LENGTH:,} characters, and this has {len(note):,}.")
    return note or None


def store_mark(connection: sa.Connection, mark: dict[str, Any]) -> None:
    if connection.scalar(sa.select(marks.c.id).filter_by(token=mark["token"])) is None:
        # A mark that format 1 left in the outbox has no kind.
        mark = {"kind": (LAPSED if mark["lapse"] else NEW).name} | mark
        connection.execute(marks.insert().values(mark | {"undone": False, "latest": False}))
        _elect_latest(connection, mark)


def undo_mark(connection: sa.Connection, mark: dict[str, Any]) -> None:
    """Take back the mark with this `customer_id` and `token`; the one before it counts again."""
    undo = marks.update().filter_by(**mark).values(undone=True)
    for case in connection.execute(undo.returning(*marks.c[CASE])).all():
        _elect_latest(connection, case._asdict())


def _elect_latest(connection: sa.Connection, mark: dict[str, Any]) -> None:
    case = {name: mark[name] for name in CASE}
    newest = connection.scalar(sa.select(sa.func.max(marks.c.id)).filter_by(**case, undone=False))
    connection.execute(marks.update().filter_by(**case).values(latest=marks.c.id == (newest or 0)))
