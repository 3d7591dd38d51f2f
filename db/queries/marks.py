"""Marks, with what later sales say about them."""

import sqlalchemy as sa

from db.queries.customers import accounts
from db.queries.items import HALF_CENT, PRODUCT_LEVEL
from db.queries.snapshot import Snapshot
from db.schema.follow_up import marks
from db.schema.sales import customers, hierarchy, lines, products

STATUSES = ("contacted", "won", "snoozed", "dismissed")


def revenue_since(mark: sa.FromClause) -> sa.ColumnElement[float]:
    """Net revenue on the marked product since the offer, until it lapsed and was marked anew.

    It is read from the lines each time, so undoing a load takes the purchase back too.
    """
    buyer, sold, later = customers.alias(), lines.alias(), marks.alias()
    next_case = sa.exists().where(
        later.c.customer_id == mark.c.customer_id,
        later.c.product_id == mark.c.product_id,
        later.c.lapse > mark.c.lapse,
        later.c.latest,
        later.c.as_of < sold.c.date,
    )
    the_product = sa.exists().where(
        mark.c.level == PRODUCT_LEVEL,
        products.c.key == sold.c.product_key,
        products.c.id == mark.c.product_id,
    )
    the_category = sa.exists().where(
        hierarchy.c.product_key == sold.c.product_key,
        hierarchy.c.level == mark.c.level,
        hierarchy.c.value == mark.c.product_id,
    )
    return (
        sa.select(sa.func.coalesce(sa.func.sum(sold.c.revenue), 0.0))
        .select_from(buyer.join(sold, sold.c.customer_key == buyer.c.key))
        .where(
            buyer.c.id == mark.c.customer_id,
            sa.func.coalesce(sold.c.date > mark.c.as_of, sold.c.load_id > mark.c.last_load),
            the_product.correlate(sold, mark) | the_category.correlate(sold, mark),
            ~next_case.correlate(sold, mark),
        )
        .correlate(mark)
        .scalar_subquery()
    )


def status_of(mark: sa.FromClause) -> sa.ColumnElement[str]:
    """An offer's status, given its latest mark, outer-joined. A snooze ends by the calendar."""
    return sa.case(
        (mark.c.id.is_(None), "open"),
        (revenue_since(mark) >= HALF_CENT, "bought"),
        (mark.c.snoozed_until <= sa.func.current_date(), "open"),
        else_=mark.c.status,
    )


def marked_offers(snapshot: Snapshot) -> sa.Subquery:
    """Each offer that was ever marked, in any run, as it stands now."""
    account = accounts(snapshot)
    return (
        sa.select(
            *marks.c["id", "token", "customer_id", "product_id", "product_name", "lapse", "note"],
            *marks.c["snoozed_until", "author", "made_at", "expected_value"],
            sa.case((marks.c.lapse == "", "new"), else_="lapsed").label("kind"),
            marks.c.status.label("marked"),
            status_of(marks).label("status"),
            revenue_since(marks).label("revenue"),
            sa.func.coalesce(account.c.customer_name, marks.c.customer_id).label("customer_name"),
            sa.func.coalesce(account.c.owner, marks.c.author).label("owner"),
            *account.c["segment", "segment_name"],
        )
        .select_from(marks.outerjoin(account, account.c.customer_id == marks.c.customer_id))
        .where(marks.c.latest)
        .subquery()
    )


def conversion(snapshot: Snapshot, *groups: str) -> sa.Select:
    """How marked offers turned out, by the given columns of `marked_offers`."""
    offer = marked_offers(snapshot).c
    worked = offer.marked != "dismissed"

    def tally(condition: sa.ColumnElement[bool]) -> sa.ColumnElement[int]:
        return sa.func.count().filter(condition)

    succeeded = tally(worked & offer.status.in_(["won", "bought"]))
    bought = worked & (offer.status == "bought")
    return sa.select(
        *offer[groups],
        tally(worked).label("worked"),
        tally(offer.status == "won").label("won"),
        tally(bought).label("bought"),
        tally(~worked).label("dismissed"),
        (sa.cast(succeeded, sa.Double) / sa.func.nullif(tally(worked), 0)).label("conversion"),
        sa.func.coalesce(sa.func.sum(offer.revenue).filter(bought), 0.0).label("revenue"),
    ).group_by(*offer[groups])
