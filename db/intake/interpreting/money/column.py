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
    squeeze,
)
from db.intake.interpreting.headers.tiers import Evidence, RevenueTier, reaches
from db.intake.interpreting.money.arithmetic import Identity
from db.intake.interpreting.money.candidates import Option, ask_for_revenue, worked_out
from db.intake.interpreting.money.factors import is_count, is_paid_price
from db.intake.interpreting.money.figures import ALWAYS, Figures, agree, kind_of, may_mean
from db.intake.reading.numbers import is_numeric, parse_number

RUNNING_SHARE = 0.7  # of the rows, on which a running total grows by the amount
MOST_SUMS = 8


def choose_revenue(figures: Figures) -> str | None:
    """The header, or None where revenue has to be worked out from prices."""
    roles = figures.roles
    sold = ~figures.product.blank
    found = roles.free("revenue")
    found = [c for c in found if np.nan_to_num(figures[c.header][sold]).any()] or (
        [] if figures.has_price else found
    )
    of_lines = [c for c in found if not figures.of_order(c.header)]
    if found and not of_lines and not figures.has_price:
        _ask_about_order_total(figures.table.name, found[0].header)
    if len(of_lines) > 1 or figures.factors:
        of_lines = [c for c in of_lines if not figures.of_customer(c.header)]
    least = next((t for t in RevenueTier if of_lines and reaches(of_lines[0].score, t)), 0)
    best = [c.header for c in of_lines if reaches(c.score, least)]
    if least >= RevenueTier.PLAIN:
        header = _one_of(best, figures)
        return None if _includes_tax(header, figures) else header
    # Weak headers give way to arithmetic.
    prices = [c.header for c in roles.free("price")]
    unnamed = unclaimed(figures) if figures.factors and not best else []
    fitting = [h for h in (*best, *prices, *unnamed) if figures.is_worked_out(h)]
    fitting += [h for h in best if (own := figures.explain(h)) and _less_a_rate(own)]
    if not least and fitting and np.nanmax(figures[roles["quantity"]]) > 1:
        return min(fitting, key=lambda header: abs(np.nansum(figures[header])))
    paid = figures.factors and is_paid_price(roles["price"])
    if not best or (paid and (least or fitting or _includes_tax(best[0], figures))):
        return None
    if paid:
        cause = f'"{best[0]}" is not quantity × price.'
        ask_for_revenue(figures, cause, [*map(Option, best), worked_out(figures)])
    header = _one_of(best, figures)
    doubt = "may include tax or come before discounts" if least else "is only a guess"
    figures.findings.warn(f'"{header}" was taken as revenue, and {doubt}. Check the total.')
    return header


def _less_a_rate(identity: Identity) -> bool:
    return all(step.takes_off and step.is_rate for step in identity.steps)


def _includes_tax(header: str, figures: Figures) -> bool:
    """Whether it is quantity × price with tax on top, and nothing else but named discounts."""
    identity = figures.explain(header)
    if not identity or not is_paid_price(figures.roles["price"]):
        return False
    kinds = {(kind_of(h), step.adds) for step in identity.steps for h in step.headers}
    if kinds - {("discount", False)} != {("tax", True)}:
        return False
    figures.findings.warn(
        f'"{header}" includes tax, so revenue was worked out from quantity and price. '
        f'To take it as it is, add --column "revenue={header}".'
    )
    return True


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
        up, down = (
            figures.arithmetic.explain(header, other),
            figures.arithmetic.explain(other, header),
        )
        explained = any(
            found and found.steps and all(kind_of(step.headers[0]) for step in found.steps)
            for found in (up, down)
        )
        explained |= squeeze(other) == squeeze(header).replace("total", "subtotal")
        explained |= len(more) > 3 and agree(np.diff(more), less[1:], RUNNING_SHARE)
        return explained and np.nansum(np.abs(more)) > np.nansum(np.abs(less))

    def per_unit(header: str, other: str) -> bool:
        counts = (h for h in figures.number_headers if h not in left and is_count(figures, h))
        factors = [figures[h] for h in counts]
        unit, whole = figures[header], figures[other]
        return any(agree(unit * factor, whole) for factor in factors) and not agree(unit, whole)

    left = [
        header
        for header in left
        if not any(inflates(header, o) or per_unit(header, o) for o in left if o != header)
    ] or left
    if len(left) > 1:
        ask_for_revenue(figures, "several columns could be meant.", map(Option, left))
    return left[0]


def unclaimed(figures: Figures) -> list[str]:
    """The number columns that no role has taken, and no header rules out as the revenue."""
    return [
        header
        for header in figures.number_headers
        if header not in figures.roles.values() and evidence(header) <= Evidence.HINT
        if may_mean(header, "revenue")
    ]


def revenue_by_content(figures: Figures) -> str:
    """The only column of amounts with cents, where no header tells."""
    roles, table = figures.roles, figures.table
    likely = [h for h in unclaimed(figures) if table[h].share(re.compile(r"[.,]\d\d?\b").search)]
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
    offered = [h for h in figures.number_headers if h not in roles.values()]
    offered += [roles["quantity"]] if "quantity" in roles else []
    sums = {header: f"{figures.total(figures[header]):,.2f}" for header in offered[:MOST_SUMS]}
    shown = "".join(f' "{header}" adds up to {total}.' for header, total in sums.items())
    raise Unclear(
        f"{table.name} has no column that looks like revenue or a price. Its columns are "
        f"{listed(table.headers, 30)}.{shown}",
        [Answer(f"{h}: {sums[h]}" if h in sums else h, "column", f"revenue={h}") for h in offered],
        "Name it with --column revenue=HEADER, or give the prices with --products",
    )


def _ask_about_order_total(name: str, header: str) -> NoReturn:
    raise Unclear(
        f'{name}: "{header}" is the total of a whole order, not of its lines, and there is no '
        "line amount or price.",
        [Answer("Share each order's total among its lines", "column", f"revenue={header}")],
        "Export the line amounts too, or share each total among its order's lines with "
        f'--column "revenue={header}"',
    )
