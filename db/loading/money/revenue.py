"""A line's revenue: from a column, or from quantity, price and discount."""

import re

import numpy as np

from db.loading.columns import candidates
from db.loading.money.column import PAID_PRICE, choose_revenue, revenue_by_content
from db.loading.money.discount import less_discount
from db.loading.money.figures import ALWAYS, Figures, agree
from db.reading.meanings import meanings, squeeze


def read_revenue(figures: Figures) -> np.ndarray:
    """A figure per row, NaN where there is none."""
    roles = figures.roles
    if (
        roles.open("revenue")
        and not roles.chosen.get("price")
        and (header := choose_revenue(figures))
    ):
        roles["revenue"] = header
    if "revenue" not in roles:
        if figures.has_price:
            return _from_prices(figures)
        if candidates(figures.table, "credit"):
            return _credit_less_debit(figures)
        roles["revenue"] = revenue_by_content(figures)
    return _from_column(figures, roles["revenue"])


def _from_column(figures: Figures, header: str) -> np.ndarray:
    revenue, warn = figures.values.numbers(header), figures.findings.warn
    if figures.of_order(header):
        orders, sold = figures.orders, ~figures.product.blank
        totals = np.full(orders.max() + 1, np.nan)
        np.fmax.at(totals, orders, revenue)
        warn(f'"{header}" is a whole order\'s total. It was counted once, in equal shares.')
        return (totals / np.maximum(np.bincount(orders, sold), 1))[orders]
    if not figures.worked_out:
        return revenue
    gross, *discounted = figures.worked_out
    if agree(revenue, gross, ALWAYS):
        if discounted:
            warn(f'"{header}" is quantity × price, with no discount taken off.')
        return np.where(figures.table[header].blank, gross, revenue)
    taxed = (amount for net in figures.worked_out for amount in figures.taxed(net))
    if not figures.is_worked_out(header) and any(agree(revenue, amount) for amount in taxed):
        warn(f'"{header}" includes tax. For quantity × price instead, add --column revenue=.')
    return revenue


def _from_prices(figures: Figures) -> np.ndarray:
    roles, values, warn = figures.roles, figures.values, figures.findings.warn
    price, label = figures.list_prices, "the product table's price"
    quantity = values.numbers(roles["quantity"]) if "quantity" in roles else np.ones(len(price))
    if "price" in roles:
        label = roles["price"]
        price = values.numbers(label)
        if "price" not in roles.chosen and _grows_with(price, quantity, figures):
            warn(f'"{label}" grows with the quantity, and was taken as the revenue of the line.')
            roles["revenue"] = roles.pop("price")
            return price
        if "price" not in roles.chosen and meanings(label)["price"] < PAID_PRICE:
            warn(f'"{label}" was taken as the price paid. Check the total.')
        price = np.where(figures.table[label].blank, figures.list_prices, price)
    if "quantity" in roles:
        label = f"{roles['quantity']} × {label}"
    else:
        warn(f"{figures.table.name} has no quantity, so each line counts as one.")
    for _, header in candidates(figures.table, "price_base")[:1]:
        price, label = price / np.fmax(figures[header], 1), f"{label} ÷ {header}"
    figures.reading.formula = label
    # Some systems mark a return in both columns.
    return less_discount(np.where(quantity < 0, np.abs(price), price) * quantity, figures)


def _grows_with(price: np.ndarray, quantity: np.ndarray, figures: Figures) -> bool:
    """Whether a product's "price" is in proportion to the quantity bought."""
    if re.search("unit|each|einzel|stuck", squeeze(figures.roles["price"])):
        return False
    product = figures.product.codes
    last = np.zeros(product.max() + 1, int)
    last[product] = np.arange(len(product))
    rows = np.flatnonzero((np.abs(quantity - quantity[last[product]]) > 0) & (price != 0))
    twins = last[product[rows]]
    return len(rows) >= 3 and agree(price[rows] * quantity[twins], price[twins] * quantity[rows])


def _credit_less_debit(figures: Figures) -> np.ndarray:
    headers = [
        c.header for side in ("credit", "debit") for c in candidates(figures.table, side)[:1]
    ]
    sides = np.array([figures.values.numbers(header) for header in headers])
    figures.reading.formula = " − ".join(headers)
    net = np.nan_to_num(sides[0]) - np.nansum(sides[1:], axis=0)
    return np.where(np.isnan(sides).all(axis=0), np.nan, net)
