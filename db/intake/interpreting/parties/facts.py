"""What a table or the sales lines say about customers and products.

Facts are a frame indexed by id. Its columns are named as in the database, or are a header behind
`LEVEL` (the product hierarchy) or `FURTHER` (any other attribute).
"""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from db.common.languages import cell_pattern
from db.intake.interpreting.choices import (
    ACCOUNT_ROLES,
    CONTACT_ROLES,
    FIRMOGRAPHIC_ROLES,
)
from db.intake.interpreting.columns.accounts import closed_rows, find_account_roles
from db.intake.interpreting.columns.attributes import find_levels
from db.intake.interpreting.columns.roles import NUMERIC, YES, Roles, determines
from db.intake.interpreting.headers.meanings import evidence, has_term, meanings
from db.intake.interpreting.headers.tiers import DiscontinuedTier
from db.intake.interpreting.values import Values
from db.intake.reading.dates import is_dated
from db.intake.reading.header import UNNAMED
from db.intake.reading.ids import clean_ids
from db.intake.reading.numbers import is_numeric
from db.intake.reading.table import Column

LEVEL, FURTHER = "level:", "further:"
RETIRED = cell_pattern("retired")
ALL_BUT_ALWAYS = 0.98


def combine(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Later facts overrule earlier ones; an empty cell overrules nothing."""
    merged = pd.DataFrame(index=pd.Index([], dtype=str))
    for frame in frames:
        if not len(merged) or not len(frame):
            merged = frame if len(frame) else merged
            continue
        ids = merged.index.union(frame.index, sort=False)
        merged, frame = merged.reindex(ids), frame.reindex(ids)
        for name, new in frame.items():
            old = merged.get(name, new)
            if old.dtype != new.dtype:  # numbers in one table, text in the other
                old, new = (side.astype(str).str.removesuffix(".0") for side in (old, new))
            merged[name] = new.fillna(old)
    return merged


def gather(
    party: str, ids: Column, roles: Roles, values: Values, rows: np.ndarray, days: np.ndarray | None
) -> pd.DataFrame:
    """Facts from the given rows, whose ids are `ids`. `days` is None for a table of its own.

    On sales lines a fact is the commonest value, but the rep is the latest.
    """
    table, on_lines = roles.table, days is not None
    wanted = {"name": roles.get(f"{party}_name")}
    if party == "customer":
        wanted |= {role: roles.get(role) for role in FIRMOGRAPHIC_ROLES}
    else:
        wanted |= {f"{LEVEL}{header}": header for header in find_levels(roles)}
        if not on_lines:
            wanted |= {role: roles.get(role) for role in ("price", "unit_cost")}
        wanted["discontinued"] = roles.get("discontinued") or _retired_status(roles, on_lines)
    repeated = CONTACT_ROLES if on_lines else ACCOUNT_ROLES  # they stay further attributes too
    taken = {*wanted.values(), *(header for role, header in roles.items() if role not in repeated)}
    for header, column in table.columns.items():
        spare = header not in taken and column.filled and not UNNAMED.match(header)
        if spare and (not on_lines or _describes(party, roles, header)):
            wanted[f"{FURTHER}{header}"] = header
    facts = pd.DataFrame(index=pd.Index(ids.values.to_pandas()))
    for name, header in ((name, header) for name, header in wanted.items() if header):
        column = table[header].take(rows)
        if name == "owner" and days is not None:
            picked = _last(ids, column, np.argsort(np.nan_to_num(days), kind="stable"))
            if determines(ids, column) < 1:
                values.findings.note(
                    f'Some accounts have several reps in "{header}". Each goes to the one who '
                    "sold last, unless a customer table names its rep."
                )
        else:
            picked = _commonest(ids, column)
        facts[name] = _typed(name, header, values, np.where(picked < 0, -1, rows[picked]))
    if party != "customer":
        return facts

    def commonest_rows(column: Column) -> np.ndarray:
        picked = _commonest(ids, column.take(rows))
        return np.where(picked < 0, -1, rows[picked])

    find_account_roles(roles, lambda h: f"{FURTHER}{h}" in wanted, standing=not on_lines)
    return facts.assign(**of_accounts(roles, commonest_rows, standing=not on_lines))


def of_accounts(
    roles: Roles, rows_of: Callable[[Column], np.ndarray], *, standing: bool
) -> dict[str, object]:
    """The facts of `ACCOUNT_ROLES`. `rows_of` gives each customer's row of a column, or -1."""
    texts = [*CONTACT_ROLES, "status"] if standing else CONTACT_ROLES
    columns = {role: column for role in texts if (column := roles.column(role))}
    found = {role: _texts(column.pick(rows_of(column))) for role, column in columns.items()}
    if standing and (closed := closed_rows(roles)) is not None:
        found["closed"] = closed[rows_of(roles.table[roles["customer"]])]
    return found


def _texts(column: Column) -> object:
    column = clean_ids(column) if is_numeric(column) else column
    return column.values.take(column.codes).to_pandas().mask(column.blank).array


def _describes(party: str, roles: Roles, header: str) -> bool:
    """Whether a further column of the sales lines is the same on all lines of a party."""
    table = roles.table
    key, column = table[roles[party]], table[header]
    if len(column.values) < 2 or len(table) < 1.5 * len(key.values) or is_dated(column):
        return False
    return not NUMERIC & set(meanings(header)) and determines(key, column) >= ALL_BUT_ALWAYS


def _retired_status(roles: Roles, on_lines: bool) -> str | None:
    found = (c.header for c in roles.free("status") if roles.table[c.header].matches(RETIRED).any())
    return None if on_lines else next(found, None)


def _last(ids: Column, column: Column, order: np.ndarray) -> np.ndarray:
    """For each id, the last row in `order` on which the column is filled, or -1."""
    order = order[~column.blank[order]]
    picked = np.full(len(ids.values), -1)
    picked[ids.codes[order]] = order
    return picked


def _commonest(ids: Column, column: Column) -> np.ndarray:
    rows = np.arange(len(ids))
    picked = _last(ids, column, rows)
    varies = np.zeros(len(ids.values), bool)
    varies[ids.codes[(column.codes != column.codes[picked][ids.codes]) & ~column.blank]] = True
    rows = rows[varies[ids.codes] & ~column.blank]
    pairs, _ = pd.factorize(
        ids.codes[rows].astype(np.int64) * len(column.values) + column.codes[rows]
    )
    counts = np.bincount(pairs)
    latest = np.zeros(len(counts), int)
    latest[pairs] = rows
    best_last = latest[np.lexsort((latest, counts))]
    picked[ids.codes[best_last]] = best_last
    return picked


def _typed(name: str, header: str, values: Values, rows: np.ndarray) -> object:
    column = values.table[header]
    if name == "discontinued":
        active = evidence(header, "discontinued") == DiscontinuedTier.ACTIVE
        flags = column.matches(f"{YES}|{RETIRED}") != active
        numbers = flags.astype(float)
    elif name == "industry_growth":
        numbers = values.fractions(header)
    elif name in NUMERIC or (name.startswith(FURTHER) and _is_quantity(header, values)):
        numbers = values.numbers(header, vital=name == "price")
    else:
        return _texts(column.pick(rows))
    return np.where(rows < 0, np.nan, numbers[rows])


def _is_quantity(header: str, values: Values) -> bool:
    column = values.table[header]
    if has_term(header, "not_a_measure") or not is_numeric(column) or column.matches(r"^0\d").any():
        return False
    unread = np.isnan(values.numbers(header, vital=False)) & ~column.among(["", "NA"])
    return not unread.any()
