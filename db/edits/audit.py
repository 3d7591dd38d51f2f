"""The record of exports, loads, analyses and changes to users."""

import secrets
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any

from db.common.clock import utc_now
from db.connection.database import Database
from db.edits import outbox

DETAIL_LENGTH = 1000

# Set by the dashboard for each request, and handed on to its background tasks.
actor: ContextVar[str] = ContextVar("actor", default="(command line)")


def audit_entry(action: str, detail: str) -> dict[str, Any]:
    """A row of `audit_log`, for a change that stores it in its own transaction."""
    return {
        "token": secrets.token_hex(16),
        "made_at": utc_now(),
        "actor": actor.get(),
        "action": action,
        "detail": detail.replace("\0", "")[:DETAIL_LENGTH],
    }


def record(database: Database, action: str, detail: str) -> None:
    outbox.submit(database, "audit", audit_entry(action, detail))


def record_export(database: Database, report: str, params: Mapping[str, str]) -> None:
    record(database, "export", ", ".join([report, *(f"{k}={v}" for k, v in params.items())]))
