"""The products kept off the call list: what the rules detect, and what people choose."""

import sqlalchemy as sa

from db.connection.sql import contains_text, equals_text
from db.queries.items import of_item
from db.queries.offers import OFFERS
from db.queries.snapshot import Snapshot
from db.schema.recommendations import detected_exclusions, product_choices
from db.schema.runs import product_totals


def read_choices(connection: sa.Connection) -> dict[str, bool]:
    """For each product that a person ruled on, whether it is excluded."""
    return {row.product_id: row.excluded for row in connection.execute(product_choices.select())}


def under_any_code(snapshot: Snapshot, product_id: str) -> sa.ColumnElement[bool]:
    """Selects the lines of an offered product, and of those whose place it has taken."""
    run = snapshot.require(OFFERS)
    earlier = sa.select(detected_exclusions.c.product_id).filter_by(
        run_id=run.run_id, successor_id=product_id
    )
    return of_item(run.level, product_id, *snapshot.connection.scalars(earlier))


def product_rulings(snapshot: Snapshot) -> sa.Select:
    """Every product of the run, with any detected `cause` and `evidence` and any `choice`."""
    totals, detected = product_totals.c, detected_exclusions.c
    same = (detected.run_id == totals.run_id) & (detected.product_id == totals.product_id)
    return (
        sa.select(
            *totals["product_id", "revenue", "buyers", "last_date"],
            totals.name.label("product_name"),
            totals.label.label("product_label"),
            *detected["cause", "evidence", "successor_id"],
            product_choices.c.excluded.label("choice"),
        )
        .outerjoin_from(product_totals, detected_exclusions, same)
        .outerjoin(product_choices, product_choices.c.product_id == totals.product_id)
        .where(totals.run_id == snapshot.require(OFFERS).run_id)
    )


def find_ruling(snapshot: Snapshot, product_id: str) -> sa.Row | None:
    return snapshot.row(product_rulings(snapshot).where(product_totals.c.product_id == product_id))


def is_offered(ruling: sa.Row | None) -> bool:
    """By a row of `product_rulings`: a person's choice counts before what was detected."""
    return ruling is None or (ruling.cause is None if ruling.choice is None else not ruling.choice)


def search_rulings(snapshot: Snapshot, text: str) -> sa.Select:
    """The products that match or, without a text, the excluded ones with the most buyers."""
    rows = product_rulings(snapshot).subquery()
    if text:
        wanted = contains_text(rows.c.product_name, text) | contains_text(rows.c.product_id, text)
        exact = equals_text(rows.c.product_id, text)
        first = sa.case((exact, 0), else_=1)
    else:
        wanted = rows.c.cause.is_not(None) | rows.c.choice.is_not(None)
        first = sa.case((rows.c.choice.is_not(None), 0), else_=1)
    return sa.select(rows).where(wanted).order_by(first, rows.c.buyers.desc(), rows.c.product_id)
