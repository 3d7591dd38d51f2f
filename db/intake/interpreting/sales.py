"""From a sales table to lines: first its shape and columns, then its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from db.common.days import to_date
from db.common.errors import InputError
from db.common.text import counted
from db.intake.interpreting import facts
from db.intake.interpreting.choices import Answer, Unclear
from db.intake.interpreting.columns import (
    FULL_NAME,
    Roles,
    candidates,
    find_attributes,
    find_sales_roles,
    guess_parties,
    with_full_name,
)
from db.intake.interpreting.credits import choose_returns, credit_signs
from db.intake.interpreting.currency import currency_of_rows, exchange
from db.intake.interpreting.findings import Findings, Reading, header_named, listed
from db.intake.interpreting.joins import join_orders
from db.intake.interpreting.keys import Spellings
from db.intake.interpreting.kinds import guess_kind
from db.intake.interpreting.lines import Lines
from db.intake.interpreting.money.cost import read_cost, read_quantity
from db.intake.interpreting.money.figures import Figures
from db.intake.interpreting.money.revenue import ledger_sign, read_revenue, unit_of_amounts
from db.intake.interpreting.overlap import mix
from db.intake.interpreting.pivot import ask_if_pivot, names_period, unpivot
from db.intake.interpreting.rows import (
    HEADING,
    drop_non_rows,
    fill_down,
    read_headings,
    read_vouchers,
)
from db.intake.interpreting.status import apply_where, check_status
from db.intake.interpreting.totals import total_rows
from db.intake.interpreting.values import Values, complete_dates, date_from_sheets
from db.intake.reading.ids import clean_ids
from db.intake.reading.meanings import HINTED, is_decoy, meanings, squeeze
from db.intake.reading.table import Column, Table
from db.intake.reading.vocabulary import PLACE

PARTIES = ("customer", "product")
MOST_UNREADABLE = 0.1
LARGEST_AMOUNT = 1e15


@dataclass
class Sales:
    """A table in which every row is meant as a sale, with the ids of its parties."""

    roles: Roles
    reading: Reading
    ids: dict[str, Column]


def shape_sales(table: Table, orders: Sequence[tuple[Table, Reading]], findings: Findings) -> Sales:
    reading = findings.begin(table, "sales")
    table = complete_dates(drop_non_rows(table, findings))
    if orders:
        keys = (c for c in findings.choices.columns if c.role == "order" and c.kind != "orders")
        stated = next(filter(None, (header_named(table, choice.header) for choice in keys)), None)
        stated = stated or reading.memory.get("columns", {}).get("order")
        table = join_orders(table, orders, stated, findings)
    table = unpivot(with_full_name(table), reading, findings)
    if not len(table):
        raise InputError(f"{reading.name} has no rows of sales. Export it again.")
    reading.show(table)
    findings.choose_columns(table, reading)
    choose_returns(table, reading, findings)
    roles = reading.columns = find_sales_roles(table, reading.fixed | reading.chosen)
    date_from_sheets(roles)
    totals = total_rows(roles)
    headings = read_vouchers(roles, totals) | read_headings(roles, totals)
    if HEADING in roles.table.columns:
        reading.show(roles.table.take(~(totals | headings)))
    _require_parties(roles, findings)
    fill_down(roles, totals | headings, findings)
    reasons = {"total row": totals, "heading": headings} | apply_where(roles, reading, findings)
    roles.table = roles.table.take(findings.set_aside(table, reasons))
    if not len(roles.table):
        raise InputError(f"{reading.name} has only totals and headings. Export the single lines.")
    return Sales(roles, reading, {party: _ids(roles, party, findings) for party in PARTIES})


def _require_parties(roles: Roles, findings: Findings) -> None:
    table = roles.table
    if len(table.columns) == 1:
        raise InputError(
            f"{table.name} has only one column. Export it as Excel, or with commas, semicolons or "
            "tabs between the columns."
        )
    priced = {"revenue", "price", "quantity"} & set(roles)
    amounts = [found.header for found in candidates(table, "revenue")]
    only_total = all(h.lower().endswith("total") or names_period(h) for h in amounts)
    # With both parties, only columns of months or years count as a pivot.
    undated = "customer" in roles and not {"date", "year"} & set(roles)
    complete = "product" in roles and amounts and not undated
    if only_total and not (priced or complete or table.headless):
        ask_if_pivot(roles)
    guessed = guess_parties(roles)
    if "customer" in roles and roles["customer"] == roles.get("product"):
        raise InputError(
            f'"{roles["customer"]}" of {table.name} cannot be both the customer and the product. '
            "Name another column for one of them."
        )
    for party in PARTIES:
        if party not in roles:
            hint = "; if it stands in a table of orders, add that with --orders"
            hint = hint if party == "customer" else ""
            if (kind := guess_kind(table)) and kind != "sales" and not priced:
                hint = f"; if the file lists {kind}, give it after --{kind}"
            raise Unclear(
                f"{table.name} has no column that looks like the {party}. Its columns are "
                f"{listed(table.headers, 30)}.",
                [Answer(header, "column", f"sales.{party}={header}") for header in table.headers],
                f"Name it with --column {party}=HEADER{hint}",
            )
        header = roles[party]
        score = meanings(header).get(party, 100)
        weak = score == HINTED or (score <= 60 and re.match(PLACE, squeeze(header)))
        if party in guessed or ((weak or header == FULL_NAME) and party not in roles.chosen):
            findings.warn(f'No header names the {party}, so "{header}" was taken for it.')


def _ids(roles: Roles, party: str, findings: Findings) -> Column:
    """The id column; where a line has only a name, the id that goes with that name."""
    ids, names = clean_ids(roles.table[roles[party]]), roles.column(f"{party}_name")
    if ids.matches(r"^\d[.,]\d+E\+\d\d$").any():
        findings.warn(
            f'Excel has rounded long ids in "{roles[party]}" to figures such as 1.2E+12, so '
            f"different {party}s may count as one. Load the export as it was before Excel saved it."
        )
    if names is None:
        return ids
    nameless = ids.blank
    guests = ids.among(["0"])  # as shops number everyone without an account
    if guests.any() and len(names.take(guests).values) > 1:
        nameless = nameless | guests
    gaps = nameless & ~names.blank
    if not gaps.any():
        return ids
    row_of_name = np.full(len(names.values), -1)
    row_of_name[names.codes[~nameless]] = np.flatnonzero(~nameless)
    known = ids.pick(row_of_name[names.codes])
    findings.note(
        f'{counted(np.count_nonzero(gaps), "line")} without "{roles[party]}" went by '
        f'"{roles[f"{party}_name"]}".'
    )
    return ids.overlay(gaps, known.overlay(known.blank, names))


def read_sales(
    sales: Sales,
    spellings: dict[str, Spellings],
    catalogue: pd.DataFrame,
    currency: str | None,
    findings: Findings,
) -> tuple[Lines, dict[str, pd.DataFrame], str | None]:
    """The lines, what they say of each party, and their currency."""
    roles, table = sales.roles, sales.roles.table
    values = Values(table, sales.reading, findings)
    customer, product = (_respell(sales.ids[p], spellings[p], p, findings) for p in PARTIES)
    check_status(roles, ~product.blank, sales.reading, findings)
    figures = Figures(roles, values, customer, product, catalogue)
    revenue = read_revenue(figures)
    revenue[np.abs(revenue) > LARGEST_AMOUNT] = np.nan
    revenue *= ledger_sign(figures, revenue)
    quantity = read_quantity(figures, revenue)
    cost = read_cost(figures, revenue, quantity)
    signs = credit_signs(roles, revenue, sales.reading, findings)
    days, undated = values.days(roles)
    find_attributes(roles, "sales")
    keep = _sift(sales, customer, product, revenue, undated, findings)
    rows = np.flatnonzero(keep)
    factors, currency = exchange(
        currency_of_rows(roles, values).take(rows), table.name, currency, findings
    )
    factors = factors * unit_of_amounts(figures, revenue)
    order = clean_ids(table[roles["order"]]) if "order" in roles else Column.repeat("", len(table))
    lines = Lines(
        source=table.source.take(rows),
        customer=customer.take(rows),
        product=product.take(rows),
        order=order.take(rows),
        day=days[rows],
        # Adding zero turns the -0.0 of a free return into 0.0.
        revenue=((revenue * signs)[rows] * factors).round(6) + 0.0,
        quantity=np.where(signs < 0, -np.abs(quantity), quantity)[rows],
        cost=(np.where(signs < 0, -np.abs(cost), cost)[rows] * factors).round(6) + 0.0,
    )
    _warn_of_oddities(lines, roles, findings)
    _warn_of_copies(lines, roles, rows, findings)
    said = {
        party: facts.gather(party, getattr(lines, party), roles, values, rows, lines.day)
        for party in PARTIES
    }
    return lines, said, currency


def _respell(ids: Column, spellings: Spellings, party: str, findings: Findings) -> Column:
    spelled = spellings.of_lines(ids)
    if joined := len(ids.values) - len(spelled.values):
        findings.note(
            f"{counted(joined, f'{party} id')} that differ from another only in case or spaces "
            "were joined with it."
        )
    return spelled


def _sift(
    sales: Sales,
    customer: Column,
    product: Column,
    revenue: np.ndarray,
    undated: np.ndarray,
    findings: Findings,
) -> np.ndarray:
    """Set aside the rows that make no line, and refuse a file in which many are unreadable."""
    roles, table = sales.roles, sales.roles.table
    sources = (
        [roles["revenue"]] if "revenue" in roles else [roles.get("price"), roles.get("quantity")]
    )
    amounts = [header for header in sources if header]
    written = np.all([~table[header].blank for header in amounts], axis=0) if amounts else False
    if "revenue" not in roles and "price" not in roles:
        written = False  # the product table has no price for it
    shifted = np.zeros(len(table), bool)
    if table.shifted is not None:
        vital = (roles.get(role) for role in (*PARTIES, "date", "currency", "discount_percent"))
        last = max(table.headers.index(h) for h in (*amounts, *vital) if h)
        shifted = table.shifted <= last
    reasons = {
        "total or note": customer.blank & product.blank,
        "cells do not line up with the header": shifted,
        "part of another line": _parts(table) & (revenue == 0),
        "no customer": customer.blank,
        "no product": product.blank,
        "unreadable amount": np.isnan(revenue) & written,
        "no amount": np.isnan(revenue),
        "unreadable date": undated,
    }
    keep = findings.set_aside(table, reasons)
    seen = np.zeros(len(table), bool)
    for reason, marked in reasons.items():
        own, seen = marked & ~seen, seen | marked
        count = np.count_nonzero(own)
        if count and reason.startswith(("no ", "unreadable date")):
            findings.aside_revenue[reason] += float(np.nansum(revenue[own]))
        usual = reason == "no customer" and count * 2 < len(table)  # walk-in and guest sales
        if not count or usual or reason in ("total or note", "part of another line"):
            continue
        row = own.argmax()
        header = {"unreadable date": roles.get("date"), "unreadable amount": "".join(amounts[:1])}
        cell = f' ("{table[h][row][:40]}" in "{h}")' if (h := header.get(reason)) else ""
        message = f"{counted(count, 'row')} with {reason}, first at {table.place(row)}{cell}"
        message = message.replace("with cells", "whose cells")
        if not reason.startswith("no ") and count > max(MOST_UNREADABLE * len(table), 3):
            raise InputError(
                f"Too much is unreadable: {message}. Export the file again, or name the right "
                "columns with --column ROLE=HEADER."
            )
        findings.warn(f"Set aside {message}.")
    if not keep.any():
        taken = ", ".join(f'"{roles[r]}" as {r}' for r in (*PARTIES, "revenue") if r in roles)
        raise InputError(
            f"No row of {table.name} has a customer, a product and an amount, with {taken}. "
            "Name the right columns with --column ROLE=HEADER."
        )
    return keep


def _parts(table: Table) -> np.ndarray:
    """Magento lists the chosen size or colour of a product once more, under a parent line."""
    parents = [table[found.header].matches("[1-9]") for found in candidates(table, "parent_line")]
    return parents[0] if parents else np.zeros(len(table), bool)


def _warn_of_copies(lines: Lines, roles: Roles, rows: np.ndarray, findings: Findings) -> None:
    """A true repeated line has a number of its own. A join with, say, payments copies that too."""
    for _, header in roles.free("line_number")[:1]:
        number = roles.table[header].take(rows)
        parts = (lines.source, lines.order, lines.customer, lines.product, number)
        keys = mix(*(part.codes for part in parts), lines.revenue.view(np.uint64))
        copies = pd.Series(keys).duplicated().to_numpy() & ~number.blank & ~lines.order.blank
        if copies.any():
            findings.warn(
                f"{counted(copies.sum(), 'line')} with revenue {lines.revenue[copies].sum():,.2f} "
                f'repeat another down to the order and "{header}", first at '
                f"{roles.table.place(rows[copies.argmax()])}. All were counted: check the export."
            )


def _warn_of_oddities(lines: Lines, roles: Roles, findings: Findings) -> None:
    name, undated = roles.table.name, np.count_nonzero(np.isnan(lines.day))
    if undated == len(lines):
        findings.warn(f"{name} has no dates, so trends and purchase chances cannot be worked out.")
    elif undated:
        findings.warn(f"{name}: {counted(undated, 'line')} loaded without a date.")
    if undated < len(lines) and (last := to_date(np.nanmax(lines.day))) > date.today():
        findings.warn(f"{name} has dates in the future, up to {last}.")
    if "date" in roles and "date" not in roles.chosen and is_decoy(roles["date"], "date"):
        findings.warn(f'{name} has no order or invoice date, so "{roles["date"]}" was taken.')
    if lines.revenue.sum() < 0:
        findings.warn(
            f"The revenue of {name} is negative in total. If it writes sales as negative amounts, "
            "load it with --sign flip."
        )
