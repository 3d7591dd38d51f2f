"""A run's offers, new and overdue, in the columns that every kind of signal has."""

from typing import Any

import sqlalchemy as sa

from db.queries.snapshot import Snapshot
from db.schema.recommendations import product_choices, recommendations
from db.schema.runs import product_totals

OFFERS = "recommendations"
CALL_LIST = "call_list"
NO_PRODUCT = ""  # the `product_id` of a signal that concerns the whole account

# `lapse` tells one case of an account and product from the next; marks are keyed by the three.
SIGNAL_COLUMNS = {column.name: column.type for column in recommendations.c[1:]} | dict.fromkeys(
    ("lapse", "product_name", "product_label", "category", "variant_label"), sa.Text()
)

lapse = sa.func.coalesce(sa.cast(recommendations.c.last_purchase, sa.Text), "")
# An exclusion by hand holds at once, without waiting for the next run.
is_excluded = recommendations.c.product_id.in_(
    sa.select(product_choices.c.product_id).where(product_choices.c.excluded)
)


def as_signals(**columns: Any) -> sa.Select:
    """A query of SIGNAL_COLUMNS, null where none is given. Text stands for itself."""

    def expression(name: str) -> sa.ColumnElement:
        given = columns.get(name)
        if given is None or isinstance(given, str):
            return sa.cast(
                sa.literal(given) if given is not None else sa.null(), SIGNAL_COLUMNS[name]
            )
        return given

    return sa.select(*(expression(name).label(name) for name in SIGNAL_COLUMNS))


def stored_offers(snapshot: Snapshot) -> sa.Select | None:
    run_id, rows = snapshot.run_of(OFFERS), recommendations.c
    if run_id is None:
        return None
    product, other = product_totals.c, product_totals.alias().c
    variant = sa.select(other.label).where(
        other.run_id == run_id, other.product_id == rows.variant_of
    )
    return (
        as_signals(
            **{column.name: column for column in rows},
            lapse=lapse,
            product_name=product.name,
            product_label=product.label,
            category=product.category,
            variant_label=variant.correlate(recommendations).scalar_subquery(),
        )
        .join_from(
            recommendations,
            product_totals,
            (product.run_id == run_id) & (product.product_id == rows.product_id),
        )
        .where(rows.run_id == run_id, ~is_excluded)
    )
