"""Rows that may not be sales: lost and open deals, quotes, and cancelled orders."""

import re
from itertools import groupby

import numpy as np

from db.common.errors import InputError
from db.common.text import counted
from db.intake.interpreting.choices import EVERY_ROW, Answer, Condition, Unclear
from db.intake.interpreting.columns import Roles, candidates
from db.intake.interpreting.findings import Doubt, Findings, Reading, header_named, listed
from db.intake.reading.ids import clean_ids, fold
from db.intake.reading.meanings import meanings, squeeze
from db.intake.reading.table import Column

WON = r"(?:^|\b|closed)(?:won|gewonnen|gagn[ée]e?|ganad[oa])\b"
LOST = r"(?:^|\b|closed)(?:lost|verloren|perdue?|perdid[oa])\b"
STAGE = r"prospect|qualif|negotiat|proposal|engaging|verhandlung|n[ée]gocia"
NOT_YET = (
    r"^(?:quot|estimate|draft|entwurf|angebot|devis|brouillon|presupuesto|borrador|pro ?forma"
    r"|(?:sales )?quote|payment$|deposit$|bill$|expense$|purchase order)"
)
CANCELLED = (
    r"cancel|void|storn|annul|anulad|refunded|returned|rejected|declined|failed|deleted|abgelehnt"
    r"|rembours|reembols|erstattet"
)
INVOICE = r"invoice|receipt|sale|order|rechnung|auftrag|fa[ck]tu|fattura|commande|pedido"
BEFORE_INVOICE = (
    r"^(?:(?:sales )?order|auftrag(?:sbestätigung)?|lieferschein|delivery note|pedido|albar[aá]n"
    r"|(?:bon de )?(?:commande|livraison))$"
)
ACTUAL = r"^(?:actuals?|ist|r[ée]el|r[ée]alis[ée]|real|(?:net )?sales|revenue|umsatz|vent[ae]s)$"
OTHER_FIGURE = (
    r"^(?:budget|forecast|plan|target|prognose|pr[ée]vision|presupuesto|quantity|units|menge|absatz"
    r"|qty|anzahl|profit|cogs)$"
)
YES = r"^(?:1|1\.0|-1|true|t|yes|y|x|ja|j|wahr|oui|vrai|s[ií]|verdadero)$"
FEW = 0.25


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
        if {"status", "document_type"} & set(meanings(c.header)) or c.header in _by_content(roles)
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
    return [header for _, header in found if len(roles.table[header].values) <= 60]


def check_status(roles: Roles, sales: np.ndarray, reading: Reading, findings: Findings) -> None:
    """Stop where many rows are no sales; warn of a few cancelled ones."""
    table = roles.table
    settled = {condition[0] for condition in reading.memory["where"]}
    settled |= {header_named(table, condition.header) for condition in findings.choices.where}
    statuses = status_headers(roles, "status")
    if roles.open("status"):
        statuses += [h for h in _by_content(roles) if h not in statuses]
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
        if not won.any() and not unsold.any() and (count <= 3 or count <= FEW * len(column)):
            findings.warn(
                f'{counted(count, "line")} with "{header}" {listed(names)} were loaded as sales. '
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


def _by_content(roles: Roles) -> list[str]:
    """Columns that, whatever their header, set won against lost or actual against planned."""
    return [
        header
        for header, column in roles.table.columns.items()
        if header not in roles.values() and 1 < len(column.values) <= 12
        if _mixes(column, WON, LOST) or _mixes(column, ACTUAL, OTHER_FIGURE)
    ]


def _mixes(column: Column, first: str, second: str) -> bool:
    return bool(column.matches(first).any() and column.matches(second).any())


def _warn_of_cancel_dates(
    roles: Roles, settled: set[str | None], reading: Reading, findings: Findings
) -> None:
    for header, column in roles.table.columns.items():
        named = re.fullmatch(
            "cancel+ed(?:at|on)|cancel+(?:ation)?date|stornodatum", squeeze(header)
        )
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
        unsold = column.matches(NOT_YET) & column.matches(INVOICE).any()
        invoiced = column.matches("invoice|rechnung|factur").any()
        return nothing, unsold | (column.matches(BEFORE_INVOICE) & invoiced), nothing
    if re.search(CANCELLED, squeeze(header)):
        return nothing, nothing, column.matches(YES)
    won = column.matches(YES if squeeze(header).endswith("won") else WON)
    if _mixes(column, ACTUAL, OTHER_FIGURE):
        won = column.matches(ACTUAL)
    if won.any():
        return won, ~won, nothing
    cancelled = column.matches(f"{CANCELLED}|^(?:draft|entwurf|brouillon|borrador)$")
    cancelled &= ~column.matches(r"^(?:not?|non|nicht)\b")
    return nothing, column.matches(f"{LOST}|{STAGE}|{NOT_YET}") & ~cancelled, cancelled
