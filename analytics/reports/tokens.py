"""The API tokens there are, without their secrets."""

from analytics.reports.report import Column, Report
from db.edits.tokens import listed_tokens

TOKENS = Report(
    "tokens",
    (
        Column("id", "Number", "count", width=0.7),
        Column("name", "User", width=1.4),
        Column("role", "Role", width=0.8),
        Column("purpose", "For", width=2),
        Column("created_at", "Added", "time", width=1.6),
        Column("last_used", "Last used", "time", width=1.6),
        Column("last_day", "Valid until", "date"),
    ),
    lambda _snapshot, _params: listed_tokens(),
    ("id",),
    role="admin",
)
REPORTS = (TOKENS,)
