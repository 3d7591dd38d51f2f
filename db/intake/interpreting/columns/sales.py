"""The roles of a sales table."""

from db.intake.interpreting.columns.dates import find_date
from db.intake.interpreting.columns.parties import find_name, find_party
from db.intake.interpreting.columns.roles import ORDER_NUMBER, Roles, settle_by_content
from db.intake.interpreting.headers.tiers import OrderTier
from db.intake.reading.dates import is_dated
from db.intake.reading.numbers import CODES, is_numeric
from db.intake.reading.table import Column, Table

MOST_CURRENCIES = 40


def find_sales_roles(table: Table, chosen: dict[str, str]) -> Roles:
    """Every role of a sales table but those of money, which `revenue` settles."""
    roles = Roles(table, chosen)
    roles.settle(
        "order",
        least=OrderTier.BARE,
        test=lambda column: not is_dated(column) or is_numeric(column),
    )
    if roles.open("order"):
        settle_by_content(roles, "order", lambda column: column.share(ORDER_NUMBER.match) > 0.9)
    for party in ("customer", "product"):
        find_party(roles, party)
    if "customer" in roles and roles.open("customer_name"):
        find_name(roles, "customer", least=0)
    roles.settle("order")
    find_date(roles)
    for role in ("quantity", "price", "currency"):
        roles.settle(role)
    if roles.open("currency"):
        for header, column in table.columns.items():
            if header not in roles.values() and _holds_currencies(column):
                roles.setdefault("currency", header)
    return roles


def _holds_currencies(column: Column) -> bool:
    return len(column.values) < MOST_CURRENCIES and column.share(CODES.split().__contains__) > 0.99
