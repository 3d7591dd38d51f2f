"""Who gets the weekly mail, when it is due, and what has happened since the last."""

from datetime import date, datetime, time, timedelta

import sqlalchemy as sa

from db.queries.kinds import KINDS
from db.queries.marks import marked_signals
from db.queries.offers import NO_PRODUCT
from db.queries.settings import get_setting
from db.queries.signals import signals
from db.queries.snapshot import Snapshot
from db.schema.access import users
from db.schema.delivery import digests
from db.schema.follow_up import marks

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


def bought_marks(snapshot: Snapshot) -> list[sa.Row]:
    """The worked offers that later sales confirm, the latest mark first."""
    mark = marked_signals(snapshot).c
    worked = mark.marked != "dismissed", mark.product_id != NO_PRODUCT
    query = sa.select(*mark).where(*worked, mark.status == "bought")
    return snapshot.rows(query.order_by(mark.id.desc()))


def ended_snoozes(snapshot: Snapshot, since: date) -> list[sa.Row]:
    """The signals that are back on the lists since that day, the best first."""
    ended = sa.select(marks.c.customer_id).where(marks.c.latest, marks.c.snoozed_until > since)
    among = set(snapshot.connection.scalars(ended))
    kinds = [kind for kind in KINDS.values() if snapshot.part(kind.part)]
    signal = signals(snapshot, {"status": "open"}, kinds, among=among).subquery().c
    query = sa.select(*signal).where(signal.snoozed_until > since)
    found = snapshot.rows(query.order_by(signal.priority.desc(), signal.customer_id))
    return list({row.token: row for row in found}.values())  # a focus may be a new offer too


def marks_by_rep(snapshot: Snapshot, since: date) -> dict[str | None, int]:
    """How many signals were marked from that day on. Every rep among the users is named."""
    mark, start = marked_signals(snapshot).c, datetime.combine(since, time())
    counts = sa.select(mark.owner, sa.func.count()).where(mark.made_at >= start)
    reps = snapshot.connection.scalars(sa.select(users.c.owner).where(users.c.owner.is_not(None)))
    return dict.fromkeys(reps, 0) | {
        row[0]: row[1] for row in snapshot.rows(counts.group_by(mark.owner))
    }
