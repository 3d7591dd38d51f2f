"""Which column plays which role: by its header, checked against what it holds."""

import re
from collections.abc import Callable, Container
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from db.intake.interpreting.choices import CONTACT_ROLES, CUSTOMER_ROLES, ROLES
from db.intake.reading.dates import date_part, is_dated
from db.intake.reading.header import is_figure
from db.intake.reading.meanings import HINTED, is_decoy, meanings, squeeze
from db.intake.reading.numbers import CODES, is_numeric
from db.intake.reading.table import Column, Table
from db.intake.reading.vocabulary import (
    FIRST_NAME,
    LAST_NAME,
    NEVER_A_PRODUCT,
    NEVER_A_SALE_DATE,
    NOT_A_KEY,
)

NUMERIC = {
    "revenue", "quantity", "price", "discount", "discount_percent", "discount_amount", "tax",
    "cost", "unit_cost", "profit", "turnover", "industry_growth", "employees", "latitude",
    "longitude", "debit", "credit", "price_base",
}  # fmt: skip
LINE_AMOUNTS = NUMERIC - set(CUSTOMER_ROLES)
LEDGER_ACCOUNT = re.compile(
    r"(?i)\b(?:sales|income|revenues?|receivable|erl[oö]se|ventes|ventas|ingresos|fees billed)\b"
)
COMPANY = re.compile(
    r"(?i)\b(?:gmbh|ag|kg|ltd|limited|llc|inc|corp|co|plc|s\.?a\.?(?:r\.?l|s)?|s\.?l|bv|srl)\b\.?$"
    r"|^[^@\s]+@[^@\s]+\.\w+$|^(?:c|cu|cust|customer|client|k|kd)[-_ ]?\d+$"
)
ARTICLE = re.compile(r"(?i)^(?:p|prod|product|sku|art|item|mat)[-_ ]?\d[-\w]*$")
ORDER_NUMBER = re.compile(r"(?i)^(?:#|(?:so|inv|ord|re|fa)[-/ ]?)\d[-/\d]*$")
WORDS = re.compile(r"\D+ \D+$")
KEY_WORD = re.compile(r"(?i)(?:id|key|code)$|^id[_ ]")
DATE_PARTS = {
    "year": r"(19|20)?\d\d", "quarter": "0?[1-4]", "month": r"[0-3]?\d", "week": r"[0-5]?\d",
    "day": r"[0-3]?\d",
}  # fmt: skip
FULL_NAME = "Full name"
LOOKED_AT = 200_000  # rows that suffice to see how two columns relate


class Candidate(NamedTuple):
    score: int
    header: str


def candidates(table: Table, meaning: str, *, taken: Container[str] = ()) -> list[Candidate]:
    """The columns that could mean this, the likeliest first."""
    found = [
        Candidate(meanings(header)[meaning], header)
        for header, column in table.columns.items()
        if meaning in meanings(header) and header not in taken
        if column.filled and _holds(column, meaning, meanings(header)[meaning])
    ]
    return sorted(found, key=lambda found: -found.score)


def _holds(column: Column, meaning: str, score: int) -> bool:
    if meaning in NUMERIC:
        return is_numeric(column) and (score > HINTED or not is_dated(column))
    if meaning == "date":
        return is_dated(column, plain_numbers=True)
    if meaning in DATE_PARTS:
        return column.share(lambda text: re.fullmatch(DATE_PARTS[meaning], date_part(text))) > 0.5
    if meaning in ("customer", "customer_name") and score < 78:
        if column.share(ORDER_NUMBER.match) > 0.5:  # Shopify calls its order number Name
            return False
        return score < 68 or column.share(LEDGER_ACCOUNT.search) <= 0.5
    return True


def determines(key: Column, other: Column) -> float:
    """The share of rows on which `other` is as on another row with the same key."""
    rows = ~(key.blank | other.blank)[:LOOKED_AT]
    keys, values = key.codes[:LOOKED_AT][rows], other.codes[:LOOKED_AT][rows]
    if not len(keys):
        return 0
    last = np.zeros(len(key.values), np.int32)
    last[keys] = values
    repeats = len(keys) - np.count_nonzero(np.bincount(keys))
    return 1 - np.count_nonzero(last[keys] != values) / repeats if repeats else 1


class Roles(dict[str, str]):
    """Role to header, filled in as the columns are found. The user's choices come first."""

    def __init__(self, table: Table, chosen: dict[str, str]) -> None:
        super().__init__({role: header for role, header in chosen.items() if header})
        self.table = table
        self.chosen = chosen

    def open(self, role: str) -> bool:
        return role not in self and role not in self.chosen

    def free(self, meaning: str) -> list[Candidate]:
        # An email address may be the customer's id as well.
        taken = [header for role, header in self.items() if role not in CONTACT_ROLES]
        return candidates(self.table, meaning, taken=taken)

    def settle(self, role: str, *, least: int = 0, test: Callable[[Column], object] = len) -> None:
        """Give the role to the likeliest free column, preferring those that are filled in."""
        if self.open(role):
            found = [c for c in self.free(role) if c.score >= least and test(self.table[c.header])]
            fullest = max((self.table[c.header].filled for c in found), default=0)
            for candidate in found:
                if self.table[candidate.header].filled >= 0.8 * fullest:
                    self[role] = candidate.header
                    return

    def column(self, role: str) -> Column | None:
        return self.table[self[role]] if role in self else None


def find_sales_roles(table: Table, chosen: dict[str, str]) -> Roles:
    """Every role of a sales table but those of money, which `revenue` settles."""
    roles = Roles(table, chosen)
    roles.settle("order", least=80, test=lambda column: not is_dated(column) or is_numeric(column))
    if roles.open("order"):
        _by_content(roles, "order", lambda column: column.share(ORDER_NUMBER.match) > 0.9)
    for party in ("customer", "product"):
        find_party(roles, party)
    if "customer" in roles and roles.open("customer_name"):
        _find_name(roles, "customer", least=0)
    roles.settle("order")
    _find_date(roles)
    for role in ("quantity", "price", "currency"):
        roles.settle(role)
    if roles.open("currency"):
        for header, column in table.columns.items():
            if header not in roles.values() and _holds_currencies(column):
                roles.setdefault("currency", header)
    return roles


def _holds_currencies(column: Column) -> bool:
    return len(column.values) < 40 and column.share(CODES.split().__contains__) > 0.99


def with_full_name(table: Table) -> Table:
    """First and last name as one further column."""
    parts = [
        next((c for h, c in table.columns.items() if re.fullmatch(part, squeeze(h))), None)
        for part in (FIRST_NAME, LAST_NAME)
    ]
    if parts[0] is None or parts[1] is None or FULL_NAME in table.columns:
        return table
    first, last = (column.values.take(column.codes) for column in parts if column is not None)
    return table.having({FULL_NAME: Column.of(pc.binary_join_element_wise(first, last, " "))})


def find_party(roles: Roles, party: str) -> None:
    """The id and the name of customers or products. A name serves as id where there is none."""
    table, name_role = roles.table, f"{party}_name"
    if roles.open(party):
        ids, names = roles.free(party), roles.free(name_role)
        if len(ids + names) > 1:
            ids = [found for found in ids if not _numbers_lines(table[found.header], roles)]
            ids = _recurring(ids, names, table)
        if party == "customer":
            unfit = _sparse([found for found in ids + names if found.score >= 60], roles)
            unfit += _constant(ids + names, table)
            ids, names = ([c for c in found if c not in unfit] for found in (ids, names))
        # A bare "Customer" beside "Account No" is the name, so the latter is the id.
        best = max(ids[:1] + names[:1], default=None, key=lambda found: found.score)
        if best and not (best in ids and is_numeric(table[best.header])):
            least = 40 if party == "product" and best.score <= 80 else 68
            rivals = (c for c in ids if c != best and c.score >= least)
            twins = (c for c in rivals if _is_id_of(table[c.header], table[best.header]))
            best = next(twins, best) if best.score < 95 else best
        if best and party == "product":
            best = next((c for c in ids if _is_finer(c, best, table)), best)
        if best:
            roles[party] = best.header
        elif name_role in roles:
            roles[party] = roles[name_role]
    if party in roles and roles.open(name_role):
        _find_name(roles, party, least=51 if party == "customer" else 0)


def _sparse(found: list[Candidate], roles: Roles) -> list[Candidate]:
    """Columns such as a shop's Company, which many orders leave empty while another is filled."""
    if len(found) < 2 or found[0].score >= 88:
        return []
    order = roles.column("order")
    filled = (~roles.table[candidate.header].blank for candidate in found)
    orders = [len(np.unique(order.codes[rows])) if order else rows.sum() for rows in filled]
    fullest = max(orders)
    return [c for c, n in zip(found, orders, strict=True) if c.score < 88 and n < 0.8 * fullest]


def _recurring(ids: list[Candidate], names: list[Candidate], table: Table) -> list[Candidate]:
    """Without the ids that are new on every line, such as a shop's Order Item Id."""
    distinct = {c.header: len(table[c.header].values) for c in ids + names}
    rivals = [c for c in ids + names if c.score >= 80 and distinct[c.header] * 2 < len(table)]
    if len(table) < 20 or not rivals:
        return ids
    return [c for c in ids if distinct[c.header] < len(table) or "item" not in squeeze(c.header)]


def _constant(found: list[Candidate], table: Table) -> list[Candidate]:
    """Columns such as Company that name the seller on every row, while another one varies."""
    same = [c for c in found if len(table[c.header].values) == 1]
    return [c for c in same if c.score < 88] if len(table) >= 20 and same != found else []


def _is_finer(rival: Candidate, best: Candidate, table: Table) -> bool:
    """Of two headers that fit as well, one may be a product group, as Epicor's ProdCode is."""
    fine, coarse = table[rival.header], table[best.header]
    many = 3 * len(coarse.values) <= len(fine.values) < len(fine) / 2
    return rival.score == best.score and many and determines(fine, coarse) == 1


def _is_id_of(key: Column, name: Column) -> bool:
    coded = key.share(lambda text: re.search(r"\d|@|^\S+$", text)) > 0.8
    return coded and determines(key, name) >= 0.6 and determines(name, key) >= 0.8


def _find_name(roles: Roles, party: str, *, least: int) -> None:
    key = roles.table[roles[party]]
    if party == "customer" and key.share(WORDS.match) > 0.5:
        least = 77  # the id is a name already, and a weaker header names a contact
    bare = [found for found in roles.free(party) if found.score in (90, 85, 78, 68)]
    for score, header in sorted(roles.free(f"{party}_name") + bare, key=lambda c: -c.score):
        column = roles.table[header]
        sure = score >= 80 and f"{party}_name" in meanings(header)
        if len(column.values) == 1 and len(key.values) > 2:
            continue  # the seller's own name
        if score >= least and not is_numeric(column) and (sure or determines(key, column) >= 0.6):
            roles[f"{party}_name"] = header
            return


def _numbers_lines(column: Column, roles: Roles) -> bool:
    """Whether a column such as SAP's Item holds positions within the order: 10, 20, 30."""
    if not all(text.isdecimal() and len(text) < 8 for text in column.sample):
        return False
    steps = sorted({int(text) for text in column.sample})
    order = roles.column("order")
    if order is None or not steps[0] or any(step % steps[0] for step in steps):
        return False
    starts = column.codes[np.r_[True, order.codes[1:] != order.codes[:-1]] & ~column.blank]
    return len(starts) > 1 and np.bincount(starts).max() >= 0.9 * len(starts)


def _find_date(roles: Roles) -> None:
    def possible(header: str) -> bool:
        return not re.search(NEVER_A_SALE_DATE, squeeze(header))

    if not roles.open("date"):
        return
    if not {"year", "month"} & set(roles.chosen):
        roles.settle("date", least=31)
    if "date" in roles:
        return
    split = Roles(roles.table, roles.chosen | roles)
    for part in ("year", "month", "day"):
        split.settle(part)
    for part in ("week", "quarter"):
        if not {"month", "week"} & set(split):
            split.settle(part)
    dated = [
        header
        for header, column in roles.table.columns.items()
        if header not in roles.values() and possible(header)
        if is_dated(column, plain_numbers="date" in meanings(header))
    ]
    dated.sort(key=lambda h: (is_decoy(h, "date"), -meanings(h).get("date", 0)))
    exact = dated and not is_decoy(dated[0], "date") and not roles.chosen.get("year")
    if "year" in split and ({"month", "day"} <= set(split) or not exact):
        roles.update(split)
    elif dated:
        roles["date"] = dated[0]
    else:  # so that the load stops at its cells, rather than going on without dates
        named = (h for h in roles.table.headers if meanings(h).get("date", 0) >= 95)
        named = (h for h in named if not re.search("(?<!date)time$|^day$", squeeze(h)))
        if header := next((h for h in named if roles.table[h].matches("[1-9]").any()), None):
            roles["date"] = header


def guess_parties(roles: Roles) -> list[str]:
    """Find a customer or product that no header names, by content. Returns the roles guessed."""
    before = set(roles)
    for party, pattern in (("customer", COMPANY), ("product", ARTICLE)):
        if roles.open(party):
            _by_content(roles, party, lambda column, p=pattern: column.share(p.search) > 0.4)  # type: ignore[misc]
    if roles.open("product") and (groups := roles.free("category")):
        roles["product"] = max(groups, key=lambda c: len(roles.table[c.header].values)).header
    if roles.open("product") and len(keys := _keys_of_things(roles)) == 1:
        roles["product"] = keys[0]
    if roles.open("product") and "customer" in roles:
        _by_content(roles, "product", lambda column: column.share(is_figure) < 0.1)
    return [role for role in roles if role not in before]


def _keys_of_things(roles: Roles) -> list[str]:
    """Id columns of something unknown that recurs, and is no property of the order or customer."""
    owners = [column for column in map(roles.column, ("order", "customer")) if column]
    return [
        header
        for header, column in roles.table.columns.items()
        if header not in roles.values() and not meanings(header) and KEY_WORD.search(header)
        if not re.search(f"{NEVER_A_PRODUCT}|{NOT_A_KEY}", squeeze(header))
        if 1 < len(column.values) < len(column)
        if not any(len(o.values) < len(o) and determines(o, column) == 1 for o in owners)
    ]


def _by_content(roles: Roles, role: str, test: Callable[[Column], bool]) -> None:
    fitting = [
        header
        for header, column in roles.table.columns.items()
        if header not in roles.values() and column.filled and not meanings(header)
        if not re.search(NOT_A_KEY, squeeze(header)) and test(column)
    ]
    if role == "order":
        fitting += [
            h for h in roles.table.headers if squeeze(h) in ("name", "id") and test(roles.table[h])
        ]
    if len(fitting) == 1 and fitting[0] not in roles.values():
        roles[role] = fitting[0]


def find_attributes(roles: Roles, kind: str) -> None:
    """The roles that describe a customer or a product, on their own table or on sales lines."""
    if kind != "products":
        for role in list(CUSTOMER_ROLES)[2:]:
            least = 60 if kind == "sales" and role in ("turnover", "industry") else 0
            if role == "region":
                roles.settle(role, test=lambda column: len(column.values) > 1)
            roles.settle(role, least=least)
    if kind == "products":
        for role in list(ROLES["products"])[3:]:
            roles.settle(role)


def find_levels(roles: Roles) -> list[str]:
    """The headers of the product hierarchy, the broadest first."""
    if roles.chosen.get("category") == "":
        return []
    table, product = roles.table, roles.table[roles["product"]]
    found = [c for c in roles.free("category") if determines(product, table[c.header]) >= 0.8]
    named = [c.header for c in found if c.score > 50]
    levels = named or [c.header for c in found]
    if "category" in roles:
        levels.append(roles["category"])
    levels.sort(key=lambda h: len(table[h].values) - ("" in table[h].texts))
    if levels:
        roles.setdefault("category", levels[0])
    return levels
