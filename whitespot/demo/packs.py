"""Pack sizes: some products also come in a case, under the same name and another code."""

import numpy as np
import pandas as pd

IN_CASES = (
    "Nitrile gloves",
    "Packing tape",
    "Paper hand towels",
    "Copy paper A4",
    "Coffee beans",
    "Cutting discs",
    "Cable ties",
    "Napkins",
)
CASE = 6
CASE_DISCOUNT = 0.08
CASE_FROM = 5  # the usual quantity from which an account buys cases
SWITCHES = 0.3  # of those accounts; they began with singles


def add_cases(
    rng: np.random.Generator, sales: pd.DataFrame, products: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sales and the product table, with the larger buyers' lines turned into cases."""
    chosen = products["name"].isin(IN_CASES) & (products["discontinued"] == "no")
    singles = products.assign(pack_size=chosen.map({True: "single"}))
    cases = singles[chosen].assign(pack_size=f"case of {CASE}")
    cases["product_id"] += "-C"

    pairs = sales[sales["product_id"].isin(products["product_id"][chosen])]
    habit = pairs.groupby(["customer_id", "product_id"])
    progress = habit.cumcount() / habit["quantity"].transform("size")
    switch = np.where(rng.random(habit.ngroups) < SWITCHES, rng.random(habit.ngroups), 0)
    large = habit["quantity"].transform("median") >= CASE_FROM
    lines = pairs[large & (progress >= switch[habit.ngroup()])]
    count = np.sign(lines["quantity"]) * (lines["quantity"].abs() / CASE).round().clip(lower=1)
    scale = count * CASE / lines["quantity"]
    sales = sales.copy()
    sales.loc[lines.index, "product_id"] = lines["product_id"] + "-C"
    sales.loc[lines.index, "quantity"] = count.astype(int)
    sales.loc[lines.index, "revenue"] = (lines["revenue"] * scale * (1 - CASE_DISCOUNT)).round(2)
    sales.loc[lines.index, "cost"] = (lines["cost"] * scale).round(2)
    sold = cases["product_id"].isin(sales["product_id"])
    return sales, pd.concat([singles, cases[sold]], ignore_index=True)
