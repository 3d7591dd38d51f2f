"""Small writes that cannot wait for a long one.

SQLite has one writer at a time, and a large load holds it for a while. A mark or an audit entry
made meanwhile goes to a file beside the database, flushed to disk, and is delivered in order as
soon as the database is free. Every action is safe to deliver twice.
"""

import json
import os
import secrets
import time
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from db.common.atomic import replacing
from db.common.errors import Busy
from db.connection.database import Database
from db.edits.marks import store_mark, undo_mark
from db.schema.access import audit_log


def _store_audit_entry(connection: sa.Connection, entry: dict[str, Any]) -> None:
    if connection.scalar(sa.select(audit_log.c.id).filter_by(token=entry["token"])) is None:
        connection.execute(audit_log.insert().values(entry))


ACTIONS = {"mark": store_mark, "undo": undo_mark, "audit": _store_audit_entry}
DATED = {"snoozed_until": date, "as_of": date, "horizon_end": date, "made_at": datetime}


def submit(database: Database, action: str, values: dict[str, Any]) -> bool:
    """Save for good. Returns False if the database was busy, so that it shows only later."""
    try:
        _write(database, (action, values))
    except Busy:
        folder = _folder(database)
        assert folder, "only SQLite is ever busy"
        folder.mkdir(mode=0o700, exist_ok=True)
        name = f"{time.time_ns():020}-{secrets.token_hex(4)}.json"
        with replacing(folder / name) as draft, draft.open("w", encoding="utf-8") as file:
            json.dump([action, values], file, default=str)
            file.flush()
            os.fsync(file.fileno())
        return False
    return True


def deliver(database: Database) -> None:
    """Write what is waiting, if the database is free."""
    if _waiting(database):
        with suppress(Busy):
            _write(database)


def _write(database: Database, *fresh: tuple[str, dict[str, Any]]) -> None:
    with database.write(brief=True) as connection:
        letters = _waiting(database)
        for action, values in (*filter(None, map(_read, letters)), *fresh):
            ACTIONS[action](connection, values)
    for letter in letters:
        letter.unlink(missing_ok=True)


def _read(letter: Path) -> tuple[str, dict[str, Any]] | None:
    try:
        action, values = json.loads(letter.read_text(encoding="utf-8"))
    except FileNotFoundError:  # the writer before this one has just delivered it
        return None
    dates = {
        name: kind.fromisoformat(values[name]) for name, kind in DATED.items() if values.get(name)
    }
    return action, values | dates


def _waiting(database: Database) -> list[Path]:
    folder = _folder(database)
    return sorted(folder.glob("*.json")) if folder and folder.is_dir() else []


def _folder(database: Database) -> Path | None:
    return database.file and database.file.with_name(f"{database.file.name}-outbox")
