"""Parents with their totals, and the white space among their sites."""

import sqlalchemy as sa

from db.common.errors import InputError
from db.queries.closed_accounts import is_closed
from db.queries.customers import ACTIVE, accounts
from db.queries.snapshot import Snapshot
from db.schema.parents import customer_parents, white_space
from db.schema.recommendations import product_choices
from db.schema.runs import product_totals

WHITE_SPACE = "white_space"


def parent_totals(snapshot: Snapshot, parent: str | None = None) -> sa.Select:
    """One row per parent, over the sites that the viewer may see."""
    account, own = accounts(snapshot), customer_parents.c
    sites = sa.select(
        own.parent,
        own.source,
        *account.c["segment", "segment_name", "activity"],
        *account.c["revenue", "revenue_last_year", "revenue_year_before"],
    ).join_from(customer_parents, account, account.c.customer_id == own.customer_id)
    site = (sites if parent is None else sites.where(own.parent == parent)).cte().c

    place = sa.func.row_number().over(
        partition_by=site.parent, order_by=(sa.func.count().desc(), site.segment)
    )
    counted = (
        sa.select(*site["parent", "segment", "segment_name"], sa.func.count().label("sites"))
        .add_columns(place.label("place"))
        .where(site.segment.is_not(None))
        .group_by(*site["parent", "segment", "segment_name"])
        .subquery()
    )
    summed = (
        sa.select(
            site.parent,
            # "admin" sorts first, so it shows only where an admin placed every site.
            sa.func.max(site.source).label("source"),
            sa.func.count().label("sites"),
            sa.func.count().filter(site.activity == ACTIVE).label("active_sites"),
            *(
                sa.func.sum(site[name]).label(name)
                for name in ("revenue", "revenue_last_year", "revenue_year_before")
            ),
        )
        .group_by(site.parent)
        .subquery()
    )
    main = counted.c
    return sa.select(
        summed, main.segment, main.segment_name, main.sites.label("sites_in_segment")
    ).outerjoin_from(summed, counted, (main.parent == summed.c.parent) & (main.place == 1))


def map_levels(snapshot: Snapshot) -> list[str]:
    """The broadest first, down to the run's own."""
    return snapshot.require(WHITE_SPACE).summary["levels"]


def white_space_cells(snapshot: Snapshot, level: str | None) -> sa.Select:
    """The stored cells at a level, by default the run's own, with their accounts' columns."""
    run, account, cell = snapshot.require(WHITE_SPACE), accounts(snapshot), white_space.c
    level = level or run.level
    if level != run.level and level not in map_levels(snapshot):
        known = ", ".join(map_levels(snapshot) or [run.level])
        raise InputError(f"The white space has no level {level!r}. It has: {known}.")
    joined = white_space.join(account, account.c.customer_id == cell.customer_id)
    product_id: sa.ColumnElement = sa.cast(sa.null(), sa.Text)
    name: sa.ColumnElement = cell.item
    is_open = ~is_closed(cell.customer_id)
    if level == run.level:
        product = product_totals.c
        its_row = (product.run_id == run.run_id) & (product.product_id == cell.item)
        joined, product_id, name = joined.join(product_totals, its_row), cell.item, product.label
        excluded = sa.select(product_choices.c.product_id).where(product_choices.c.excluded)
        is_open &= cell.item.not_in(excluded)
    return (
        sa.select(
            *account.c["customer_id", "customer_name", "parent", "owner", "industry", "region"],
            *account.c["last_date", "revenue_last_year", "revenue"],
            *cell["level", "item", "spend", "buyers", "sisters", "in_map"],
            product_id.label("product_id"),
            name.label("item_name"),
            sa.case((cell.gap.is_not(None) & is_open, cell.gap)).label("gap"),
        )
        .select_from(joined)
        .where(cell.run_id == run.run_id, cell.level == level, account.c.parent.is_not(None))
    )
