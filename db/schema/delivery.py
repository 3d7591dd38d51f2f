"""How results reach users outside the dashboard: their API tokens and their weekly mail."""

import sqlalchemy as sa

from db.schema.base import metadata


def _user_key(*, primary: bool) -> sa.Column[str]:
    user = sa.ForeignKey("users.key", ondelete="CASCADE")
    return sa.Column("user_key", sa.Text, user, primary_key=primary, nullable=False)


api_tokens = sa.Table(
    "api_tokens",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    _user_key(primary=False),
    sa.Column("secret_hash", sa.Text, nullable=False, unique=True),
    sa.Column("purpose", sa.Text),
    sa.Column("created_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("last_day", sa.Date),  # null where it never expires
    sqlite_autoincrement=True,  # the audit log names a token by its id
)

# A user without a row wants the mail, and has had none.
digests = sa.Table(
    "digests",
    metadata,
    _user_key(primary=True),
    sa.Column("wanted", sa.Boolean, nullable=False),
    sa.Column("sent_on", sa.Date),
    sa.Column("bought", sa.JSON(none_as_null=True)),  # the ids of the marks known as bought by then
)
