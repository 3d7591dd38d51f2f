"""Taking accounts off the lists, one at a time or by their status."""

from collections.abc import Mapping

import sqlalchemy as sa

from db.common.errors import InputError
from db.queries.closed_accounts import status_codes
from db.schema.closed_accounts import account_choices, status_choices


def choose_account(
    connection: sa.Connection, customer_id: str, excluded: bool | None, *, author: str | None
) -> None:
    """None leaves the account to the customer table again."""
    connection.execute(account_choices.delete().filter_by(customer_id=customer_id))
    if excluded is not None:
        values = {"customer_id": customer_id, "excluded": excluded, "author": author}
        connection.execute(account_choices.insert().values(values))


def choose_statuses(connection: sa.Connection, closed: Mapping[str, bool]) -> None:
    """Store for each status whether it means that the account is closed."""
    known = [code.status for code in status_codes(connection)]
    for status, means_closed in closed.items():
        if status not in known:
            there = f"It has: {', '.join(known)}." if known else "Load one with a status column."
            raise InputError(f"The customer table has no status {status!r}. {there}")
        connection.execute(status_choices.delete().filter_by(status=status))
        connection.execute(status_choices.insert().values(status=status, closed=means_closed))
