"""The recommendations as reps see them: named, prioritised, filtered and marked."""

from collections.abc import Mapping

import sqlalchemy as sa

from db.common.errors import InputError
from db.queries.coclusters import join_cocluster
from db.queries.customers import ACCOUNT_FILTERS, account_conditions, accounts
from db.queries.marks import STATUSES, status_of
from db.queries.ranking import DEFAULTS, TERMS, current_ranking
from db.queries.snapshot import Snapshot
from db.schema.follow_up import marks
from db.schema.recommendations import product_choices, recommendations
from db.schema.runs import product_totals

OFFERS = "recommendations"
CALL_LIST = "call_list"
TO_DO = ("open", "contacted")
CHOICES = {
    "view": ("value", "paper"),
    "kind": ("new", "lapsed"),
    "status": ("todo", "all", "open", "bought", *STATUSES),
}
OFFER_FILTERS = (
    *ACCOUNT_FILTERS,
    *CHOICES,
    "product",
    "category",
    *(f"weight_{name}" for name in DEFAULTS),
)

# What a mark is keyed by, beside the customer and the product.
lapse = sa.func.coalesce(sa.cast(recommendations.c.last_purchase, sa.Text), "")
# An exclusion by hand holds at once, without waiting for the next run.
is_excluded = recommendations.c.product_id.in_(
    sa.select(product_choices.c.product_id).where(product_choices.c.excluded)
)


def latest_mark(mark: sa.FromClause) -> sa.ColumnElement[bool]:
    """Joins an alias of `marks` to `recommendations`."""
    return sa.and_(
        mark.c.customer_id == recommendations.c.customer_id,
        mark.c.product_id == recommendations.c.product_id,
        mark.c.lapse == lapse,
        mark.c.latest,
    )


def open_offers_of(snapshot: Snapshot, product_id: str) -> sa.Select:
    """The `expected_value` of one product's new offers still to do: `offers` without its joins."""
    rows, mark = recommendations.c, marks.alias()
    return (
        sa.select(rows.expected_value)
        .outerjoin_from(recommendations, mark, latest_mark(mark))
        .where(rows.run_id == snapshot.require(OFFERS).run_id, rows.product_id == product_id)
        .where(rows.kind == "new", ~is_excluded, status_of(mark).in_(TO_DO))
    )


def offers(snapshot: Snapshot, params: Mapping[str, str]) -> sa.Select:
    """The offers that match `params` (see OFFER_FILTERS); by default, those still to do.

    With `view=paper` they are the white spots of dense co-clusters, and their priority is PaCo's:
    the firmographic score times the co-cluster's importance.
    """
    for name, allowed in CHOICES.items():
        if params.get(name) and params[name] not in allowed:
            raise InputError(f"{name} is one of {', '.join(allowed)}, not {params[name]!r}.")
    run_id, rows = snapshot.require(OFFERS).run_id, recommendations.c
    account, ranking, mark = accounts(snapshot), current_ranking(snapshot, params), marks.alias()
    product, paper = product_totals.c, params.get("view") == "paper"

    joined: sa.FromClause = (
        recommendations.join(account, account.c.customer_id == rows.customer_id)
        .join(product_totals, (product.run_id == run_id) & (product.product_id == rows.product_id))
        .outerjoin(mark, latest_mark(mark))
    )
    joined, cocluster = join_cocluster(
        joined, snapshot.run_of("coclusters"), rows.customer_id, rows.product_id
    )
    score, status = ranking.score(account), status_of(mark)
    priority = score * cocluster.c.importance if paper else rows.worth * ranking.factor(account)

    conditions = [rows.run_id == run_id, ~is_excluded]
    conditions += account_conditions(snapshot, account, params)
    exact = {"kind": rows.kind, "product": rows.product_id, "category": product.category}
    conditions += [column == params[name] for name, column in exact.items() if params.get(name)]
    if paper:
        conditions += [rows.kind == "new", cocluster.c.cocluster.is_not(None)]
    wanted = params.get("status") or "todo"
    if wanted != "all":
        conditions.append(status.in_(TO_DO if wanted == "todo" else [wanted]))

    return (
        sa.select(
            *(column for column in rows if column.name != "run_id"),
            lapse.label("lapse"),
            *account.c["customer_name", "owner", "industry", "region", "last_date", "revenue"],
            *account.c["segment", "segment_name", "segment_colour"],
            product.name.label("product_name"),
            product.category,
            score.label("firmographic_score"),
            *(ranking.effect(account, term).label(f"{term}_effect") for term in TERMS),
            priority.label("priority"),
            cocluster.c.cocluster,
            cocluster.c.name.label("cocluster_name"),
            cocluster.c.density.label("cocluster_density"),
            status.label("status"),
            *mark.c["token", "note", "snoozed_until", "made_at", "author"],
        )
        .select_from(joined)
        .where(*conditions)
    )
