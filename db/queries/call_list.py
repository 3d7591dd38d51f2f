"""The order of accounts in the call list, found without adding up every account's offers.

Accounts are read in falling order of an upper bound on their priority, until the page is full of
accounts that no unread one can beat (Fagin's threshold algorithm).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import sqlalchemy as sa

from db.queries.customers import ACCOUNT_FILTERS, account_conditions, accounts
from db.queries.offers import CALL_LIST, OFFERS, TO_DO, is_excluded, offers
from db.queries.ranking import DEFAULTS, Ranking, current_ranking
from db.queries.snapshot import TOTALS, Snapshot
from db.schema.follow_up import marks, offer_totals
from db.schema.recommendations import recommendations
from db.schema.runs import customer_totals
from db.schema.sales import customers

FIRST_LOOK = 3  # candidates per account wanted
GROWTH = 4
MOST_CANDIDATES = 2000


@dataclass(frozen=True)
class Call:
    priority: float
    offers: list[sa.Row]  # the best first


def calls(snapshot: Snapshot, params: Mapping[str, str], *, start: int, size: int) -> list[Call]:
    """A page of accounts. An account's priority sums its offers', or is the paper's best."""
    paper, wanted = params.get("view") == "paper", start + size
    # Once the accounts are chosen, their filters need not be tested again.
    of_offers = {name: value for name, value in params.items() if name not in ACCOUNT_FILTERS}
    offer = offers(snapshot, of_offers).subquery()

    def ranked(rows: sa.Subquery) -> sa.Select:
        priority = (sa.func.max if paper else sa.func.sum)(rows.c.priority).label("priority")
        query = sa.select(rows.c.customer_id, priority).group_by(rows.c.customer_id)
        return query.order_by(priority.desc(), rows.c.customer_id).limit(wanted)

    best = None
    # The paper's bounds hold only for the co-clusters that were found together with the offers.
    if not paper or snapshot.require("coclusters").run_id == snapshot.require(OFFERS).run_id:
        best = _best_by_bounds(snapshot, ranked(offer), _bounds(snapshot, params), wanted)
    if best is None:
        best = snapshot.rows(ranked(offers(snapshot, params).subquery()))

    page = {row.customer_id: Call(row.priority, []) for row in best[start:]}
    chosen = sa.select(offer).where(offer.c.customer_id.in_(page))
    for row in snapshot.rows(chosen.order_by(offer.c.priority.desc(), offer.c.rank)):
        page[row.customer_id].offers.append(row)
    return list(page.values())


def _best_by_bounds(
    snapshot: Snapshot, ranked: sa.Select, bounds: sa.Select, wanted: int
) -> list[sa.Row] | None:
    """The rows of `ranked`, or None where the first few thousand accounts do not settle them."""
    candidates: list[sa.Row] = []
    reach = FIRST_LOOK * wanted
    with snapshot.connection.execute(bounds.limit(MOST_CANDIDATES + 1)) as unread:
        while True:
            reach = min(reach, MOST_CANDIDATES)
            candidates += unread.fetchmany(reach + 1 - len(candidates))
            ids = [row.customer_id for row in candidates[:reach]]
            best = snapshot.rows(ranked.where(ranked.selected_columns.customer_id.in_(ids)))
            if len(candidates) <= reach:
                return best
            if len(best) == wanted and best[-1].priority > candidates[reach].bound:
                return best
            if reach == MOST_CANDIDATES:
                return None
            reach *= GROWTH


def open_worth(snapshot: Snapshot) -> float:
    """The worth of all offers still to do: the run's total, less the few that were closed."""
    offer = offers(snapshot, {"status": "all"}).subquery()
    closed = sa.select(sa.func.sum(offer.c.worth)).where(
        offer.c.customer_id.in_(sa.select(marks.c.customer_id)), offer.c.status.not_in(TO_DO)
    )
    run_id = snapshot.require(OFFERS).run_id
    excluded = sa.select(sa.func.sum(recommendations.c.worth)).where(
        recommendations.c.run_id == run_id, is_excluded
    )
    total = snapshot.require(CALL_LIST).summary["worth"]
    if snapshot.viewer.owner is not None:
        theirs = offer_totals.c.customer_id.in_(sa.select(customers.c.id))
        summed = sa.select(sa.func.sum(offer_totals.c.worth)).filter_by(run_id=run_id, offers="all")
        total = snapshot.scalar(summed.where(theirs)) or 0
    return total - (snapshot.scalar(closed) or 0) - (snapshot.scalar(excluded) or 0)


def _bounds(snapshot: Snapshot, params: Mapping[str, str]) -> sa.Select:
    """`customer_id` and `bound` of the accounts that may have a matching offer, highest first."""
    run_id, totals = snapshot.require(OFFERS).run_id, offer_totals.c
    account, ranking = accounts(snapshot), current_ranking(snapshot, params)
    query = sa.select(totals.customer_id).where(totals.run_id == run_id)
    if conditions := account_conditions(snapshot, account, params):
        query = query.join(account, account.c.customer_id == totals.customer_id).where(*conditions)
    if params.get("status") not in (None, "", "todo", "all", "open"):
        query = query.where(totals.customer_id.in_(sa.select(marks.c.customer_id)))

    usual = Ranking(DEFAULTS, ranking.usable).shares == ranking.shares
    if params.get("view") == "paper" and usual and snapshot.require(TOTALS).run_id == run_id:
        counted, bound, order = "paper_priority", totals.worth.label("bound"), totals.worth.desc()
    elif params.get("view") == "paper":
        scored = customer_totals.alias()
        bound = (totals.worth * ranking.score(scored)).label("bound")
        query = query.join(scored, scored.c.customer_id == totals.customer_id)
        query = query.where(scored.c.run_id == snapshot.require(TOTALS).run_id)
        counted, order = "paper", bound.desc()
    else:
        bound = (totals.worth * (1 + ranking.chosen["influence"] / 100)).label("bound")
        counted, order = "lapsed" if params.get("kind") == "lapsed" else "all", totals.worth.desc()
    return query.add_columns(bound).where(totals.offers == counted).order_by(order)
