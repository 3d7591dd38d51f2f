"""Which column is the revenue: net before plain before gross, and never an order's total."""

import re
from typing import NoReturn

import numpy as np

from db.common.errors import InputError
from db.intake.interpreting.choices import Answer, Unclear
from db.intake.interpreting.findings import listed
from db.intake.interpreting.headers.meanings import (
    evidence,
    header_currency,
    is_decoy,
    meanings,
    squeeze,
)
from db.intake.interpreting.headers.tiers import Evidence, PriceTier, RevenueTier, reaches
from db.intake.interpreting.money.figures import ALWAYS, Figures, agree
from db.intake.reading.dates import is_dated
from db.intake.reading.numbers import is_numeric, parse_number


def choose_revenue(figures: Figures) -> str | None:
    """The header, or None where revenue has to be worked out from prices."""
    roles, name = figures.roles, figures.table.name
    _sort_out_prices(figures)
    _take_amount_as_quantity(figures)
    sold = ~figures.product.blank
    found = roles.free("revenue")
    found = [c for c in found if np.nan_to_num(figures[c.header][sold]).any()] or (
        [] if figures.has_price else found
    )
    of_lines = [c for c in found if not figures.of_order(c.header)]
    if found and not of_lines and not figures.has_price:
        _ask_about_order_total(name, found[0].header)
    if len(of_lines) > 1 or figures.worked_out:
        of_lines = [c for c in of_lines if not figures.of_customer(c.header)]
    least = next((t for t in RevenueTier if of_lines and reaches(of_lines[0].score, t)), 0)
    best = [c.header for c in of_lines if reaches(c.score, least)]
    if least >= RevenueTier.PLAIN:
        header = _one_of(best, figures)
        return None if _includes_tax(header, figures) else header
    # Weak headers give way to arithmetic.
    prices = [c.header for c in roles.free("price")]
    unnamed = _unclaimed(figures) if figures.worked_out and not best else []
    fitting = [h for h in (*best, *prices, *unnamed) if figures.is_worked_out(h)]
    if not least and fitting and np.nanmax(figures[roles["quantity"]]) > 1:
        return min(fitting, key=lambda header: abs(np.nansum(figures[header])))
    paid = figures.worked_out and reaches(evidence(roles["price"], "price"), PriceTier.RATE)
    if not best or (paid and (least or fitting)):
        return None
    if paid:
        raise Unclear(
            f'{name}: revenue may be "{best[0]}" or quantity × "{roles["price"]}": they differ.',
            [*map(_answer, best), Answer("Quantity × price", "column", "revenue=")],
        )
    header = _one_of(best, figures)
    doubt = "may include tax or come before discounts" if least else "is only a guess"
    figures.findings.warn(f'"{header}" was taken as revenue, and {doubt}. Check the total.')
    return header


def _includes_tax(header: str, figures: Figures) -> bool:
    taxed = (amount for net in figures.worked_out for amount in figures.taxed(net))
    if figures.is_worked_out(header) or not any(agree(figures[header], x) for x in taxed):
        return False
    figures.findings.warn(
        f'"{header}" includes tax, so revenue was worked out from quantity and price. '
        f'To take it as it is, add --column "revenue={header}".'
    )
    return True


def _sort_out_prices(figures: Figures) -> None:
    """HubSpot's "Net price", beside "Unit price", is the whole line's."""
    roles = figures.roles
    if "price" not in roles or "quantity" not in roles:
        return
    taken, quantity = figures[roles["price"]], figures[roles["quantity"]]
    for _, other in roles.free("price"):
        gross = figures[other] * quantity
        is_total = any(agree(taken, amount) for amount in (gross, *figures.discounted(gross)))
        if is_total and not agree(gross, figures[other]):
            roles["price"] = other
            return


def _take_amount_as_quantity(figures: Figures) -> None:
    """In much of Europe's English, "Amount" is how many."""
    roles = figures.roles
    amount = next((h for _, h in roles.free("revenue") if squeeze(h) == "amount"), None)
    if not amount or not roles.open("quantity") or "price" not in roles:
        return
    units, price = figures[amount], figures[roles["price"]]
    with np.errstate(divide="ignore", invalid="ignore"):
        multiple = agree(np.abs(units), np.maximum(np.abs(np.round(units / price)), 1) * price)
    if not np.nan_to_num(units % 1).any() and not multiple and np.nanmedian(units) < 1000:
        roles["quantity"] = amount
        figures.findings.warn(f'"{amount}" holds whole numbers, and was taken as the quantity.')


def _one_of(headers: list[str], figures: Figures) -> str:
    """Drop copies, and amounts that are another with its tax, before its discount or per unit."""
    at_home = [header for header in headers if header_currency(header) == ""]
    if len(at_home) == 1:
        return at_home[0]
    left: list[str] = []
    for header in sorted(headers, key=lambda header: -figures.table[header].filled):
        beside = left and figures.table[header].filled < 0.1 * figures.table[left[0]].filled
        if not beside and not any(agree(figures[header], figures[kept], ALWAYS) for kept in left):
            left.append(header)

    def inflates(header: str, other: str) -> bool:
        more, less = figures[header], figures[other]
        explained = any(agree(more, gross) for gross in figures.taxed(less)) or any(
            agree(net, less) for net in figures.discounted(more)
        )
        explained |= squeeze(other) == squeeze(header).replace("total", "subtotal")
        explained |= len(more) > 3 and agree(np.diff(more), less[1:], 0.7)  # a running total
        return explained and np.nansum(np.abs(more)) > np.nansum(np.abs(less))

    def per_unit(header: str, other: str) -> bool:
        factors = [figures[h] for h in figures.table.headers if h not in left and is_count(h)]
        unit, whole = figures[header], figures[other]
        return any(agree(unit * factor, whole) for factor in factors) and not agree(unit, whole)

    def is_count(header: str) -> bool:
        return figures.table[header].share(str.isdecimal) > 0.9 or "quantity" in meanings(header)

    left = [
        header
        for header in left
        if not any(inflates(header, o) or per_unit(header, o) for o in left if o != header)
    ]
    if len(left) == 1:
        return left[0]
    sums = {header: f"{np.nansum(figures[header]):,.2f}" for header in left}
    rivals = " or ".join(f'"{header}" (sum {total})' for header, total in sums.items())
    raise Unclear(
        f"{figures.table.name}: the revenue column may be {rivals}.",
        [_answer(header, f"{header}: {total}") for header, total in sums.items()],
    )


def _numeric(figures: Figures) -> list[str]:
    return [
        header
        for header, column in figures.table.columns.items()
        if header not in figures.roles.values() and is_numeric(column) and not is_dated(column)
    ]


def _unclaimed(figures: Figures) -> list[str]:
    return [
        header
        for header in _numeric(figures)
        if evidence(header) <= Evidence.HINT and not is_decoy(header, "revenue")
    ]


def revenue_by_content(figures: Figures) -> str:
    """The only column of amounts with cents, where no header tells."""
    roles, table = figures.roles, figures.table
    likely = [h for h in _unclaimed(figures) if table[h].share(re.compile(r"[.,]\d\d?\b").search)]
    likely = [header for header in likely if (np.nan_to_num(figures[header]) % 1).any()]
    if len(likely) == 1 and roles.open("revenue"):
        figures.findings.warn(
            f'"{likely[0]}" was taken as revenue by its content. Check the total.'
        )
        return likely[0]
    for header, column in table.columns.items():
        named = reaches(evidence(header, "revenue"), RevenueTier.PLAIN)
        if named and column.filled and not is_numeric(column) and header not in roles.values():
            text = next(text for text in column.sample if not parse_number(text))
            raise InputError(
                f'{table.place(column.among([text]).argmax())}: "{text[:40]}" in "{header}" is no '
                "amount. Export plain numbers, or name the revenue with --column revenue=HEADER."
            )
    offered = _numeric(figures) + ([roles["quantity"]] if "quantity" in roles else [])
    raise Unclear(
        f"{table.name} has no column that looks like revenue or a price. Its columns are "
        f"{listed(table.headers, 30)}.",
        [_answer(header) for header in offered],
        "Name it with --column revenue=HEADER, or give the prices with --products",
    )


def _ask_about_order_total(name: str, header: str) -> NoReturn:
    raise Unclear(
        f'{name}: "{header}" is the total of a whole order, not of its lines, and there is no '
        "line amount or price.",
        [_answer(header, "Share each order's total among its lines")],
        "Export the line amounts too, or share each total among its order's lines with "
        f'--column "revenue={header}"',
    )


def _answer(header: str, label: str | None = None) -> Answer:
    return Answer(label or header, "column", f"revenue={header}")
