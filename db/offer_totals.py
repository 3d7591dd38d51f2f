"""Adding up a run's offers, once, so that no page has to."""

import sqlalchemy as sa

from db.queries.offers import CALL_LIST
from db.schema.follow_up import offer_totals
from db.schema.recommendations import recommendations
from db.schema.runs import run_parts


def store_offer_totals(connection: sa.Connection, run_id: int) -> None:
    """Fill `offer_totals`, and put the sum of all offers in the part's summary."""
    rows = recommendations.c
    sums = sa.select(rows.run_id, rows.customer_id, sa.func.sum(rows.worth))
    sums = sums.where(rows.run_id == run_id).group_by(rows.run_id, rows.customer_id)
    connection.execute(offer_totals.insert().from_select(["run_id", "customer_id", "worth"], sums))

    worth = sa.select(sa.func.sum(offer_totals.c.worth)).filter_by(run_id=run_id)
    this_part = (run_parts.c.run_id == run_id) & (run_parts.c.part == CALL_LIST)
    summary = connection.execute(sa.select(run_parts.c.summary).where(this_part)).scalar_one()
    summary["worth"] = connection.scalar(worth) or 0.0
    connection.execute(run_parts.update().where(this_part).values(summary=summary))
