"""Products, with their totals."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from db.common.days import last_12_months
from db.common.errors import InputError
from db.queries.items import HALF_CENT, PRODUCT_LEVEL, items_at, until
from db.queries.offers import OFFERS
from db.queries.snapshot import TOTALS, Snapshot, StoredPart
from db.queries.territory_facts import kept_rows
from db.schema.focus import focus_products
from db.schema.runs import product_totals
from db.schema.sales import customers, hierarchy, levels, lines, products

YEARS = ("revenue_last_year", "revenue_year_before")


@dataclass(frozen=True)
class Item:
    """A product, or a category that stands for its products."""

    id: str
    name: str
    level: str
    analysed: bool  # whether the catalogue's run worked at this level and saw it


def catalogue_run(snapshot: Snapshot) -> StoredPart:
    """The run whose products the product pages list: the one that made the offers."""
    return snapshot.part(OFFERS) or snapshot.require(TOTALS)


def catalogue(snapshot: Snapshot) -> sa.Select:
    product = product_totals.c
    names = product.name.label("product_name"), product.label.label("product_label")
    query = sa.select(product_totals, *names)
    return query.where(product_totals.c.run_id == catalogue_run(snapshot).run_id)


def product_figures(snapshot: Snapshot) -> sa.Select:
    """The catalogue with its totals. A rep gets their accounts' share, never the company's."""
    if snapshot.viewer.owner is None:
        return catalogue(snapshot)
    return kept_rows(snapshot, "products", lambda: _share_of_catalogue(snapshot))


def _share_of_catalogue(snapshot: Snapshot) -> sa.Select:
    run, listed = catalogue_run(snapshot), catalogue(snapshot).subquery()
    items, sold = items_at(run.level), sa.case((lines.c.revenue > 0, lines.c.date))
    cells = (
        sa.select(
            items.c.product_id,
            sa.func.sum(lines.c.revenue).label("spend"),
            sa.func.min(sold).label("first"),
            sa.func.max(sold).label("last"),
            *(_revenue_of_year(run.as_of, ago).label(name) for ago, name in enumerate(YEARS)),
        )
        .join_from(lines, items, items.c.product_key == lines.c.product_key)
        .where(until(run.as_of), lines.c.customer_key.in_(sa.select(customers.c.key)))
        .group_by(items.c.product_id, lines.c.customer_key)
        .subquery()
    )
    named = listed.c["product_id", "product_name", "product_label", "category"]
    # Unknown wherever the company's figure is.
    known = {name: sa.func.count(listed.c[name]) > 0 for name in YEARS}
    years = {name: sa.func.coalesce(sa.func.sum(cells.c[name]), 0.0) for name in YEARS}
    return (
        sa.select(
            *named,
            sa.func.coalesce(sa.func.sum(cells.c.spend), 0.0).label("revenue"),
            sa.func.count().filter(cells.c.spend >= HALF_CENT).label("buyers"),
            sa.func.min(cells.c.first).label("first_date"),
            sa.func.max(cells.c.last).label("last_date"),
            *(sa.case((known[name], years[name])).label(name) for name in YEARS),
        )
        .outerjoin_from(listed, cells, cells.c.product_id == listed.c.product_id)
        .group_by(*named)
    )


def _revenue_of_year(today: date | None, years_ago: int) -> sa.ColumnElement[float]:
    inside = lines.c.date.between(*last_12_months(today, years_ago)) if today else sa.false()
    return sa.func.sum(lines.c.revenue).filter(inside)


def find_item(snapshot: Snapshot, product_id: str) -> Item:
    """Links carry no level, so an id is sought in the run, in products, launches, categories."""
    listed = snapshot.row(catalogue(snapshot).where(product_totals.c.product_id == product_id))
    if listed:
        return Item(product_id, listed.label, catalogue_run(snapshot).level, analysed=True)
    if product := snapshot.row(sa.select(products.c.name).filter_by(id=product_id)):
        return Item(product_id, product.name or product_id, PRODUCT_LEVEL, analysed=False)
    if launch := snapshot.scalar(sa.select(focus_products.c.name).filter_by(product_id=product_id)):
        return Item(product_id, launch, PRODUCT_LEVEL, analysed=False)
    named = sa.select(levels.c.name).join(hierarchy).where(hierarchy.c.value == product_id)
    if level := snapshot.scalar(named.order_by(levels.c.position).limit(1)):
        return Item(product_id, product_id, level, analysed=False)
    raise InputError(f"There is no product “{product_id}”. Look for it on the Products page.")


def categories_of(item: Item) -> sa.Select:
    """The names of a product's categories, the broadest first."""
    return (
        sa.select(hierarchy.c.value)
        .join(levels)
        .join(products)
        .where(products.c.id == item.id, sa.literal(item.level == PRODUCT_LEVEL))
        .order_by(levels.c.position)
    )


def with_labels(snapshot: Snapshot, rows: sa.Select) -> sa.Select:
    """Adds `product_label` to a query of single products, which has their id and name."""
    run, named, product = catalogue_run(snapshot), rows.subquery(), product_totals.c
    label = sa.select(product.label).where(
        product.run_id == run.run_id,
        product.product_id == named.c.product_id,
        sa.literal(run.level == PRODUCT_LEVEL),
    )
    shown = sa.func.coalesce(label.scalar_subquery(), named.c.product_name)
    return sa.select(named, shown.label("product_label"))


def product_labels(snapshot: Snapshot, ids: list[str]) -> dict[str, str]:
    found = snapshot.rows(catalogue(snapshot).where(product_totals.c.product_id.in_(ids)))
    return {product.product_id: product.product_label for product in found}
