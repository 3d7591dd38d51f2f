"""Customer and product tables."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from db.common.text import counted
from db.intake.interpreting.choices import Answer, Unclear
from db.intake.interpreting.columns.attributes import find_attributes
from db.intake.interpreting.columns.parties import find_party, with_full_name
from db.intake.interpreting.columns.roles import Roles
from db.intake.interpreting.findings import Findings, Reading, listed
from db.intake.interpreting.headers.meanings import evidence
from db.intake.interpreting.headers.tiers import Evidence
from db.intake.interpreting.layout.joins import join_lookup, key_column
from db.intake.interpreting.layout.rows import drop_non_rows
from db.intake.interpreting.layout.totals import TOTAL_WORDS
from db.intake.interpreting.parties import facts
from db.intake.interpreting.parties.keys import Spellings
from db.intake.interpreting.values import Values
from db.intake.reading.ids import clean_ids, fold, zeros_as_in
from db.intake.reading.table import IN_PLACE, Table


def read_parties(
    party: str,
    tables: Sequence[Table],
    sold: Collection[str],
    spellings: Spellings,
    findings: Findings,
) -> pd.DataFrame:
    """The facts in one party's tables. `sold` are its ids in the sales, old and new."""
    kind = f"{party}s"
    known = {fold(text) for text in sold} if tables else set()
    keyed: list[tuple[Roles, Reading]] = []
    # A list of categories or industries has no id of the party, and explains a wider table.
    for table in sorted(tables, key=lambda table: not _names(table, party)):
        reading = findings.begin(table, kind)
        findings.choose_columns(table, reading)
        table = drop_non_rows(table, findings)
        if party == "customer":
            table = with_full_name(table)
        if (
            not _names(table, party)
            and party not in reading.chosen
            and _explain(keyed, table, reading)
        ):
            continue
        roles = reading.columns = Roles(table, reading.chosen)
        if party not in roles:
            if not (key := key_column(roles, party, known)):
                raise Unclear(
                    f"{table.name} has no column with the {party}s of the sales. Its columns are "
                    f"{listed(table.headers, 30)}.",
                    [Answer(h, "column", f"{kind}.{party}={h}") for h in table.headers],
                    f"Name it with --column {kind}.{party}=HEADER",
                )
            roles[party] = key
        keyed.append((roles, reading))
    return facts.combine(_read(party, *pair, sold, spellings, findings) for pair in keyed)


def _names(table: Table, party: str) -> bool:
    return any(evidence(header, party) >= Evidence.FAIR for header in table.headers)


def _explain(keyed: list[tuple[Roles, Reading]], lookup: Table, reading: Reading) -> bool:
    for roles, explained in keyed:
        if (joined := join_lookup(roles.table, lookup)) and joined[1] != roles.table.headers[0]:
            roles.table = joined[0]
            explained.show(roles.table)
            reading.formula = f'joined to {explained.name} by "{joined[1]}"'
            return True
    return False


def _read(
    party: str,
    roles: Roles,
    reading: Reading,
    sold: Collection[str],
    spellings: Spellings,
    findings: Findings,
) -> pd.DataFrame:
    table = roles.table
    find_party(roles, party)
    if roles.open(f"{party}_name") and (names := roles.free(f"{party}_name")):
        roles[f"{party}_name"] = names[0].header
    find_attributes(roles, reading.kind)
    if party == "product" and "unit_cost" not in roles and (costs := roles.free("cost")):
        roles["unit_cost"] = costs[0].header
    ids = clean_ids(table[roles[party]])
    last = np.arange(len(table)) == len(table) - 1
    reasons = {f"no {party}": ids.blank, "total row": last & ids.matches(f"^(?:{TOTAL_WORDS})$")}
    rows = np.flatnonzero(findings.set_aside(table, reasons))
    written = ids.take(rows)
    ids = zeros_as_in(written, sold)
    if ids is not written:
        findings.warn(
            f"The {party} ids in {table.name} differ from those in the sales by leading zeros, "
            "and were matched without them."
        )
    ids = spellings.of_table(ids)
    if repeated := [ids.texts[code] for code in np.flatnonzero(ids.counts > 1)]:
        findings.warn(
            f"{table.name} lists {counted(len(repeated), party)} more than once: "
            f"{listed(repeated, 3)}. Where the rows differ, the commonest or last value counts."
        )
    if table.shifted is not None and (odd := table.shifted < IN_PLACE).any():
        findings.warn(
            f"{counted(np.count_nonzero(odd), 'row')} may not line up with the header, first at "
            f"{table.place(odd.argmax())}."
        )
    return facts.gather(party, ids, roles, Values(table, reading, findings), rows, None)
