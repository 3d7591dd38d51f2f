"""Reports on co-clusters. They cover all customers unless `industry` or `cocluster` is given."""

from collections.abc import Callable

import sqlalchemy as sa

from analytics.reports.customers import CUSTOMER_COLUMNS, PARENT_COLUMN
from analytics.reports.report import Column, Params, Report
from db.common.errors import InputError
from db.common.params import whole_number
from db.queries import coclusters as queries
from db.queries.customers import ACCOUNT_FILTERS, account_conditions, accounts
from db.queries.ranking import TERMS, current_ranking
from db.queries.snapshot import Snapshot
from db.schema.coclusters import coclusters, white_spots

PRODUCT_COLUMNS = (
    Column("product_id"),
    Column("product_name"),
    Column("product_label", "Product", link=("product", "product_id"), width=1.6, since=2),
)
SHARE_HELP = "The share of the co-cluster's accounts that bought it."
SPOT_COLUMNS = (
    Column("customer_id"),
    Column("customer_name", "Account", link=("customer", "customer_id"), width=2),
    PARENT_COLUMN,
    Column("industry", "Industry", width=1.2),
    Column("region"),
    Column("owner", "Rep", width=1.2),
    Column("product_id"),
    Column("product_name"),
    Column("product_label", "Offer", link=("product", "product_id"), width=2, since=2),
    Column("share", "Peers who buy it", "percent", help=SHARE_HELP),
    Column("bought", "Already buys", "count", help="Of the co-cluster's products."),
    Column("rank", kind="count"),
    Column("firmographic_score", "Account score", "number", help="From 0 to 1; 0.5 is typical."),
    Column("importance", kind="number"),
    Column(
        "priority",
        "Priority",
        "number",
        help="The account score times the co-cluster's importance, from its area and density.",
        width=0.75,
    ),
    Column("cocluster", kind="count"),
    Column("cocluster_name"),
    Column("activity", since=2),
)
SPOT_ORDER = ("-priority", "customer_id", "cocluster", "rank")


def _scope(snapshot: Snapshot, params: Params) -> int:
    return int(queries.find_scope(snapshot, params.get("industry")).scope)


def _cocluster(snapshot: Snapshot, params: Params) -> sa.Row:
    number = whole_number(params, "cocluster")
    found = queries.find_cocluster(snapshot, number)
    if found is None:
        raise InputError(f"There is no co-cluster {number}. The report `coclusters` lists them.")
    return found


def _of_cocluster(
    query: Callable[[Snapshot, sa.Row], sa.Select],
) -> Callable[[Snapshot, Params], sa.Select]:
    return lambda snapshot, params: query(snapshot, _cocluster(snapshot, params))


def _of_accounts(snapshot: Snapshot, query: sa.Select, params: Params) -> sa.Select:
    """Narrowed by the filters on accounts. Here `industry` names a scope instead."""
    account = accounts(snapshot)
    filters = {name: value for name, value in params.items() if name != "industry"}
    if not (conditions := account_conditions(snapshot, account, filters)):
        return query
    matching = sa.select(account.c.customer_id).where(*conditions)
    return query.where(query.selected_columns.customer_id.in_(matching))


def _customers(snapshot: Snapshot, params: Params) -> sa.Select:
    members = queries.customers_in(snapshot, _cocluster(snapshot, params))
    return _of_accounts(snapshot, members, params)


def _groups(snapshot: Snapshot, params: Params) -> sa.Select:
    axes = queries.group_members(snapshot, _scope(snapshot, params))
    return sa.select(sa.union_all(*axes.values()).subquery())


def _white_spots(snapshot: Snapshot, params: Params) -> sa.Select:
    query = queries.ranked_white_spots(snapshot, current_ranking(snapshot, params))
    query = _of_accounts(snapshot, query, params)
    if params.get("cocluster"):
        return query.where(white_spots.c.cocluster == _cocluster(snapshot, params).cocluster)
    return query.where(coclusters.c.scope == _scope(snapshot, params))


GROUPS = Report(
    "groups",
    (
        Column("axis"),
        Column("id"),
        Column("name"),
        Column("group", kind="count"),
        Column("label", since=2),
    ),
    _groups,
    ("axis", "position"),
    help="Each customer's and product's co-clustering group, in the order of the heatmap.",
    parameters=("industry",),
)
COCLUSTERS = Report(
    "coclusters",
    (
        Column("cocluster", kind="count"),
        Column("name"),
        Column("customer_group", kind="count"),
        Column("product_group", kind="count"),
        Column("customers", kind="count"),
        Column("products", kind="count"),
        Column("density", kind="percent"),
        Column("lift", kind="ratio"),
        Column("revenue", kind="money"),
        Column("white_spots", kind="count"),
        Column("importance", kind="number"),
        Column("description", since=2),
    ),
    lambda snapshot, params: queries.coclusters_of(snapshot, _scope(snapshot, params)),
    ("cocluster",),
    help="The groups of customers who buy a group of products, the clearest themes first.",
    parameters=("industry",),
)
WHITE_SPOTS = Report(
    "white-spots",
    SPOT_COLUMNS,
    _white_spots,
    SPOT_ORDER,
    help="The best gaps in the co-clusters, by firmographic score, area and density.",
    parameters=("cocluster", *ACCOUNT_FILTERS, *(f"weight_{name}" for name in TERMS)),
)
CAMPAIGN = Report(
    "cocluster-campaign",
    SPOT_COLUMNS,
    lambda snapshot, params: _white_spots(snapshot, params).where(white_spots.c.rank == 1),
    SPOT_ORDER,
)
CUSTOMERS = Report(
    "cocluster-customers",
    (
        *CUSTOMER_COLUMNS,
        Column("industry"),
        Column("region"),
        Column("owner"),
        Column("parent", since=2),
        Column("activity", since=2),
        Column("revenue", "Total revenue", "money", width=1.1),
    ),
    _customers,
    ("-revenue", "customer_id"),
)
PRODUCTS = Report(
    "cocluster-products",
    (
        *PRODUCT_COLUMNS,
        Column("buyers", kind="count"),
        Column("share", "Bought here", "percent", help=SHARE_HELP, width=0.7),
        Column("overall_share", "Among all", "percent", width=0.7),
        Column("revenue", kind="money"),
    ),
    _of_cocluster(queries.products_in),
    ("-buyers", "product_id"),
)
ATTRIBUTES = Report(
    "cocluster-attributes",
    (
        Column("attribute"),
        Column("value"),
        Column("customers", kind="count"),
        Column("share", kind="percent"),
        Column("overall_share", kind="percent"),
    ),
    _of_cocluster(queries.attributes_in),
    ("rank",),
)
REPORTS = (GROUPS, COCLUSTERS, WHITE_SPOTS, CAMPAIGN, CUSTOMERS, PRODUCTS, ATTRIBUTES)
