"""Saving whether a user wants the weekly mail, and what the last one held."""

from typing import Any

import sqlalchemy as sa

from db.schema.delivery import digests


def save_digest(connection: sa.Connection, user_key: str, **values: Any) -> None:
    """Set these columns of the user's row of `digests`."""
    if not connection.execute(
        digests.update().filter_by(user_key=user_key).values(values)
    ).rowcount:
        connection.execute(digests.insert().values({"user_key": user_key, "wanted": True} | values))
