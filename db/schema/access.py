"""Who may sign in, and who did what."""

import sqlalchemy as sa

from db.schema.base import metadata

users = sa.Table(
    "users",
    metadata,
    sa.Column("key", sa.Text, primary_key=True),  # the name, case-folded
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("role", sa.Text, nullable=False),
    sa.Column("owner", sa.Text),  # whose accounts a rep sees
    sa.Column("password_hash", sa.Text),  # null for single sign-on only
    # What a sign-in cookie holds. A new one ends all of the user's sign-ins.
    sa.Column("token", sa.Text, nullable=False, unique=True),
    sa.Column("created_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("email", sa.Text),
    # Who the user is at the single sign-on provider, from their first sign-in on.
    sa.Column("issuer", sa.Text),
    sa.Column("subject", sa.Text),
    sa.Index(None, "issuer", "subject", unique=True),
)

audit_log = sa.Table(
    "audit_log",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("token", sa.Text, nullable=False, unique=True),  # so that saving twice saves once
    sa.Column("made_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("detail", sa.Text, nullable=False),
)
