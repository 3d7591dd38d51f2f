"""Rows that may not be sales: lost and open deals, quotes, and cancelled orders."""

from itertools import groupby

import numpy as np

from db.common.errors import InputError
from db.common.languages import cell_pattern
from db.common.text import counted
from db.intake.interpreting.choices import EVERY_ROW, Answer, Condition, Unclear
from db.intake.interpreting.columns.roles import YES, Roles, candidates
from db.intake.interpreting.findings import Doubt, Findings, Reading, header_named, listed
from db.intake.interpreting.headers.meanings import evidence, has_term, is_term, squeeze
from db.intake.reading.ids import clean_ids, fold
from db.intake.reading.table import Column

WON = rf"(?:^|\PL|closed){cell_pattern('won')}(?:\PL|$)"
LOST = rf"(?:^|\PL|closed){cell_pattern('lost')}(?:\PL|$)"
OPEN_DEAL = cell_pattern("open_deal")
DRAFT = cell_pattern("draft")
NOT_YET = f"^(?:{DRAFT}|{cell_pattern('not_yet')})"
CANCELLED = cell_pattern("cancelled")
INVOICE = cell_pattern("invoice")
SALE = f"{INVOICE}|{cell_pattern('sale')}"
BEFORE_INVOICE = f"^{cell_pattern('before_invoice')}$"
ONLY_SALE = f"^(?:{cell_pattern('only_sale')}|(?:\\pL+ )?{INVOICE}\\pL?)$"
NO_SALE = f"^{cell_pattern('no_sale')}$"
ONLY_CANCELLED = f"^{CANCELLED}\\pL*$"
DONE = f"^{cell_pattern('done')}$"
ACTUAL = f"^{cell_pattern('actual')}$"
OTHER_FIGURE = f"^{cell_pattern('other_figure')}$"
STATUS_PAIRS = (WON, LOST), (ACTUAL, OTHER_FIGURE), (DONE, ONLY_CANCELLED)
DOCUMENT_PAIRS = ((ONLY_SALE, NO_SALE),)
FEW_ROWS, FEW_SHARE = 3, 0.25  # so few cancelled rows get a warning and no question
MOST_STATUSES = 60
MOST_UNNAMED_STATUSES = 12  # in a column whose header does not call it one


def apply_where(roles: Roles, reading: Reading, findings: Findings) -> dict[str, np.ndarray]:
    """The rows that --where leaves out, by reason. Values of one header are alternatives."""
    table, stated = roles.table, []
    for condition in findings.choices.where:
        if header := header_named(table, condition.header):
            findings.used.add(condition)
            stated.append(condition._replace(header=header))
    earlier = [Condition(*condition) for condition in reading.memory.get("where", [])]
    earlier = [c for c in earlier if c.header in set(table.columns) - {s.header for s in stated}]
    if earlier:
        findings.note(
            f"{table.name}: as for an earlier file of this layout, {', '.join(map(str, earlier))}."
        )
    # A filter on a year or a branch is for one file; one on a status holds for the next too.
    lasting = [
        c
        for c in stated
        if evidence(c.header, "status", "document_type")
        or any(c.header in _by_content(roles, role) for role in ("status", "document_type"))
    ]
    reading.memory["where"] = earlier + lasting
    reasons = {}
    for header, group in groupby(sorted(earlier + stated), lambda condition: condition.header):
        conditions = [c for c in group if c.value != EVERY_ROW]
        wanted = [c.value for c in conditions if c.keep]
        keep = rows_among(table[header], wanted) if wanted else np.ones(len(table), bool)
        keep &= ~rows_among(table[header], [c.value for c in conditions if not c.keep])
        if not keep.any():
            raise InputError(
                f"No row of {table.name} has {' or '.join(map(str, conditions))}. "
                f'"{header}" holds {listed(table[header].texts, 12)}. Check --where.'
            )
        reasons[f"left out by {', '.join(map(str, conditions))}"] = ~keep
    return reasons


def rows_among(column: Column, values: list[str]) -> np.ndarray:
    column, wanted = clean_ids(column), {fold(value) for value in values}
    return column.among([text for text in column.texts if fold(text) in wanted])


def status_headers(roles: Roles, role: str) -> list[str]:
    if not roles.open(role):
        return [roles[role]] if role in roles else []
    found = candidates(roles.table, role, taken=roles.values())
    named = [header for _, header in found if len(roles.table[header].values) <= MOST_STATUSES]
    return list(dict.fromkeys(named + _by_content(roles, role)))


def check_status(roles: Roles, sales: np.ndarray, reading: Reading, findings: Findings) -> None:
    """Stop where many rows are no sales; warn of a few cancelled ones."""
    table = roles.table
    settled = {condition[0] for condition in reading.memory["where"]}
    settled |= {header_named(table, condition.header) for condition in findings.choices.where}
    statuses = status_headers(roles, "status")
    _warn_of_cancel_dates(roles, settled, reading, findings)
    for header in statuses + status_headers(roles, "document_type"):
        if header in settled:
            continue
        column = table[header].take(sales)
        won, unsold, cancelled = _classify(column, header, is_status=header in statuses)
        doubtful = unsold | cancelled
        if not doubtful.any():
            continue
        roles.setdefault("status", header)
        names = column.take(doubtful).texts
        count = np.count_nonzero(doubtful)
        remedy = " ".join(f"--where '{header}!={name}'" for name in names[:8])
        if not won.any() and not unsold.any() and (count <= max(FEW_ROWS, FEW_SHARE * len(column))):
            findings.warn(
                f'{counted(count, "line")} with "{header}" {listed(names)} '
                f"{'was' if count == 1 else 'were'} loaded as sales. "
                f"To leave them out, load with {remedy}."
            )
            reading.doubts.append(_doubt(header, _leave_out(header, names)))
            continue
        if won.any():
            sold = column.take(won).texts
            remedy = " ".join(f'--where "{header}={name}"' for name in sold)
            only = Answer(
                f"Only {', '.join(sold)}", "where", "\n".join(f"{header}={s}" for s in sold)
            )
        else:
            only = _leave_out(header, names)
        raise Unclear(
            f'{table.name}: by "{header}", {count:,} of {len(column):,} rows are no sales: '
            f"{listed(names, 8)}.",
            [only, Answer("All rows are sales", "where", f"{header}={EVERY_ROW}")],
            f'Keep the sales with {remedy}, or every row with --where "{header}={EVERY_ROW}"',
        )


def _by_content(roles: Roles, role: str) -> list[str]:
    """Columns that, whatever their header, set sales against rows that are none."""
    pairs = STATUS_PAIRS if role == "status" else DOCUMENT_PAIRS
    return [
        header
        for header, column in roles.table.columns.items()
        if header not in roles.values() and 1 < len(column.values) <= MOST_UNNAMED_STATUSES
        if roles.open(role) and any(_mixes(column, *pair) for pair in pairs)
    ]


def _mixes(column: Column, first: str, second: str) -> bool:
    return bool(column.matches(first).any() and column.matches(second).any())


def _warn_of_cancel_dates(
    roles: Roles, settled: set[str | None], reading: Reading, findings: Findings
) -> None:
    for header, column in roles.table.columns.items():
        named = is_term(header, "cancel_date")
        if named and header not in settled and column.filled and column.blank.any():
            findings.warn(
                f'{counted(np.count_nonzero(~column.blank), "line")} with a date in "{header}" '
                f'were loaded as sales. To leave them out, load with --where "{header}=".'
            )
            reading.doubts.append(_doubt(header, Answer("Leave them out", "where", f"{header}=")))


def _doubt(header: str, leave_out: Answer) -> Doubt:
    keep = Answer("Keep them", "where", f"{header}={EVERY_ROW}")
    return Doubt(f'By "{header}", some lines may be no sales.', [leave_out, keep])


def _leave_out(header: str, names: list[str]) -> Answer:
    conditions = "\n".join(f"{header}!={name}" for name in names)
    return Answer(f"Leave out {', '.join(names)}", "where", conditions)


def _classify(
    column: Column, header: str, *, is_status: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which rows are won deals, which are not or not yet sales, and which were cancelled."""
    nothing = np.zeros(len(column), bool)
    if not is_status:
        # Without invoices beside it, "Payment" is a way to pay and no kind of document.
        unsold = column.matches(NOT_YET) & column.matches(SALE).any()
        sold = column.matches(ONLY_SALE).any()
        unsold |= column.matches(NO_SALE) & sold
        invoiced = sold or column.matches(INVOICE).any()
        return nothing, unsold | (column.matches(BEFORE_INVOICE) & invoiced), nothing
    if has_term(header, "cancelled"):
        return nothing, nothing, column.matches(YES)
    won = column.matches(YES if squeeze(header).endswith("won") else WON)
    if _mixes(column, ACTUAL, OTHER_FIGURE):
        won = column.matches(ACTUAL)
    if won.any():
        return won, ~won, nothing
    cancelled = column.matches(f"{CANCELLED}|^{DRAFT}$")
    cancelled &= ~column.matches(rf"^{cell_pattern('not')}\b")
    return nothing, column.matches(f"{LOST}|{OPEN_DEAL}|{NOT_YET}") & ~cancelled, cancelled
