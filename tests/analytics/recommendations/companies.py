"""Histories for the recommender's tests, by hand or generated."""

import numpy as np
import pandas as pd

from analytics.history import History
from analytics.namesakes import product_families, product_labels


def history_of(rows, *, customers=None, products=None):
    """From (customer, product, day, revenue) with positions, and columns for the two tables."""
    lines = pd.DataFrame(rows, columns=["customer", "product", "day", "revenue"])
    lines = lines.astype({"day": float, "revenue": float}).sort_values(
        "day", kind="stable", na_position="first", ignore_index=True
    )

    def table(given, axis, **defaults):
        size = len(next(iter(given.values()))) if given else lines[axis].max() + 1
        ids = [f"{axis[0].upper()}{number:03}" for number in range(size)]
        return pd.DataFrame({"id": ids, "name": ids, **defaults, **(given or {})})

    unknown = {"industry": None, "region": None, "turnover": np.nan, "employees": np.nan}
    firms = table(customers, "customer", parent=None, **unknown)
    goods = table(products, "product", discontinued=False, category=None)
    goods["label"] = product_labels(goods["id"], goods["name"], goods[[]])
    goods["family"] = product_families(goods["name"])
    today = None if lines["day"].isna().all() else int(lines["day"].max())
    blank = pd.DataFrame(index=firms.index), pd.DataFrame(index=goods.index)
    return History(lines, firms, blank[0], goods, blank[1], today)


def themed_sales(*, customers=240, days=400, lines_each=14, seed=0):
    """Customer c buys nearly only the products p with p % 4 == c % 4, of 80."""
    rng = np.random.default_rng(seed)
    customer = np.repeat(np.arange(customers), lines_each)
    theme = np.where(
        rng.random(len(customer)) < 0.93, customer, rng.integers(4, size=len(customer))
    )
    product = 4 * (20 * rng.random(len(customer)) ** 1.5).astype(int) + theme % 4
    day = rng.integers(days + 1, size=len(customer))
    revenue = ((10 + product) * rng.lognormal(0, 0.2, len(customer))).round(2)
    return list(zip(customer, product, day, revenue, strict=True))
