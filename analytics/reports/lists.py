"""Saved customer lists, and the same two profile tables for a list as for a segment."""

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics.reports.explore.cache import Recent
from analytics.reports.report import Column, Params, Report
from analytics.reports.segments import FEW_BUYERS, PRODUCT_COLUMNS, PROFILE_COLUMNS
from analytics.segments.profiles import GroupSpend, profile
from db.common.params import whole_number
from db.connection.bulk import read_frame
from db.connection.sql import literal_table
from db.queries.explore import EXPLORE
from db.queries.lists import find_list, members_of, spend_cells
from db.queries.snapshot import Snapshot, StoredPart
from db.schema.explore import explore_product_spend
from db.schema.lists import customer_lists
from db.schema.runs import product_totals

PROFILE_TYPES: dict[str, type[sa.types.TypeEngine]] = {
    "kind": sa.Text,
    "rank": sa.Integer,
    "product_id": sa.Text,
    "average_spend": sa.Double,
    "lift": sa.Double,
    "spend_share": sa.Double,
    "share_lift": sa.Double,
    "buyers": sa.Integer,
    "few_buyers": sa.Boolean,
}

_profiles = Recent(32)


def _lists(snapshot: Snapshot, params: Params) -> sa.Select:
    listed = customer_lists.c
    return sa.select(customer_lists, listed.id.label("list"), listed.name.label("list_name"))


def _profile(snapshot: Snapshot, params: Params) -> sa.Select:
    listed, run = find_list(snapshot, whole_number(params, "list")), snapshot.require(EXPLORE)
    key = run.summary["table"], snapshot.data_version, listed.id, listed.created_at
    found = _profiles.get(key, lambda: _profile_rows(snapshot, run, listed.id))
    rows, product = literal_table(PROFILE_TYPES, found).subquery(), product_totals.c
    query = sa.select(
        rows,
        product.name.label("product_name"),
        product.label.label("product_label"),
        sa.case((rows.c.few_buyers, FEW_BUYERS)).label("caution"),
    ).join(
        product_totals, (product.run_id == run.run_id) & (product.product_id == rows.c.product_id)
    )
    return query.where(rows.c.kind == params["kind"]) if params.get("kind") else query


def _profile_rows(snapshot: Snapshot, run: StoredPart, list_id: int) -> list[list[object]]:
    """The database adds up the members' spend, so no matrix is read."""
    cells, everyone = spend_cells(run, members_of(list_id)).cte(), explore_product_spend.c
    spenders = sa.select(sa.func.count(cells.c.customer_key.distinct())).correlate(None)
    query = (
        sa.select(
            cells.c.product_id,
            sa.func.sum(cells.c.spend).label("spend"),
            sa.func.count().label("buyers"),
            sa.func.max(cells.c.spend).label("largest"),
            sa.func.max(everyone.spend).label("overall"),
            spenders.scalar_subquery().label("size"),
        )
        .join(explore_product_spend, everyone.product_id == cells.c.product_id)
        .where(everyone.run_id == run.run_id)
        .group_by(cells.c.product_id)
    )
    ours = read_frame(snapshot.connection, query).sort_values("product_id")
    if ours.empty:
        return []
    size = int(ours["size"].iloc[0])
    spend = np.array([ours["spend"], ours["overall"] - ours["spend"]])
    buyers, largest = (np.array([ours[name], 0 * ours[name]]) for name in ("buyers", "largest"))
    sizes = np.array([size, run.summary["customers"] - size])
    total = snapshot.scalar(sa.select(sa.func.sum(everyone.spend)).filter_by(run_id=run.run_id))
    revenue = np.array([ours["spend"].sum(), total - ours["spend"].sum()])
    totals = GroupSpend(ours["product_id"].to_numpy(), spend, buyers, largest, sizes, revenue)
    table: pd.DataFrame = profile(totals, [0]).rename(columns={"product": "product_id"})
    return table[list(PROFILE_TYPES)].astype(object).to_numpy().tolist()


LISTS = Report(
    "lists",
    (
        Column("list"),
        Column("list_name", "List", link=("list", "list"), width=2),
        Column("customers", "Customers", "count"),
        Column("origin", "Selected as", width=4),
        Column("created_at", "Saved", "time", width=1.6),
        Column("created_by"),
    ),
    _lists,
    ("-list",),
    help="The saved customer lists. `customers --filter list=N` gives the members of one.",
)
LIST_PROFILE = Report(
    "list-profile",
    (Column("kind"), Column("rank", kind="count"), *PRODUCT_COLUMNS, *PROFILE_COLUMNS),
    _profile,
    ("kind", "rank"),
    help="A saved list's products with the highest average spend, and that set it apart.",
    parameters=("list", "kind"),
)
REPORTS = (LISTS, LIST_PROFILE)
