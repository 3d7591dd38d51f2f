"""From tables to one batch of lines and facts, ready to store. Nothing here touches a database."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from db.common.errors import InputError
from db.intake.interpreting.choices import PARTIES, ColumnChoice, Condition
from db.intake.interpreting.findings import Findings, listed
from db.intake.interpreting.layout.headings import HEADING
from db.intake.interpreting.layout.kinds import sort_tables
from db.intake.interpreting.layout.rows import drop_non_rows
from db.intake.interpreting.lines import Lines
from db.intake.interpreting.parties import facts
from db.intake.interpreting.parties.keys import Spellings, report_unmatched
from db.intake.interpreting.parties.tables import read_parties
from db.intake.interpreting.sales import read_sales
from db.intake.interpreting.shape import shape_sales
from db.intake.reading.table import Table


@dataclass(frozen=True)
class Known:
    """What earlier loads say: each party's facts from tables and from lines, and the currency."""

    listed: dict[str, pd.DataFrame] = field(default_factory=dict)
    sold: dict[str, pd.DataFrame] = field(default_factory=dict)
    currency: str | None = None


@dataclass(frozen=True)
class Batch:
    lines: Lines
    listed: dict[str, pd.DataFrame]
    sold: dict[str, pd.DataFrame]
    currency: str | None


def prepare(
    files: Sequence[tuple[str, str, list[Table]]], known: Known, findings: Findings
) -> Batch:
    """`files` holds each file's name, kind and tables."""
    tables = sort_tables(files, findings)
    if not any(tables.values()):
        raise InputError("None of the files is used. Say what they hold, or add others.")
    if tables["orders"] and not tables["sales"]:
        raise InputError("A table of orders needs the order lines too. Give both in one load.")
    orders = []
    for table in tables["orders"]:
        reading = findings.begin(table, "orders")
        findings.choose_columns(table, reading)
        orders.append((drop_non_rows(table, findings), reading))
    sold_before = {party: set(said.index) for party, said in known.sold.items()}
    shaped = [shape_sales(table, orders, sold_before, findings) for table in tables["sales"]]

    nothing = facts.combine([])
    spellings, in_tables = {}, {}
    for party in PARTIES:
        earlier = [
            frames.get(party, nothing).index.tolist() for frames in (known.sold, known.listed)
        ]
        spellings[party] = Spellings([*earlier[0], *earlier[1]])
        ids = [*earlier[0], *earlier[1], *(t for sales in shaped for t in sales.ids[party].texts)]
        in_tables[party] = read_parties(party, tables[f"{party}s"], ids, spellings[party], findings)
    _check_choices_used(findings)

    catalogue = facts.combine([known.listed.get("product", nothing), in_tables["product"]])
    currency, batches, said = known.currency, [], []
    for sales in shaped:
        lines, of_parties, currency = read_sales(sales, spellings, catalogue, currency, findings)
        batches.append(lines)
        said.append(of_parties)
    lines = Lines.stack(batches)
    sold = {party: facts.combine(each[party] for each in said) for party in PARTIES}
    for party in PARTIES:
        in_table = {*in_tables[party].index, *known.listed.get(party, nothing).index}
        if in_table and (shaped or len(in_tables[party])):
            ids = (sold[party] if shaped else known.sold.get(party, nothing)).index.tolist()
            report_unmatched(dict.fromkeys(ids), in_table, party, findings)
    return Batch(lines, in_tables, sold, findings.choices.currency or currency)


def _check_choices_used(findings: Findings) -> None:
    """A mistyped header must not pass as if the choice had been followed."""
    choices = findings.choices
    named: dict[str, Sequence[ColumnChoice | Condition]] = {
        "column": choices.columns,
        "where": choices.where,
        "returns": choices.returns,
    }
    for option, given in named.items():
        for choice in given:
            if choice not in findings.used and choice.header not in ("", HEADING):
                headers = dict.fromkeys(h for r in findings.readings for h in r.headers)
                raise InputError(
                    f'--{option} names "{choice.header}", but no table that it applies to has that '
                    f"column. The columns are {listed(headers, 40)}."
                )
