"""Stable SQL views of the current results, for BI tools. docs/deployment.md lists their columns.

They are defined anew after every migration, so a change here needs one, if only an empty one.
Columns may be added at the end, never renamed, removed or given another type.
"""

import sqlalchemy as sa

from db.queries.closed_accounts import is_closed
from db.queries.coclusters import join_cocluster
from db.queries.control_group import held_back_ids
from db.queries.customers import accounts_of, customer_name
from db.queries.marks import latest_mark, status_of
from db.queries.offers import OFFERS, is_excluded, lapse
from db.queries.outcomes import revenue_since
from db.queries.purchases import product_name
from db.queries.ranking import DEFAULTS, SETTING, TERMS
from db.queries.risk import RISK
from db.queries.segments import segment_list
from db.queries.snapshot import TOTALS
from db.schema.coclusters import cocluster_scopes, coclusters
from db.schema.follow_up import marks
from db.schema.recommendations import recommendations
from db.schema.risk import account_risk
from db.schema.runs import product_totals, run_parts
from db.schema.sales import customers, lines, products, settings


def _current(part: str) -> sa.ColumnElement[int]:
    parts = run_parts.alias()
    return sa.select(sa.func.max(parts.c.run_id)).filter_by(part=part).scalar_subquery()


def _is_listed(customer_id: sa.ColumnElement[str]) -> sa.ColumnElement[bool]:
    return ~is_closed(customer_id) & customer_id.not_in(held_back_ids())


def view_queries() -> dict[str, sa.Select]:
    """By the view's name, less its prefix."""
    account = accounts_of(_current(TOTALS), _current("segments")).c
    segment = segment_list(_current("segments")).c
    block, scope, risk = coclusters.c, cocluster_scopes.c, account_risk.c
    return {
        "sales": sa.select(
            *lines.c["date", "order_id"],
            customers.c.id.label("customer_id"),
            customer_name.label("customer_name"),
            products.c.id.label("product_id"),
            product_name,
            *lines.c["quantity", "revenue", "cost"],
        )
        .join_from(lines, customers, customers.c.key == lines.c.customer_key)
        .join(products, products.c.key == lines.c.product_key),
        "customers": sa.select(
            *account["customer_id", "customer_name", "industry", "region", "owner", "turnover"],
            *account["segment", "segment_name", "revenue", "revenue_last_year", "products"],
            *account["orders", "first_date", "last_date", "parent"],
        ),
        "segments": sa.select(
            segment.segment, segment.name.label("segment_name"), *segment["customers", "revenue"]
        ),
        "coclusters": sa.select(
            *block["cocluster", "name"],
            scope.industry,
            *block["customers", "products", "density", "lift", "revenue", "white_spots"],
        )
        .join_from(
            coclusters,
            cocluster_scopes,
            (scope.run_id == block.run_id) & (scope.scope == block.scope),
        )
        .where(block.run_id == _current("coclusters")),
        "recommendations": _recommendations(),
        "marks": sa.select(
            *marks.c["customer_id", "product_id", "product_name"],
            status_of(marks).label("status"),
            *marks.c["note", "author", "made_at", "expected_value"],
            revenue_since(marks).label("revenue"),
            marks.c.kind,
        ).where(marks.c.latest),
        "risk": sa.select(
            *account["customer_id", "customer_name", "owner"],
            *risk["usual_revenue", "risk", "revenue_at_risk", "sign", "alert", "reason"],
        ).where(
            risk.run_id == _current(RISK),
            risk.customer_id == account.customer_id,
            _is_listed(risk.customer_id),
        ),
    }


def _recommendations() -> sa.Select:
    rows, mark, product = recommendations.c, marks.alias(), product_totals.c
    account = accounts_of(_current(TOTALS), _current("segments"))
    named = (product.run_id == rows.run_id) & (product.product_id == rows.product_id)
    joined, cocluster = join_cocluster(
        recommendations.join(account, account.c.customer_id == rows.customer_id)
        .join(product_totals, named)
        .outerjoin(mark, latest_mark(mark, rows.customer_id, rows.product_id, lapse)),
        _current("coclusters"),
        rows.customer_id,
        rows.product_id,
    )
    score = _score(account)
    return (
        sa.select(
            *account.c["customer_id", "customer_name", "owner"],
            rows.product_id,
            product.name.label("product_name"),
            *rows["kind", "rank", "propensity", "typical_spend", "expected_value"],
            score.label("firmographic_score"),
            (rows.worth * (1 + _weight("influence") * (score - 0.5) / 50)).label("priority"),
            cocluster.c.cocluster,
            rows.reason,
            status_of(mark).label("status"),
            product.label.label("product_label"),
        )
        .select_from(joined)
        .where(rows.run_id == _current(OFFERS), ~is_excluded, _is_listed(rows.customer_id))
    )


def _weight(name: str) -> sa.ColumnElement[float]:
    saved = sa.select(settings.c.value[name].as_float()).where(settings.c.name == SETTING)
    return sa.func.coalesce(saved.scalar_subquery(), DEFAULTS[name])


def _score(account: sa.Subquery) -> sa.ColumnElement[float]:
    """`Ranking.score`, with the saved weights and the usable terms looked up by the view itself."""
    terms = sa.select(run_parts.c.summary["ranking_terms"].as_string())
    usable = terms.filter_by(run_id=_current(TOTALS), part=TOTALS).scalar_subquery()
    weights = {
        term: sa.case((sa.func.replace(usable, term, "") != usable, _weight(term)), else_=0.0)
        for term in TERMS
    }
    zero = sa.literal(0.0, sa.Double)
    moved = sum((weight * account.c[f"{term}_score"] for term, weight in weights.items()), zero)
    return sa.func.coalesce(moved / sa.func.nullif(sum(weights.values(), zero), 0), 0.5)
