"""The order of accounts in the call list, found without adding up every account's offers.

Accounts are read in falling order of an upper bound on their priority, until the page is full of
accounts that no unread one can beat (Fagin's threshold algorithm).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import sqlalchemy as sa

from db.queries.customers import account_conditions, accounts
from db.queries.offers import CALL_LIST, OFFERS, TO_DO, is_excluded, offers
from db.queries.ranking import current_ranking
from db.schema.coclusters import ALL_CUSTOMERS, coclusters, customer_groups
from db.schema.follow_up import marks, offer_totals
from db.schema.recommendations import recommendations
from db.snapshot import Snapshot

FIRST_LOOK = 3  # candidates per account wanted
GROWTH = 4


@dataclass(frozen=True)
class Call:
    priority: float
    offers: list[sa.Row]  # the best first


def calls(snapshot: Snapshot, params: Mapping[str, str], *, start: int, size: int) -> list[Call]:
    """A page of accounts. An account's priority sums its offers', or is the paper's best."""
    offer = offers(snapshot, params).subquery()
    paper = params.get("view") == "paper"
    priority = (sa.func.max if paper else sa.func.sum)(offer.c.priority).label("priority")
    bounds = (_paper_bounds if paper else _value_bounds)(snapshot, params)
    if params.get("status") not in (None, "", "todo", "all", "open"):
        bounds = bounds.where(bounds.selected_columns[0].in_(sa.select(marks.c.customer_id)))

    wanted = start + size
    reach = FIRST_LOOK * wanted
    while True:
        candidates = sa.select(bounds.limit(reach).subquery().c.customer_id)
        best = snapshot.rows(
            sa.select(offer.c.customer_id, priority)
            .where(offer.c.customer_id.in_(candidates))
            .group_by(offer.c.customer_id)
            .order_by(priority.desc(), offer.c.customer_id)
            .limit(wanted)
        )
        unread = snapshot.row(bounds.offset(reach).limit(1))
        if unread is None or (len(best) == wanted and best[-1].priority > unread.bound):
            break
        reach *= GROWTH

    page = {row.customer_id: Call(row.priority, []) for row in best[start:]}
    chosen = sa.select(offer).where(offer.c.customer_id.in_(page))
    for row in snapshot.rows(chosen.order_by(offer.c.priority.desc(), offer.c.rank)):
        page[row.customer_id].offers.append(row)
    return list(page.values())


def open_worth(snapshot: Snapshot) -> float:
    """The worth of all offers still to do: the run's total, less the few that were closed."""
    if snapshot.viewer.owner is not None:
        return snapshot.scalar(sa.select(sa.func.sum(offers(snapshot, {}).subquery().c.worth))) or 0
    offer = offers(snapshot, {"status": "all"}).subquery()
    closed = sa.select(sa.func.sum(offer.c.worth)).where(
        offer.c.customer_id.in_(sa.select(marks.c.customer_id)), offer.c.status.not_in(TO_DO)
    )
    excluded = sa.select(sa.func.sum(recommendations.c.worth)).where(
        recommendations.c.run_id == snapshot.require(OFFERS).run_id,
        is_excluded,
    )
    total = snapshot.require(CALL_LIST).summary["worth"]
    return total - (snapshot.scalar(closed) or 0) - (snapshot.scalar(excluded) or 0)


def _value_bounds(snapshot: Snapshot, params: Mapping[str, str]) -> sa.Select:
    account, totals = accounts(snapshot), offer_totals.c
    most = 1 + current_ranking(snapshot, params).chosen["influence"] / 100
    return (
        sa.select(totals.customer_id, (totals.worth * most).label("bound"))
        .join_from(offer_totals, account, account.c.customer_id == totals.customer_id)
        .where(totals.run_id == snapshot.require(OFFERS).run_id)
        .where(*account_conditions(account, params))
        .order_by(totals.worth.desc(), totals.customer_id)
    )


def _paper_bounds(snapshot: Snapshot, params: Mapping[str, str]) -> sa.Select:
    run_id = snapshot.require("coclusters").run_id
    account, member = accounts(snapshot), customer_groups.c
    strongest = (
        sa.select(coclusters.c.customer_group, sa.func.max(coclusters.c.importance).label("most"))
        .filter_by(run_id=run_id, scope=ALL_CUSTOMERS)
        .group_by(coclusters.c.customer_group)
        .subquery()
    )
    bound = (current_ranking(snapshot, params).score(account) * strongest.c.most).label("bound")
    return (
        sa.select(member.customer_id, bound)
        .join_from(customer_groups, strongest, strongest.c.customer_group == member.customer_group)
        .join(account, account.c.customer_id == member.customer_id)
        .where(member.run_id == run_id, member.scope == ALL_CUSTOMERS)
        .where(*account_conditions(account, params))
        .order_by(bound.desc(), member.customer_id)
    )
