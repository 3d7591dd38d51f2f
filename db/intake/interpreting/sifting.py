"""Setting aside the rows that make no line."""

import numpy as np

from db.common.errors import InputError
from db.common.text import counted
from db.intake.interpreting.choices import PARTIES
from db.intake.interpreting.columns.roles import candidates
from db.intake.interpreting.findings import Findings
from db.intake.interpreting.shape import Sales
from db.intake.reading.table import Column, Table

MOST_UNREADABLE = 0.1


def sift(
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
