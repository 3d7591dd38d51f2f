"""The accounts and purchases behind a signal's reason."""

from collections.abc import Mapping

import sqlalchemy as sa

from db.common.errors import InputError
from db.queries.customers import accounts
from db.queries.exclusions import under_any_code
from db.queries.focus import running_focus_on, spend_on_likes
from db.queries.items import HALF_CENT, until
from db.queries.kinds import KINDS
from db.queries.offers import OFFERS
from db.queries.products import catalogue
from db.queries.purchases import of_customer, spend_on
from db.queries.signals import EVERYTHING, signals_among
from db.queries.snapshot import TOTALS, Snapshot
from db.schema.sales import lines


def find_signal(snapshot: Snapshot, key: Mapping[str, str]) -> sa.Row:
    """The current signal with this `customer`, `product` and `kind`, whatever its status."""
    customer, product, kind = (str(key.get(name, "")) for name in ("customer", "product", "kind"))
    if kind in KINDS:
        for signal in signals_among(snapshot, EVERYTHING, [KINDS[kind]], [customer]):
            if signal.product_id == product:
                return signal
    raise InputError("That is not on your list any more. Reload the page.")


def peers_of(snapshot: Snapshot, offer: sa.Row) -> sa.Select:
    """The accounts that a reason counts, with their `spend` on the product, null if none."""
    run, account = snapshot.require(OFFERS), accounts(snapshot)
    offered = spend_on(run.level, offer.product_id, run.as_of)
    query = sa.select(account, *offered.c["spend", "last_purchase"]).outerjoin_from(
        account, offered, offered.c.customer_key == account.c.key
    )
    for anchor in (offer.anchor_1, offer.anchor_2):
        if anchor is not None:
            anchored = spend_on(run.level, anchor, run.as_of)
            query = query.where(account.c.key.in_(sa.select(anchored.c.customer_key)))
    if offer.attribute is not None:
        query = query.where(account.c[offer.attribute] == offer.attribute_value)
    if offer.attribute == "parent":  # a site is not its own sister
        query = query.where(account.c.customer_id != offer.customer_id)
    return query.where(account.c.products > 0)


def purchase_days(snapshot: Snapshot, offer: sa.Row) -> sa.Select:
    """The days on which the account bought the product."""
    run, spend = snapshot.require(OFFERS), sa.func.sum(lines.c.revenue)
    return (
        sa.select(lines.c.date, spend.label("spend"))
        .where(of_customer(offer.customer_id), under_any_code(snapshot, offer.product_id))
        .where(lines.c.date.is_not(None), until(run.as_of))
        .group_by(lines.c.date)
        .having(spend >= HALF_CENT)
    )


def likes_bought(snapshot: Snapshot, signal: sa.Row) -> sa.Select:
    """The account's spend on each product that a focus product sells like."""
    focus, product = running_focus_on(snapshot, signal.product_id), catalogue(snapshot).subquery()
    if focus is None:
        raise InputError("That is no focus product. Reload the page.")
    likes = spend_on_likes(focus, snapshot.require(TOTALS).as_of)
    spent = likes.where(of_customer(signal.customer_id)).subquery()
    names = (
        sa.func.coalesce(product.c[name], spent.c.product_id).label(name)
        for name in ("product_name", "product_label")
    )
    return sa.select(spent, *names).outerjoin(product, product.c.product_id == spent.c.product_id)
