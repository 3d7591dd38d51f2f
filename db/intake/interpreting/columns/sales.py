"""The roles of a sales table."""

import re

import numpy as np

from db.intake.interpreting.choices import PARTIES
from db.intake.interpreting.columns.dates import find_date
from db.intake.interpreting.columns.parties import find_name, find_party
from db.intake.interpreting.columns.roles import (
    ORDER_NUMBER,
    Roles,
    counts_lines,
    is_rounded,
    settle_by_content,
)
from db.intake.interpreting.headers.meanings import evidence
from db.intake.interpreting.headers.tiers import Evidence, OrderTier
from db.intake.reading.currencies import CODES
from db.intake.reading.dates import is_dated
from db.intake.reading.numbers import is_numeric
from db.intake.reading.table import Column, Table

MOST_CURRENCIES = 40
DIGIT = re.compile(r"\d")


def find_sales_roles(table: Table, chosen: dict[str, str]) -> Roles:
    """Every role of a sales table but those of money, which `revenue` settles."""
    roles = Roles(table, chosen)
    roles.settle("order", least=OrderTier.BARE, test=_may_number_orders)
    if roles.open("order"):
        settle_by_content(roles, "order", lambda column: column.share(ORDER_NUMBER.match) > 0.9)
    if roles.open("order") and (header := _heads_its_rows(roles)):
        roles["order"] = header
    for party in PARTIES:
        find_party(roles, party)
    if "customer" in roles and roles.open("customer_name"):
        find_name(roles, "customer", least=0)
    roles.settle("order", test=lambda column: not is_rounded(column).any())
    find_date(roles)
    roles.settle("quantity")
    roles.settle("price", test=lambda column: not counts_lines(column, roles))
    roles.settle("currency")
    if roles.open("currency"):
        for header, column in table.columns.items():
            if header not in roles.values() and _holds_currencies(column):
                roles.setdefault("currency", header)
    return roles


def _may_number_orders(column: Column) -> bool:
    return (not is_dated(column) or is_numeric(column)) and not is_rounded(column).any()


def _heads_its_rows(roles: Roles) -> str | None:
    """A shop's first column numbers its orders, if their totals stand only where it changes."""
    header, column = next(iter(roles.table.columns.items()))
    if header in roles.values() or evidence(header) > Evidence.POSSIBLE or column.filled < 1:
        return None
    if column.share(DIGIT.search) < 1 or is_dated(column):
        return None
    first = np.r_[True, np.diff(column.codes) != 0]
    totals = (roles.table[found.header].blank for found in roles.free("revenue"))
    return header if not first.all() and any((blank != first).all() for blank in totals) else None


def _holds_currencies(column: Column) -> bool:
    return len(column.values) < MOST_CURRENCIES and column.share(CODES.split().__contains__) > 0.99
