"""The shape of a sales table: its columns, and which of its rows are meant as sales."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from db.common.errors import InputError
from db.common.languages import term
from db.common.text import counted
from db.intake.interpreting.choices import PARTIES, Answer, Unclear
from db.intake.interpreting.columns.dates import complete_dates, date_from_sheets
from db.intake.interpreting.columns.parties import FULL_NAME, guess_parties, with_full_name
from db.intake.interpreting.columns.roles import Roles, candidates
from db.intake.interpreting.columns.sales import find_sales_roles
from db.intake.interpreting.documents.credits import choose_returns
from db.intake.interpreting.documents.status import apply_where
from db.intake.interpreting.findings import Findings, Reading, header_named, listed
from db.intake.interpreting.headers.meanings import meanings, squeeze
from db.intake.interpreting.headers.tiers import CustomerTier, Evidence
from db.intake.interpreting.layout.fill import fill_down
from db.intake.interpreting.layout.headings import HEADING, read_headings, read_vouchers
from db.intake.interpreting.layout.joins import join_orders
from db.intake.interpreting.layout.kinds import guess_kind
from db.intake.interpreting.layout.pivot import ask_if_pivot, names_period, unpivot
from db.intake.interpreting.layout.rows import drop_non_rows
from db.intake.interpreting.layout.totals import total_rows
from db.intake.reading.ids import clean_ids
from db.intake.reading.table import Column, Table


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
        score = meanings(header).get(party, Evidence.SURE)
        is_place = score <= CustomerTier.PLACE_ID and re.match(term("place"), squeeze(header))
        weak = score == Evidence.HINT or is_place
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
