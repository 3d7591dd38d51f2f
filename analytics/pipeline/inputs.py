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
from db.queries.line_blocks import read_lines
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
    raw = read_lines(connection, as_of)
    if not len(raw["day"]):
        raise InputError(_why_no_lines(connection, as_of))

    customers = stored.read_customers(connection).sort_values("id", ignore_index=True)
    customers["name"] = customers["name"].fillna(customers["id"])
    customers["parent"] = parents_in_force(connection, customers)["parent"]
    attributes = _as_columns(customers["attributes"])
    products, hierarchy, position_of_key = _products_at(connection, level)

    customer = _look_up(raw.pop("customer_key"), pd.Series(customers.index, customers["key"]))
    product = _look_up(raw.pop("product_key"), position_of_key)
    raw["day"] = raw["day"].astype(float)
    for name in ("quantity", "cost"):
        if np.isnan(raw[name]).all():
            raw[name] = np.broadcast_to(np.nan, len(product))  # which takes no memory
    lines = pd.DataFrame(raw | {"customer": customer, "product": product}, copy=False)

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


def _look_up(keys: np.ndarray, position_of_key: pd.Series) -> np.ndarray:
    table = np.zeros(position_of_key.index.max() + 1, np.int32)
    table[position_of_key.index] = position_of_key
    return table[keys]
