"""How to reach an account, whom it belongs to, and whether it is still open."""

import re
from collections.abc import Callable

import numpy as np

from db.common.languages import header_pattern
from db.common.text import strip_accents
from db.intake.interpreting.columns.parties import COMPANY
from db.intake.interpreting.columns.roles import NO, YES, Roles, is_flag
from db.intake.interpreting.headers.meanings import squeeze
from db.intake.reading.dates import is_dated
from db.intake.reading.ids import clean_ids, fold
from db.intake.reading.table import SAMPLE_SIZE, Column

UNCLEAR = -1.0  # unlike an empty cell, it overrules what an earlier table said

EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
PHONE = re.compile(r"(?:\D*\d){5}")
SALESFORCE_ACCOUNT = re.compile(r"001(?=.*[A-Za-z])[0-9A-Za-z]{12}(?:[0-9A-Za-z]{3})?$")
HUBSPOT_RECORD = re.compile(r"\d{8,}$")
MOST_CLASSES = 12  # so few numbers are the codes of classes, and match customers' ids by chance


def find_account_roles(roles: Roles, usable: Callable[[str], bool], *, standing: bool) -> None:
    """Settle these roles among the `usable` headers; `standing` adds `status` and `closed`.

    The column of ids may also be the address or the CRM's id.
    """
    table, key = roles.table, roles["customer"]
    free = [h for h in table.headers if h not in roles.values() and table[h].filled and usable(h)]

    def named(meaning: str, among: list[str] = free) -> list[str]:
        return [h for h in among if re.fullmatch(header_pattern("accounts", meaning), squeeze(h))]

    def holding(pattern: re.Pattern[str], headers: list[str]) -> list[str]:
        return [header for header in headers if table[header].share(pattern.match) > 0.5]

    parents = [header for header in named("parent") if not is_flag(table[header])]
    parents.sort(key=lambda header: not _names_companies(table[header], roles))
    found = {
        "phone": holding(PHONE, named("phone") + named("mobile")),
        "email": holding(EMAIL, named("email", [*free, key]) + named("contact")),
        "contact": [h for h in named("contact") if table[h].share(_is_person) > 0.5],
        "parent": parents + [h for h in named("group") if _names_companies(table[h], roles)],
        "crm_id": named("crm_id", [*free, key])
        + holding(HUBSPOT_RECORD, named("record_id", [*free, key]))
        + [h for h in holding(SALESFORCE_ACCOUNT, [key, *free]) if h not in parents],
    }
    if standing:
        found["status"] = [header for header in named("status") if not is_dated(table[header])]
        found["closed"] = [h for h in free if _says(squeeze(h)) != UNCLEAR and is_flag(table[h])]
    for role, headers in found.items():
        if headers and roles.open(role):
            roles[role] = headers[0]


def closed_rows(roles: Roles) -> np.ndarray | None:
    """Per row 1 if the account is closed, 0 if open, else `UNCLEAR` or NaN; None without a say."""
    if roles.chosen.get("closed") == "":
        return None
    columns = [(roles[role], role) for role in ("status", "closed") if role in roles]
    said = [_closed_by(roles.table[h], h, flags=role == "closed") for h, role in columns]
    return np.fmax.reduce(said) if said else None


def _closed_by(column: Column, header: str, *, flags: bool) -> np.ndarray:
    closed = np.array([_says(squeeze(text)) for text in column.texts])[column.codes]
    closed[column.blank] = np.nan
    if flags:
        means_open = _says(squeeze(header)) == 0
        closed[column.matches(YES)] = not means_open
        closed[column.matches(NO)] = means_open
        if not means_open:
            closed[column.blank] = 0
    return closed


def _says(words: str) -> float:
    for closed, meaning in ((1.0, "closed"), (0.0, "open")):
        if re.fullmatch(header_pattern("accounts", meaning), words):
            return closed
    return UNCLEAR


def _is_person(text: str) -> bool:
    return not re.search(r"[@\d]", text)


def _names_companies(column: Column, roles: Roles) -> bool:
    """Whether a group is a company, such as another customer, and no class such as "Retail"."""
    column = clean_ids(column)
    names = [clean_ids(c) for c in map(roles.column, ("customer", "customer_name")) if c]
    customers = {fold(text) for name in names for text in name.texts}
    many = len(column.values) > MOST_CLASSES

    def is_company(text: str) -> bool:
        is_customer = fold(text) in customers and (many or not text.isdecimal())
        return is_customer or (" " in text and bool(COMPANY.search(text)))

    def first_word(text: str) -> list[str]:
        return re.findall(r"[^\W\d]+", strip_accents(text).casefold())[:1] or [text]

    rows = np.flatnonzero(~column.blank)[:SAMPLE_SIZE]
    namesakes = [first_word(column[row]) == first_word(names[-1][row]) for row in rows]
    return column.share(is_company) > 0.5 or sum(namesakes) * 2 > len(rows)
