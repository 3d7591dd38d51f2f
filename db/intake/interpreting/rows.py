"""Rows that are not sales (blank, repeated headers, headings), and what they pass down."""

import re

import numpy as np

from db.common.errors import InputError
from db.common.text import counted
from db.intake.interpreting.columns import LINE_AMOUNTS, NUMERIC, Roles, candidates
from db.intake.interpreting.findings import Findings
from db.intake.interpreting.totals import rough_amounts, sold_rows
from db.intake.reading.header import is_figure
from db.intake.reading.ids import fold
from db.intake.reading.meanings import meanings
from db.intake.reading.table import Column, Table
from db.intake.reading.vocabulary import TOTAL_WORDS

HEADING = "Group heading"
HEADING_NAME = "Group heading's name"
AROUND_NAME = re.compile(
    rf"(?i)^[*\s]*(?:{TOTAL_WORDS})(?:[\s:*]+|$)(?:(?:for|für|pour|de|para)\s+)?"
    rf"|[-\s]+(?:{TOTAL_WORDS})[\s:*]*$|\s*\(\d+(?: \w+)?\)$"
)
LINE_FIELDS = {"product", "product_name", "category", *LINE_AMOUNTS}
PAGE_NUMBER = r"^(?:page|seite|p[aá]gina):? \d+(?: ?(?:of|von|sur|de|/) ?\d+)?$"
RULER = r"^(?:[-=_*+]{4,}|\(\d+ rows?(?: affected)?\))?$"


def filled_cells(table: Table) -> np.ndarray:
    return sum((~column.blank for column in table.columns.values()), np.zeros(len(table), np.int16))


def drop_non_rows(table: Table, findings: Findings) -> Table:
    """The table without blank rows, rulers, and the titles and headers that each page repeats."""
    filled = filled_cells(table)
    own, others, titles, rulers = np.zeros((4, len(table)), np.int16)
    for header, column in table.columns.items():
        own += column.among([header, header.upper(), header.lower()])
        if len(table.columns) <= 200:
            others += column.among(table.headers)
        if table.titles:
            titles += column.among(table.titles)
        rulers += column.matches(RULER)
    repeated = (own >= min(2, len(table.columns))) & (own * 2 > filled)
    moved = (others >= 3) & (others * 2 > filled) & (others > own)
    if moved.any():
        raise InputError(
            f"{table.place(moved.argmax())}: a second table starts, with its columns in another "
            "order. Save each table as a file of its own."
        )
    blank = rulers == len(table.columns)
    short = (filled <= 2) & ~blank
    paged = np.zeros(len(table), bool)
    for column in table.columns.values() if short.any() else ():
        paged |= column.matches(PAGE_NUMBER) & short
    titled = ((titles == filled) | _page_titles(table, repeated)) & short
    reasons = {"repeated header": repeated | titled, "page number": paged}
    return table.take(findings.set_aside(table, reasons) & ~blank)


def _page_titles(table: Table, repeated: np.ndarray) -> np.ndarray:
    """The rows above each repeated header, as far up as they are the same on every page."""
    found, rows = np.zeros(len(table), bool), np.flatnonzero(repeated) - 1
    while len(rows) > 1 and rows[0] >= 0:
        if any(np.ptp(column.codes[rows]) for column in table.columns.values()):
            break
        found[rows] = True
        rows = rows - 1
    return found


def read_vouchers(roles: Roles, totals: np.ndarray) -> np.ndarray:
    """In a day book such as Tally's, a dated row names the customer and sums up the rows below it,
    which name products in the same column. Returns which rows are such headings.
    """
    table, named, date = roles.table, roles.column("customer"), roles.column("date")
    nothing = np.zeros(len(table), bool)
    if not named or not date or roles.get("product", roles["customer"]) != roles["customer"]:
        return nothing
    heads = ~date.blank & ~totals
    items = date.blank & ~named.blank & ~totals
    if not heads.any() or items.sum() < heads.sum():
        return nothing
    voucher = np.cumsum(heads)
    for _, header in candidates(table, "revenue"):
        amount = rough_amounts(table[header])
        sums = np.bincount(voucher, amount * items)[1:]
        if np.mean((np.abs(sums - amount[heads]) <= 0.051) & (sums != 0)) >= 0.8:
            above = np.r_[-1, np.flatnonzero(heads)][voucher]
            handed = {
                roles[role]: table[roles[role]] for role in ("date", "order") if role in roles
            }
            handed[HEADING] = named
            roles.table = table.having({h: column.pick(above) for h, column in handed.items()})
            roles["product"], roles["customer"] = roles["customer"], HEADING
            return heads & (np.r_[0, sums][voucher] != 0)
    return nothing


def read_headings(roles: Roles, totals: np.ndarray) -> np.ndarray:
    """Where rows are grouped under customer or product headings, make a column of those.

    Returns which rows are headings.
    """
    table = roles.table
    nothing = np.zeros(len(table), bool)
    party = next((role for role in ("customer", "product") if roles.open(role)), None)
    if party is None and "product" not in roles.chosen and "memo" in roles["product"].lower():
        party = "product"  # QuickBooks' report by product names the item only in its headings
    party = next((role for role, header in roles.chosen.items() if header == HEADING), party)
    if party is None:
        return nothing
    amounts = [c.header for m in ("revenue", "quantity", "price") for c in candidates(table, m)]
    amounts += [header for role, header in roles.items() if role in NUMERIC]
    priced = np.any([table[header].matches(r"^\D{0,5}\d") for header in amounts] or [nothing], 0)
    headings = ~priced & ~totals & (filled_cells(table) <= 3)
    if not (priced.any() and headings[: priced.argmax()].any()):
        return nothing
    marks = np.flatnonzero(headings | totals)
    cells = [[text for c in table.columns.values() if (text := c[row])] for row in marks]
    groups = _groups(cells, totals[marks].tolist(), party)
    under = np.searchsorted(marks, np.arange(len(table)), side="right") - 1
    ids, names = (Column.of([group[part] for group in groups]).pick(under) for part in (0, 1))
    roles.table = table.having({HEADING: ids} | ({HEADING_NAME: names} if names.filled else {}))
    roles[party] = HEADING
    if names.filled:
        roles[f"{party}_name"] = HEADING_NAME
    return headings


def _groups(rows: list[list[str]], is_total: list[bool], party: str) -> list[tuple[str, str]]:
    """For each heading or total, the id and name of the group that the rows below it are in."""
    parsed = [_heading(cells) for cells in rows]
    names_party = [bool({party, f"{party}_name"} & set(meanings(label))) for label, *_ in parsed]
    closes = [
        fold(AROUND_NAME.sub("", cells[0])) if total else None
        for cells, total in zip(rows, is_total, strict=True)
    ]
    closed = set(closes)
    stack: list[tuple[str, str]] = []
    groups = []
    labelled = any(names_party)
    for (_, key, name), own, close in zip(parsed, names_party, closes, strict=True):
        if close is not None:
            opened = [fold(key) for key, _ in stack]
            del stack[opened.index(close) if close in opened else len(stack) :]
        elif own or not labelled:
            # A heading lies within another only if that one's own total is still to come.
            while stack and fold(stack[-1][0]) not in closed:
                stack.pop()
            stack.append((key, name))
        path = stack if party == "customer" else stack[-1:]
        groups.append((":".join(key for key, _ in path), stack[-1][1] if stack else ""))
    return groups


def _heading(cells: list[str]) -> tuple[str, str, str]:
    """The label, id and name in cells such as "Customer:", "1001", "Acme"."""
    label, colon, rest = cells[0].partition(":")
    if (colon or len(cells) > 1) and meanings(label):
        cells = [text for text in (rest.strip(), *cells[1:]) if text] or [""]
    else:
        label = ""
    key = re.sub(r"\s*\(\d+(?: records?)?\)$", "", cells[0])
    name = cells[1] if len(cells) > 1 and not is_figure(cells[1]) else ""
    return label, key, name


def fill_down(roles: Roles, skipped: np.ndarray, findings: Findings) -> None:
    """Hand what stands only on the first line of an order or a customer to its other lines."""
    customer, product, order, date = map(roles.column, ("customer", "product", "order", "date"))
    if customer is None or product is None:
        return
    _fill_products(roles, ~customer.blank & ~skipped, findings)
    sale = sold_rows(roles, skipped) & ~skipped
    heads = [column.blank for column in (customer, order, date) if column is not None]
    following = sale & np.all(heads, axis=0)
    if order is not None:
        # One stray row without any of them is no pattern; orders that are all like this are.
        if following.any() and np.count_nonzero(following) * 2 > np.count_nonzero(
            sale & order.blank
        ):
            once = order.counts[order.codes[sale & ~order.blank]].max(initial=0) <= 1
            _fill(roles, following & once, ~order.blank & ~skipped)
        order = roles.table[roles["order"]]
        same = np.r_[False, order.codes[1:] == order.codes[:-1]] & ~order.blank
        _fill(roles, same & sale, ~same)
    customer = roles.table[roles["customer"]]
    orphans = sale & customer.blank
    named = ~customer.blank & ~skipped
    if not orphans.any() or not named[: orphans.argmax()].any():
        return
    headed = not (named & sale).any()
    in_step = date is not None and order is None and np.array_equal(orphans, sale & date.blank)
    once = np.bincount(customer.codes[named]).max() == 1
    often = np.count_nonzero(orphans) / np.count_nonzero(sale)
    outline = once and (often >= 0.4 or np.count_nonzero(skipped) >= np.count_nonzero(named))
    if headed or outline or (in_step and often > 0.1):
        _fill(roles, orphans, named, all_fields=in_step)
        (findings.note if headed else findings.warn)(
            f"{roles.table.name} names each customer only once above its lines, so "
            f"{counted(np.count_nonzero(orphans), 'line')} took the customer from above."
        )


def _fill_products(roles: Roles, bought: np.ndarray, findings: Findings) -> None:
    """An outline by product names each one only beside its first customer."""
    product = roles.table[roles["product"]]
    orphans = bought & ~sold_rows(roles, bought)
    named = bought & ~product.blank
    # Subtotals without a label also lack a product, but seldom follow each other.
    if (orphans[1:] & orphans[:-1]).sum() < 0.3 * bought.sum() or not named[
        : orphans.argmax()
    ].any():
        return
    if named.sum() > 1 and np.bincount(product.codes[named]).max() == 1:
        rows = np.arange(len(product))
        above = np.maximum.accumulate(np.where(named, rows, 0))
        filled = product.take(np.where(orphans, above, rows))
        roles.table = roles.table.having({roles["product"]: filled})
        findings.warn(
            f"{roles.table.name} names each product only once above its lines, so "
            f"{counted(orphans.sum(), 'line')} took the product from above."
        )


def _fill(roles: Roles, targets: np.ndarray, sources: np.ndarray, all_fields: bool = True) -> None:
    """Fill the targets' empty cells from the nearest source row above, but never an amount."""
    table = roles.table
    nearest = None
    filled = {}
    for header, column in table.columns.items():
        own = {role for role, taken in roles.items() if taken == header} or set(meanings(header))
        if own & LINE_FIELDS:
            continue
        if column.filled in (0, 1) or not (all_fields or own - {"date", "order"}):
            continue
        if nearest is None:
            rows = np.arange(len(table), dtype=np.int32)
            nearest = np.maximum.accumulate(np.where(sources, rows, -1))
        gaps = targets & column.blank & (nearest >= 0) & ~column.blank[nearest]
        if gaps.any():
            filled[header] = column.take(np.where(gaps, nearest, rows))
    roles.table = table.having(filled)
