"""The accounts that are off the lists: closed by the customer table, or excluded by a manager."""

import sqlalchemy as sa

from db.common.days import to_day
from db.connection.sql import epoch_day
from db.queries.customers import accounts
from db.queries.snapshot import TOTALS, Snapshot
from db.schema.closed_accounts import account_choices, status_choices
from db.schema.runs import customer_totals
from db.schema.sales import customers

MOST_STATUSES = 12  # a column with more values holds no status
RECENT_DAYS = 90


def is_closed(customer_id: sa.ColumnElement[str]) -> sa.ColumnElement[bool]:
    """A manager's word on the account counts first, then that on its status, then the table's."""
    listed = customers.alias()
    closed = sa.exists().where(listed.c.id == customer_id, _is_closed(listed))
    return closed.correlate_except(listed)


def closed_ids() -> sa.Select:
    listed = customers.alias()
    return sa.select(listed.c.id).where(_is_closed(listed))


def closed_accounts(snapshot: Snapshot) -> sa.Select:
    """The `accounts` that are off the lists or that a manager put back, with `choice`."""
    account, choice = accounts(snapshot), account_choices.c
    return (
        sa.select(account, choice.excluded.label("choice"), choice.author)
        .outerjoin_from(account, account_choices, choice.customer_id == account.c.customer_id)
        .where(choice.excluded.is_not(None) | is_closed(account.c.customer_id))
    )


def status_codes(connection: sa.Connection) -> list[sa.Row]:
    """Each `status` with its `accounts`, the commonest first. `closed` is null while unclear."""
    found, answer = customers.c, status_choices.c
    by_table = sa.func.max(sa.cast(found.closed, sa.Integer)) == 1
    query = (
        sa.select(
            found.status,
            sa.func.count().label("accounts"),
            sa.func.coalesce(answer.closed, by_table).label("closed"),
        )
        .outerjoin_from(customers, status_choices, answer.status == found.status)
        .where(found.status.is_not(None))
        .group_by(found.status, answer.closed)
        .order_by(sa.func.count().desc(), found.status)
    )
    codes = list(connection.execute(query.limit(MOST_STATUSES + 1)))
    return codes if len(codes) <= MOST_STATUSES else []


def recent_buyers_by_status(snapshot: Snapshot) -> dict[str, int] | None:
    """How many accounts of each status ordered in the last RECENT_DAYS; None without dates."""
    run, totals = snapshot.part(TOTALS), customer_totals.c
    if run is None or run.as_of is None:
        return None
    query = (
        sa.select(customers.c.status, sa.func.count().label("accounts"))
        .join(customer_totals, totals.customer_id == customers.c.id)
        .where(totals.run_id == run.run_id)
        .where(epoch_day(totals.last_date) > to_day(run.as_of) - RECENT_DAYS)
    )
    return {row.status: row.accounts for row in snapshot.rows(query.group_by(customers.c.status))}


def unanswered(connection: sa.Connection, statuses: list[str]) -> list[str]:
    answered = set(connection.scalars(sa.select(status_choices.c.status))) if statuses else ()
    return [status for status in statuses if status not in answered]


def _is_closed(listed: sa.FromClause) -> sa.ColumnElement[bool]:
    chosen, answered = account_choices.alias(), status_choices.alias()
    return sa.func.coalesce(
        sa.select(chosen.c.excluded).where(chosen.c.customer_id == listed.c.id).scalar_subquery(),
        sa.select(answered.c.closed).where(answered.c.status == listed.c.status).scalar_subquery(),
        listed.c.closed,
        type_=sa.Boolean,
    )
