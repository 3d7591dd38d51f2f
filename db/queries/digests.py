"""Who gets the weekly mail, and when it is due."""

from datetime import date, timedelta

import sqlalchemy as sa

from db.queries.settings import get_setting
from db.schema.access import users
from db.schema.delivery import digests

MAIL_DAY = "mail_day"  # the setting; 0 is Monday


def mail_day(connection: sa.Connection) -> int:
    return get_setting(connection, MAIL_DAY, 0)


def week_began(connection: sa.Connection, today: date) -> date:
    """The latest mail day. Whoever has had no mail since is due one."""
    return today - timedelta((today.weekday() - mail_day(connection)) % 7)


def readers() -> sa.Select:
    """Every user, with whether the mail is `wanted`, and the last one's `sent_on` and `bought`."""
    wanted = sa.func.coalesce(digests.c.wanted, True, type_=sa.Boolean).label("wanted")
    who = users.c["key", "name", "role", "owner", "email"]
    query = sa.select(*who, wanted, *digests.c["sent_on", "bought"]).outerjoin_from(users, digests)
    return query.order_by(users.c.key)
