"""What was found on the way from files to lines: the columns taken, warnings, rows set aside."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from db.intake.interpreting.choices import ROLES, Answer, Choices, ColumnChoice, Condition
from db.intake.interpreting.headers.meanings import same_header
from db.intake.reading.table import Column, Table

PREVIEW_ROWS = 5


class Doubt(NamedTuple):
    """A question that did not stop the load. The page offers it beside the warning."""

    cause: str
    answers: list[Answer]


class Confirmation(NamedTuple):
    """How the file's own figures bear the revenue out, or why they do not."""

    holds: bool
    reason: str


class Example(NamedTuple):
    """One row as it was understood."""

    line: int
    day: date | None
    customer: str
    product: str
    quantity: float | None
    revenue: float


@dataclass
class Reading:
    """How one table was read. It is filled in step by step, so a refusal leaves it part done."""

    name: str
    kind: str
    layout: str  # the same for every table with these headers
    headers: list[str]
    rows: int
    first_rows: list[list[str]]
    chosen: dict[str, str] = field(default_factory=dict)  # by the user, now or for an earlier file
    fixed: dict[str, str] = field(default_factory=dict)  # by a pivot or a join
    columns: dict[str, str] = field(default_factory=dict)  # role to header
    formula: str | None = None  # where revenue is not one column
    memory: dict[str, Any] = field(default_factory=dict)  # for the next file of this layout
    doubts: list[Doubt] = field(default_factory=list)
    confirmation: Confirmation | None = None
    examples: list[Example] = field(default_factory=list)

    def show(self, table: Table) -> None:
        self.headers = table.headers
        shown = range(min(len(table), PREVIEW_ROWS))
        self.first_rows = [[c[row][:80] for c in table.columns.values()] for row in shown]


@dataclass
class Findings:
    choices: Choices
    remembered: dict[str, dict[str, Any]] = field(default_factory=dict)  # by layout
    readings: list[Reading] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)  # what each file was taken for
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    aside: list[tuple[Table, Column]] = field(default_factory=list)  # rows, and the reason of each
    aside_revenue: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    used: set[ColumnChoice | Condition] = field(default_factory=set)

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def begin(self, table: Table, kind: str) -> Reading:
        layout = f"{kind}-{layout_of(table)}"
        reading = Reading(table.name, kind, layout, table.headers, len(table), [])
        reading.memory = dict(self.remembered.get(layout, {}))
        reading.show(table)
        self.readings.append(reading)
        for note in table.notes:
            self.note(note)
        return reading

    def choose_columns(self, table: Table, reading: Reading) -> None:
        """Apply the user's column choices, and beneath them those remembered for this layout."""
        stated = {}
        for choice in self.choices.columns:
            header = header_named(table, choice.header) if choice.header else ""
            applies = choice.kind in (None, reading.kind) and choice.role in ROLES[reading.kind]
            if applies and header is not None:
                stated[choice.role] = header
                self.used.add(choice)
        earlier = {
            role: header and header_named(table, header)
            for role, header in reading.memory.get("columns", {}).items()
            if role not in stated and (not header or header not in stated.values())
        }
        recalled = {role: header for role, header in earlier.items() if header is not None}
        if recalled:
            pairs = ", ".join(f"{role}={header}" for role, header in recalled.items())
            self.note(f"{table.name}: as chosen for an earlier file of this layout, {pairs}.")
        reading.chosen = reading.memory["columns"] = recalled | stated

    def set_aside(self, table: Table, reasons: dict[str, np.ndarray]) -> np.ndarray:
        """Record the marked rows, each under its first reason. Returns which rows remain."""
        why = np.full(len(table), -1, np.int8)
        for code, marked in reversed(list(enumerate(reasons.values()))):
            why[marked] = code
        gone = why >= 0
        if gone.any():
            self.aside.append((table.take(gone), Column.of(list(reasons)).take(why[gone])))
        return ~gone

    @property
    def aside_counts(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for _, reasons in self.aside:
            counts.update(dict(zip(reasons.texts, reasons.counts.tolist(), strict=True)))
        return counts


def layout_of(table: Table) -> str:
    headers = "\n".join(sorted(map(same_header, table.headers)))
    return hashlib.sha256(headers.encode()).hexdigest()[:16]


def header_named(table: Table, name: str) -> str | None:
    if name in table.columns:
        return name
    return next((h for h in table.headers if same_header(h) == same_header(name)), None)


def listed(texts: Iterable[str], most: int = 5) -> str:
    """ "a", "b" and 3 more."""
    texts = list(texts)
    shown = ", ".join(f'"{text[:60]}"' for text in texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown
