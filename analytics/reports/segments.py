"""The published segments: their members, their profiles, and the list of them."""

import sqlalchemy as sa

from analytics.pipeline.stored_segments import StoredSegments
from analytics.recommendations.exclusions import is_charge, plain_words
from analytics.reports.customers import ACTIVITY_COLUMN, CUSTOMER_COLUMNS, PARENT_COLUMN
from analytics.reports.report import Column, Params, Report
from db.common.params import whole_number
from db.queries.customers import (
    ACCOUNT_FILTERS,
    account_conditions,
    accounts,
    activity_of,
    customer_name,
)
from db.queries.parents import parent_of
from db.queries.segments import cells_of, segment_list, segment_of
from db.queries.snapshot import Snapshot
from db.schema.runs import customer_totals, product_totals
from db.schema.sales import customers
from db.schema.segments import segment_cells, segment_customers, segment_pins, segment_profiles

UNASSIGNED = "unassigned"
SEGMENT_COLUMNS = (
    Column("segment"),
    Column("segment_name", "Segment", link=("segment", "segment"), width=2.6),
)
PRODUCT_COLUMNS = (
    Column("product_id"),
    Column("product_name"),
    Column("product_label", "Product", link=("product", "product_id"), width=3.2, since=2),
)
SHARE_LIFT = "Its share of their spend, over its share of everyone's. Size does not drive it."
LIFT = "Their average spend on it, over everyone's. Large accounts raise it for everything."
BUYER_COLUMNS = (
    Column("buyers", "Buyers", "count", width=0.68),
    Column("caution", "Caution", help="Few buyers, or one has over half the spend.", width=1.1),
)
PROFILE_COLUMNS = (
    Column("average_spend", "Per account", "money", help="Non-buyers included.", width=0.82),
    Column("spend_share", "Of spend", "percent", width=0.62, since=2),
    Column("share_lift", "Share lift", "ratio", help=SHARE_LIFT, width=0.62, since=2),
    Column("lift", "Spend lift", "ratio", help=LIFT, width=0.62),
    *BUYER_COLUMNS,
)
FEW_BUYERS = "rests on a few"
FIT = "How like the other members it buys; 100% is the average member."
HEADLINE_RANKS = 5


def _members(snapshot: Snapshot, params: Params) -> sa.Select:
    run_id = snapshot.require("segments").run_id
    member, cell, listed = segment_customers.c, segment_cells.c, segment_list(run_id)

    # Subqueries rather than joins: counting the rows, or skipping some, then looks nothing up.
    def of_customer(column: sa.ColumnElement, *conditions: sa.ColumnElement) -> sa.ScalarSelect:
        return sa.select(column).where(*conditions).correlate(segment_customers).scalar_subquery()

    def name_of(its_cell: sa.ColumnElement) -> sa.ScalarSelect:
        its_row = cell.run_id == run_id, cell.cell == its_cell, listed.c.segment == cell.segment
        return of_customer(listed.c.name, *its_row)

    def unless_merged(column: sa.ColumnElement) -> sa.ColumnElement:
        return sa.case((following != number, column))

    number, following = (segment_of(run_id, at) for at in (member.cell, member.next_cell))
    totals, pin = customer_totals.c, segment_pins.c
    its_totals = totals.run_id == run_id, totals.customer_id == member.customer_id
    query = sa.select(
        member.customer_id,
        of_customer(customer_name, customers.c.id == member.customer_id).label("customer_name"),
        parent_of(member.customer_id).label("parent"),
        number.label("segment"),
        sa.func.coalesce(name_of(member.cell), UNASSIGNED.capitalize()).label("segment_name"),
        member.revenue,
        sa.func.coalesce(member.window_revenue, member.revenue).label("window_revenue"),
        of_customer(totals.revenue, *its_totals).label("net_revenue"),
        *(
            of_customer(totals[n], *its_totals).label(n)
            for n in ("orders", "products", "last_date")
        ),
        of_customer(activity_of(snapshot, totals.last_date), *its_totals).label("activity"),
        member.previous_segment,
        _previous_name(snapshot).label("previous_name"),
        member.fit,
        unless_merged(following).label("next_segment"),
        unless_merged(name_of(member.next_cell)).label("next_name"),
        of_customer(pin.pinned_at, pin.customer_id == member.customer_id).label("pinned_at"),
    ).where(member.run_id == run_id)
    account = accounts(snapshot)
    others = {name: value for name, value in params.items() if name != "segment"}
    if conditions := account_conditions(snapshot, account, others):
        matching = sa.select(account.c.customer_id).where(*conditions)
        query = query.where(member.customer_id.in_(matching))
    if params.get("pinned"):
        query = query.where(member.customer_id.in_(sa.select(pin.customer_id)))
    if params.get("moved"):
        now = {row.cell: row.segment for row in snapshot.rows(cells_of(run_id))}
        query = query.where(member.previous_segment != sa.case(now, value=member.cell))
    if params.get("segment") == UNASSIGNED:
        return query.where(member.cell.is_(None))
    if params.get("segment"):
        cells = sa.select(cell.cell).filter_by(
            run_id=run_id, segment=whole_number(params, "segment")
        )
        return query.where(member.cell.in_(cells))
    return query


def _previous_name(snapshot: Snapshot) -> sa.ColumnElement:
    if not (moves := StoredSegments(snapshot).moves):
        return sa.cast(sa.null(), sa.Text)
    names = dict(zip(moves.numbers.tolist(), moves.names, strict=True))
    return sa.case(names, value=segment_customers.c.previous_segment)


def _profiles(snapshot: Snapshot, params: Params) -> sa.Select:
    run_id = snapshot.require("segments").run_id
    row, listed, product = segment_profiles.c, segment_list(run_id), product_totals.c
    query = (
        sa.select(
            segment_profiles,
            listed.c.name.label("segment_name"),
            listed.c.position,
            product.name.label("product_name"),
            product.label.label("product_label"),
            sa.case((row.few_buyers, FEW_BUYERS)).label("caution"),
        )
        .join(listed, listed.c.segment == row.segment)
        .join(product_totals, (product.run_id == run_id) & (product.product_id == row.product_id))
        .where(row.run_id == run_id)
    )
    if params.get("segment"):
        query = query.where(row.segment == whole_number(params, "segment"))
    return query.where(row.kind == params["kind"]) if params.get("kind") else query


def _first_goods(snapshot: Snapshot, kind: str) -> sa.Select:
    """Each segment's top row of a profile, passing over postage and other charges."""
    row, query = segment_profiles.c, _profiles(snapshot, {"kind": kind})
    leading = snapshot.rows(query.where(row.rank <= HEADLINE_RANKS).order_by(row.rank.desc()))
    ranks = {
        top.segment: top.rank for top in leading if not is_charge(plain_words(top.product_name))
    }
    return query.where(row.rank == (sa.case(ranks, value=row.segment, else_=1) if ranks else 1))


def _list(snapshot: Snapshot, params: Params) -> sa.Select:
    listed = segment_list(snapshot.require("segments").run_id)
    query = sa.select(
        listed,
        listed.c.name.label("segment_name"),
        (listed.c.window_revenue / listed.c.customers).label("average_revenue"),
    ).select_from(listed)
    for kind in ("descriptive", "discriminative"):
        top = _first_goods(snapshot, kind).subquery()
        query = query.outerjoin(top, top.c.segment == listed.c.segment).add_columns(
            top.c.product_id.label(f"{kind}_id"),
            top.c.product_label.label(f"{kind}_name"),
            top.c.lift.label(f"{kind}_lift"),
            top.c.share_lift.label(f"{kind}_share_lift"),
        )
    return query


SEGMENTS = Report(
    "segments",
    (
        *CUSTOMER_COLUMNS,
        PARENT_COLUMN,
        *SEGMENT_COLUMNS,
        Column("revenue", "Revenue", "money", help="Without products that were returned in full."),
        Column("net_revenue", kind="money"),
        Column("orders", "Orders", "count", width=0.8),
        Column("products", "Products", "count", width=0.8),
        Column("last_date", "Last order", "date"),
        Column("previous_segment", kind="count"),
        ACTIVITY_COLUMN,
        Column("previous_name", "Was in", width=2.6),
        Column("window_revenue", kind="money", since=2),
        Column("fit", "Fit", "percent", help=FIT, width=0.6, since=2),
        Column("next_segment", kind="count", since=2),
        Column("next_name", "Next closest", link=("segment", "next_segment"), width=2.4, since=2),
        Column("pinned_at", kind="time", since=2),
    ),
    _members,
    ("-revenue", "customer_id"),
    help="Every account with its segment; accounts with no positive spend have none.",
    parameters=("moved", "pinned", *ACCOUNT_FILTERS),
)
PROFILES = Report(
    "profiles",
    (
        *SEGMENT_COLUMNS,
        Column("kind"),
        Column("rank", kind="count"),
        *PRODUCT_COLUMNS,
        *PROFILE_COLUMNS,
    ),
    _profiles,
    ("position", "kind", "rank"),
    help="The products that each segment spends most on (descriptive) and stands out for.",
    parameters=("segment", "kind"),
)
SEGMENT_LIST = Report(
    "segment-list",
    (
        *SEGMENT_COLUMNS,
        Column("description", since=2),
        Column("customers", kind="count"),
        Column("revenue", kind="money"),
        Column("window_revenue", kind="money", since=2),
        Column("average_revenue", kind="money"),
        Column("share", kind="number"),
        Column("descriptive_id"),
        Column("descriptive_name", "Spends most on", link=("product", "descriptive_id"), width=2),
        Column("discriminative_id"),
        Column(
            "discriminative_name", "Stands out for", link=("product", "discriminative_id"), width=2
        ),
        Column("discriminative_lift", kind="ratio"),
        Column(
            "discriminative_share_lift", "Share lift", "ratio", help=SHARE_LIFT, width=0.6, since=2
        ),
    ),
    _list,
    ("position",),
    help="Each segment with its description, size and leading products.",
)
REPORTS = (SEGMENTS, PROFILES, SEGMENT_LIST)
