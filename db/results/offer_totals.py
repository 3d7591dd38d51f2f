"""Adding up a run's offers, once, so that no page has to."""

import sqlalchemy as sa

from db.queries.coclusters import join_cocluster
from db.queries.kinds import NEW, OFFER_KINDS
from db.queries.offers import CALL_LIST
from db.queries.ranking import DEFAULTS, Ranking
from db.queries.snapshot import TOTALS
from db.results.statistics import renew_statistics
from db.schema.follow_up import offer_totals
from db.schema.recommendations import recommendations
from db.schema.runs import customer_totals, run_parts

COLUMNS = ("worth", "offers", "run_id", "customer_id")


def store_offer_totals(connection: sa.Connection, run_id: int) -> None:
    """Fill `offer_totals`, and put the sum of all new offers in the part's summary."""
    rows = recommendations.c
    joined, cocluster = join_cocluster(recommendations, run_id, rows.customer_id, rows.product_id)
    sums = sa.select(sa.func.sum(rows.worth))
    strongest = sa.select(sa.func.max(cocluster.c.importance)).select_from(joined)
    totals = {
        **{kind.name: sums.where(rows.kind == kind.name) for kind in OFFER_KINDS},
        "paper": strongest.where(rows.kind == NEW.name, cocluster.c.cocluster.is_not(None)),
    }
    for name, total in totals.items():
        keyed = total.add_columns(sa.literal(name), rows.run_id, rows.customer_id)
        grouped = keyed.where(rows.run_id == run_id).group_by(rows.run_id, rows.customer_id)
        connection.execute(offer_totals.insert().from_select(COLUMNS, grouped))
    renew_statistics(connection, offer_totals)
    connection.execute(offer_totals.insert().from_select(COLUMNS, _priorities(connection, run_id)))
    renew_statistics(connection, offer_totals)

    worth = sa.select(sa.func.sum(offer_totals.c.worth)).filter_by(run_id=run_id, offers=NEW.name)
    this_part = (run_parts.c.run_id == run_id) & (run_parts.c.part == CALL_LIST)
    summary = connection.execute(sa.select(run_parts.c.summary).where(this_part)).scalar_one()
    summary["new_worth"] = connection.scalar(worth) or 0.0
    connection.execute(run_parts.update().where(this_part).values(summary=summary))


def _priorities(connection: sa.Connection, run_id: int) -> sa.Select:
    stored = sa.select(run_parts.c.summary).filter_by(run_id=run_id, part=TOTALS)
    ranking = Ranking(DEFAULTS, tuple(connection.execute(stored).scalar_one()["ranking_terms"]))
    paper, scored = offer_totals.c, customer_totals.c
    priority = ranking.score(customer_totals) * paper.worth
    return sa.select(priority, sa.literal("paper_priority"), paper.run_id, paper.customer_id).where(
        paper.run_id == run_id,
        paper.offers == "paper",
        scored.run_id == run_id,
        scored.customer_id == paper.customer_id,
    )
