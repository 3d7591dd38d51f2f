"""A line's revenue: from a column, or from quantity, price and discount."""

import re

import numpy as np

from db.common.languages import term
from db.intake.interpreting.choices import Answer, Unclear
from db.intake.interpreting.columns.roles import ENOUGH_ROWS, candidates
from db.intake.interpreting.findings import listed
from db.intake.interpreting.headers.meanings import (
    evidence,
    has_term,
    header_scale,
    meanings,
    squeeze,
)
from db.intake.interpreting.headers.tiers import PriceTier, reaches
from db.intake.interpreting.money.column import choose_revenue, revenue_by_content
from db.intake.interpreting.money.discount import less_discount, price_is_net
from db.intake.interpreting.money.figures import ALWAYS, DISCOUNTS, Figures, agree

STRIPE_ID = re.compile(r"cus_\w{6}")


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
        warn(f'"{header}" is a whole order\'s total. It was counted once, in equal shares.')
        return figures.shared(revenue, ~figures.product.blank)
    if not figures.worked_out:
        undiscounted = _ignores_discounts(revenue, figures)
    elif undiscounted := agree(revenue, figures.worked_out[0], ALWAYS):
        revenue = np.where(figures.table[header].blank, figures.worked_out[0], revenue)
        undiscounted = bool(figures.every(*DISCOUNTS)) and not price_is_net(figures)
    if figures.discount_is_named or (
        undiscounted and re.search(f"{term('extended')}|rowtotal", squeeze(header))
    ):
        figures.reading.formula = header
        return less_discount(revenue, figures)
    if undiscounted:
        warn(
            f'"{header}" seems to come before discounts, and was taken as it is. To take them '
            "off, add --column discount_amount=HEADER or --column discount_percent=HEADER."
        )
    return revenue


def _ignores_discounts(revenue: np.ndarray, figures: Figures) -> bool:
    """Whether a unit of a product brings the same, with a discount and without."""
    cuts = figures.every(*DISCOUNTS)
    if not cuts or "quantity" not in figures.roles:
        return False
    quantity, twins = figures[figures.roles["quantity"]], figures.twins
    rows = np.flatnonzero((cuts[0] > 0) & (cuts[0][twins] == 0))
    scaled = revenue[rows] * quantity[twins[rows]], revenue[twins[rows]] * quantity[rows]
    return len(rows) >= ENOUGH_ROWS and agree(*scaled, 0.7)


def ledger_sign(figures: Figures, revenue: np.ndarray) -> int:
    """-1 where sales are written as negative, as a ledger writes its credits."""
    memory = figures.reading.memory
    if stated := figures.findings.choices.sign:
        memory["sign"] = stated
    elif memory.get("sign") == "flip":
        figures.findings.note("Signs were flipped, as for an earlier file of this layout.")
    negative, positive = np.count_nonzero(revenue < 0), np.count_nonzero(revenue > 0)
    if "sign" not in memory and negative >= ENOUGH_ROWS and negative > 4 * positive:
        raise Unclear(
            f"{figures.table.name}: {negative:,} of {negative + positive:,} amounts are negative. "
            "They may be sales as a ledger writes them, or returns.",
            [Answer("They are sales", "sign", "flip"), Answer("They are returns", "sign", "keep")],
        )
    return -1 if memory.get("sign") == "flip" else 1


def unit_of_amounts(figures: Figures, revenue: np.ndarray) -> float:
    """0.01 where amounts are in cents, as payment services such as Stripe hold them."""
    roles, memory = figures.roles, figures.reading.memory
    header = roles.get("revenue") or roles.get("price")
    if header and header_scale(header) != 1:
        return 1
    if stated := figures.findings.choices.amounts:
        memory["amounts"] = stated
    if memory.get("amounts") == "cents":
        figures.findings.note("The amounts were read as cents.")
        return 0.01
    of_service = figures.customer.share(STRIPE_ID.match) > 0.9 or (
        {"unit_amount", "currency"} <= set(figures.table.headers)
    )
    if "amounts" in memory or not header or not of_service:
        return 1
    if figures.table[header].matches("[.,]").any() or np.nanmedian(np.abs(revenue)) < 100:
        return 1
    total = np.nansum(revenue)
    raise Unclear(
        f'{figures.table.name}: "{header}" holds only whole numbers, which may be cents.',
        [
            Answer(f"Cents: {total / 100:,.2f} in all", "amounts", "cents"),
            Answer(f"As written: {total:,.2f} in all", "amounts", "whole"),
        ],
    )


def _from_prices(figures: Figures) -> np.ndarray:
    roles, values, warn = figures.roles, figures.values, figures.findings.warn
    price, label = figures.list_prices, "the product table's price"
    quantity = values.numbers(roles["quantity"]) if "quantity" in roles else np.ones(len(price))
    if "price" in roles:
        label = roles["price"]
        _ask_between_prices(figures)
        price = values.numbers(label)
        if "price" not in roles.chosen and _grows_with(price, quantity, figures):
            warn(f'"{label}" grows with the quantity, and was taken as the revenue of the line.')
            roles["revenue"] = roles.pop("price")
            if not (figures.discount_is_named or _ignores_discounts(price, figures)):
                return price
            figures.reading.formula = label
            return less_discount(price, figures)
        if "price" not in roles.chosen and not reaches(evidence(label, "price"), PriceTier.RATE):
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


def _ask_between_prices(figures: Figures) -> None:
    roles = figures.roles
    taken = roles["price"]
    score = evidence(taken, "price")
    alike = [h for s, h in roles.free("price") if s == score and "price_base" not in meanings(h)]
    rivals = [header for header in alike if not agree(figures[header], figures[taken])]
    if rivals and "price" not in roles.chosen and not price_is_net(figures):
        prices = [taken, *rivals]
        raise Unclear(
            f"{figures.table.name} has no revenue column, and the price paid may be any of "
            f"{listed(prices)}.",
            [Answer(header, "column", f"price={header}") for header in prices],
        )


def _grows_with(price: np.ndarray, quantity: np.ndarray, figures: Figures) -> bool:
    """Whether a product's "price" is in proportion to the quantity bought."""
    if has_term(figures.roles["price"], "per_unit"):
        return False
    sold = (price > 0) & (quantity > 0)
    rows = np.flatnonzero(sold & sold[figures.twins] & (quantity != quantity[figures.twins]))
    prices, units = (np.log(x[rows] / x[figures.twins[rows]]) for x in (price, quantity))
    if len(rows) < ENOUGH_ROWS:
        return len(rows) >= 3 and np.allclose(prices, units, atol=0.005)
    # Discounts and price changes blur the proportion.
    return bool(np.median(np.abs(prices - units)) * 3 < np.median(np.abs(prices)))


def _credit_less_debit(figures: Figures) -> np.ndarray:
    headers = [
        c.header for side in ("credit", "debit") for c in candidates(figures.table, side)[:1]
    ]
    sides = np.array([figures.values.numbers(header) for header in headers])
    figures.reading.formula = " − ".join(headers)
    net = np.nan_to_num(sides[0]) - np.nansum(sides[1:], axis=0)
    return np.where(np.isnan(sides).all(axis=0), np.nan, net)
