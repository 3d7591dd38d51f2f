"""Building the `History` that methods read from the stored lines."""

from datetime import date

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics.history import History
from analytics.namesakes import product_families, product_labels
from analytics.pipeline.parents import parents_in_force
from db.common.days import to_day
from db.common.errors import InputError
from db.queries import history as stored
from db.queries.items import PRODUCT_LEVEL, UNCLASSIFIED
from db.schema.sales import lines as lines_table

FIRMOGRAPHICS = [
    "industry", "turnover", "industry_growth", "employees", "region", "owner", "latitude",
    "longitude", "parent",
]  # fmt: skip


def resolve_level(connection: sa.Connection, name: str) -> str:
    """The stored spelling of a level's name."""
    known = [PRODUCT_LEVEL, *stored.level_names(connection)]
    for level in known:
        if level.casefold() == name.casefold():
            return level
    raise InputError(f"There is no level {name!r}. Choose --level from: {', '.join(known)}.")


def read_history(
    connection: sa.Connection, *, level: str = PRODUCT_LEVEL, as_of: date | None = None
) -> History:
    chunks = list(stored.read_lines(connection, as_of))
    if not chunks:
        raise InputError(_why_no_lines(connection, as_of))
    raw = pd.concat(chunks, ignore_index=True)
    del chunks

    customers = stored.read_customers(connection).sort_values("id", ignore_index=True)
    customers["name"] = customers["name"].fillna(customers["id"])
    customers["parent"] = parents_in_force(connection, customers)["parent"]
    attributes = _as_columns(customers["attributes"])
    products, hierarchy, position_of_key = _products_at(connection, level)

    customer = pd.Index(customers["key"]).get_indexer(raw["customer_key"]).astype(np.int32)
    product = position_of_key.to_numpy(np.int32)[
        position_of_key.index.get_indexer(raw["product_key"])
    ]
    lines = raw[["day", "revenue", "quantity", "cost"]].assign(
        customer=customer, product=product, order=_order_codes(raw, customer)
    )
    del raw
    if not lines["day"].is_monotonic_increasing:
        lines = lines.sort_values("day", kind="stable", na_position="first", ignore_index=True)

    _tell_namesakes_apart(products, sold=np.bincount(product, minlength=len(products)) > 0)

    newest = lines["day"].max()
    return History(
        lines=lines,
        customers=customers[["id", "name", *FIRMOGRAPHICS]],
        attributes=attributes,
        products=products,
        hierarchy=hierarchy,
        today=None if np.isnan(newest) else to_day(as_of) if as_of else int(newest),
    )


def _why_no_lines(connection: sa.Connection, as_of: date | None) -> str:
    first = connection.scalar(sa.select(sa.func.min(lines_table.c.date)))
    if first is None:
        return "There are no sales to analyse. Load some first: whitespot load SALES.csv"
    return f"No sale is dated on or before {as_of}. Choose an --as-of date from {first} on."


def _products_at(
    connection: sa.Connection, level: str
) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """The products at `level`, their broader levels, and each product key's position."""
    leaves = stored.read_products(connection).set_index("key")
    leaves["discontinued"] = leaves["discontinued"].eq(True)
    above = stored.read_hierarchy(connection).reindex(leaves.index)
    if level != PRODUCT_LEVEL:
        leaves["id"] = leaves["name"] = above[level].fillna(UNCLASSIFIED)
        above = above.iloc[:, : above.columns.get_loc(level)]
    leaves["name"] = leaves["name"].fillna(leaves["id"])

    position, _ = pd.factorize(leaves["id"], sort=True)
    firsts = dict.fromkeys(("id", "name", "attributes"), "first")
    products = leaves.groupby(position).agg(firsts | {"discontinued": "all"})
    hierarchy = above.groupby(position).first().reindex(products.index)
    products["category"] = hierarchy.iloc[:, 0] if hierarchy.shape[1] else None
    return products, hierarchy, pd.Series(position, index=leaves.index)


def _tell_namesakes_apart(products: pd.DataFrame, *, sold: np.ndarray) -> None:
    """Replace `attributes` by `label` and `family`. A namesake that never sold confuses nobody."""
    attributes = _as_columns(products.pop("attributes")).assign(category=products["category"])
    labels = product_labels(products["id"][sold], products["name"][sold], attributes[sold])
    products["label"] = labels.reindex(products.index).fillna(products["name"]).astype("str")
    products["family"] = product_families(products["name"])


def _as_columns(attributes: pd.Series) -> pd.DataFrame:
    return pd.DataFrame([found if isinstance(found, dict) else {} for found in attributes])


def _order_codes(raw: pd.DataFrame, customer: np.ndarray) -> np.ndarray:
    """A code per customer and order, or per customer and day where a line names no order."""
    named, names = pd.factorize(raw["order_id"])
    days, _ = pd.factorize(raw["day"], use_na_sentinel=False)
    visit = np.where(named >= 0, named, len(names) + days).astype(np.int64)
    return pd.factorize(visit * (int(customer.max()) + 1) + customer)[0].astype(np.int32)
