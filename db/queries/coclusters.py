"""Reading a run's co-clusters."""

import sqlalchemy as sa

from db.common.errors import InputError
from db.queries.arrays import read_array
from db.queries.closed_accounts import is_closed
from db.queries.customers import accounts
from db.queries.ranking import Ranking
from db.queries.snapshot import Snapshot
from db.schema.coclusters import (
    ALL_CUSTOMERS,
    array_name,
    cocluster_attributes,
    cocluster_products,
    cocluster_scopes,
    coclusters,
    customer_groups,
    product_groups,
    white_spots,
)
from db.schema.recommendations import product_choices
from db.schema.runs import RunId, product_totals
from db.schema.sales import customers


def join_cocluster(
    from_clause: sa.FromClause,
    run_id: RunId,
    customer_id: sa.ColumnElement[str],
    product_id: sa.ColumnElement[str],
) -> tuple[sa.FromClause, sa.FromClause]:
    """Outer-join the listed all-customers co-cluster in which a customer and product meet.

    Returns the joined clause and the alias of `coclusters`, whose columns are null for a pair
    that lies in none, for a customer that belongs too little to have white spots there, and for
    every pair when `run_id` is None.
    """
    rows, columns, found = customer_groups.alias(), product_groups.alias(), coclusters.alias()

    def in_scope(table: sa.FromClause) -> sa.ColumnElement[bool]:
        return (table.c.run_id == run_id) & (table.c.scope == ALL_CUSTOMERS)

    spot = white_spots.alias().c
    belongs = sa.exists().where(
        spot.run_id == found.c.run_id,
        spot.cocluster == found.c.cocluster,
        spot.customer_id == rows.c.customer_id,
    )
    joined = (
        from_clause.outerjoin(rows, in_scope(rows) & (rows.c.customer_id == customer_id))
        .outerjoin(columns, in_scope(columns) & (columns.c.product_id == product_id))
        .outerjoin(
            found,
            in_scope(found)
            & (found.c.customer_group == rows.c.customer_group)
            & (found.c.product_group == columns.c.product_group)
            & belongs.correlate(found, rows),
        )
    )
    return joined, found


def current_run(snapshot: Snapshot) -> int:
    return snapshot.require("coclusters").run_id


def white_spot_label(snapshot: Snapshot) -> str:
    """What to call the co-clusters' white spots: the paper's only where its method found them."""
    run = snapshot.part("coclusters")
    paper = run is not None and run.options["cocluster_method"] == "paco"
    return "The PaCo paper's white spots" if paper else "White spots in buying themes"


def list_scopes(snapshot: Snapshot) -> list[sa.Row]:
    """All customers, then the industries by name."""
    query = sa.select(cocluster_scopes).filter_by(run_id=current_run(snapshot))
    return snapshot.rows(query.order_by(cocluster_scopes.c.scope))


def find_scope(snapshot: Snapshot, industry: str | None) -> sa.Row:
    """The scope of an industry, or of all customers where none is named."""
    query = sa.select(cocluster_scopes).filter_by(run_id=current_run(snapshot))
    scope = snapshot.row(query.filter_by(industry=industry or None))
    if scope is None:
        raise InputError(f"The analysis knows no industry {industry!r}. Check its spelling.")
    return scope


def coclusters_of(snapshot: Snapshot, scope: int) -> sa.Select:
    return sa.select(coclusters).filter_by(run_id=current_run(snapshot), scope=scope)


def find_cocluster(snapshot: Snapshot, number: int) -> sa.Row | None:
    """A co-cluster with the `industry` of its scope."""
    return snapshot.row(
        sa.select(coclusters, cocluster_scopes.c.industry)
        .join(cocluster_scopes, same(cocluster_scopes, coclusters, "run_id", "scope"))
        .where(coclusters.c.run_id == current_run(snapshot), coclusters.c.cocluster == number)
    )


def group_members(snapshot: Snapshot, scope: int) -> dict[str, sa.Select]:
    """By axis, the customers and the products of a scope, each with its group."""
    run_id = current_run(snapshot)
    name = sa.func.coalesce(customers.c.name, customer_groups.c.customer_id)
    rows = (
        sa.select(
            sa.literal("customer", sa.Text).label("axis"),
            customer_groups.c.customer_id.label("id"),
            name.label("name"),
            name.label("label"),
            customer_groups.c.customer_group.label("group"),
            customer_groups.c.position,
        )
        .outerjoin(customers, customers.c.id == customer_groups.c.customer_id)
        .where(customer_groups.c.run_id == run_id, customer_groups.c.scope == scope)
    )
    columns = (
        sa.select(
            sa.literal("product", sa.Text).label("axis"),
            product_groups.c.product_id.label("id"),
            *product_totals.c["name", "label"],
            product_groups.c.product_group.label("group"),
            product_groups.c.position,
        )
        .join(product_totals, same(product_totals, product_groups, "run_id", "product_id"))
        .where(product_groups.c.run_id == run_id, product_groups.c.scope == scope)
    )
    return {"customer": rows, "product": columns}


def customers_in(snapshot: Snapshot, cocluster: sa.Row) -> sa.Select:
    edges = read_array(
        snapshot.connection, cocluster.run_id, array_name(cocluster.scope, "row_edges")
    )
    top, bottom = map(int, edges[cocluster.customer_group - 1 : cocluster.customer_group + 1])
    account = accounts(snapshot)
    return (
        sa.select(account)
        .join(customer_groups, customer_groups.c.customer_id == account.c.customer_id)
        .where(customer_groups.c.run_id == cocluster.run_id)
        .where(customer_groups.c.scope == cocluster.scope)
        .where(customer_groups.c.position.between(top, bottom - 1))
    )


def products_in(snapshot: Snapshot, cocluster: sa.Row) -> sa.Select:
    everyone = find_scope(snapshot, None).customers
    own = cocluster_products.c
    return (
        sa.select(
            own.product_id,
            product_totals.c.name.label("product_name"),
            product_totals.c.label.label("product_label"),
            own.buyers,
            (sa.cast(own.buyers, sa.Double) / cocluster.customers).label("share"),
            (sa.cast(own.overall_buyers, sa.Double) / everyone).label("overall_share"),
            own.revenue,
        )
        .join(product_totals, same(product_totals, cocluster_products, "run_id", "product_id"))
        .where(own.run_id == cocluster.run_id, own.cocluster == cocluster.cocluster)
    )


def attributes_in(snapshot: Snapshot, cocluster: sa.Row) -> sa.Select:
    query = sa.select(cocluster_attributes)
    return query.filter_by(run_id=cocluster.run_id, cocluster=cocluster.cocluster)


def ranked_white_spots(snapshot: Snapshot, ranking: Ranking) -> sa.Select:
    """Every stored white spot, with the paper's priority: firmographic score × importance."""
    account = accounts(snapshot)
    score = ranking.score(account)
    return (
        sa.select(
            white_spots,
            *account.c["customer_name", "industry", "region", "owner", "parent", "activity"],
            product_totals.c.name.label("product_name"),
            product_totals.c.label.label("product_label"),
            coclusters.c.name.label("cocluster_name"),
            coclusters.c.importance,
            (sa.cast(white_spots.c.buyers, sa.Double) / coclusters.c.customers).label("share"),
            score.label("firmographic_score"),
            (score * coclusters.c.importance).label("priority"),
        )
        .select_from(white_spots)
        .join(coclusters, same(coclusters, white_spots, "run_id", "cocluster"))
        .join(product_totals, same(product_totals, white_spots, "run_id", "product_id"))
        .join(account, account.c.customer_id == white_spots.c.customer_id)
        .where(white_spots.c.run_id == current_run(snapshot), still_offered())
        .where(~is_closed(white_spots.c.customer_id))
    )


def still_offered() -> sa.ColumnElement[bool]:
    """Leaves out the white spots of products that an admin has excluded since the run."""
    excluded = sa.select(product_choices.c.product_id).where(product_choices.c.excluded)
    return white_spots.c.product_id.not_in(excluded)


def same(one: sa.FromClause, other: sa.FromClause, *names: str) -> sa.ColumnElement[bool]:
    return sa.and_(*(one.c[name] == other.c[name] for name in names))
