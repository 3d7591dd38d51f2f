"""Numbers from a table's columns. A spelling with two readings is asked about."""

import re

import numpy as np

from db.intake.interpreting.choices import Answer, Unclear
from db.intake.interpreting.columns.roles import NUMERIC
from db.intake.interpreting.findings import Findings, Reading
from db.intake.interpreting.headers.meanings import header_scale, meanings
from db.intake.reading.numbers import Numbers, is_numeric, parse_numbers
from db.intake.reading.table import Table

MARKS = {"point": ".", "comma": ","}


class Values:
    def __init__(self, table: Table, reading: Reading, findings: Findings) -> None:
        self.table = table
        self.reading = reading
        self.findings = findings
        self._parsed: dict[str, Numbers] = {}

    def parsed(self, header: str) -> Numbers:
        if header not in self._parsed:
            self._parsed[header] = parse_numbers(self.table[header])
        return self._parsed[header]

    def numbers(self, header: str, *, vital: bool = True) -> np.ndarray:
        """A number per row, or NaN. Only a `vital` column is worth a question."""
        parsed = self.parsed(header)
        numbers = parsed.read(self._decimal_mark(header, vital) if parsed.two_ways.any() else ".")
        if (scale := header_scale(header)) == 1:
            return numbers
        self.findings.note(f'"{header}" was multiplied by {scale:,.7g}, as its header says.')
        return numbers * scale

    def fractions(self, header: str) -> np.ndarray:
        """A column of rates, whether it writes 5% as 5, 5% or 0.05."""
        numbers = self.numbers(header, vital=False)
        signed = self.table[header].matches("%")
        whole = (np.abs(numbers[~signed]) > 1).any()
        return np.where(signed | whole, numbers / 100, numbers)

    def _decimal_mark(self, header: str, vital: bool) -> str:
        parsed, memory = self.parsed(header), self.reading.memory
        if len(parsed.marks) == 1:
            return next(iter(parsed.marks))
        if stated := self.findings.choices.decimal:
            memory["decimal"] = stated
            return MARKS[stated]
        doubtful = [parsed.column.texts[code] for code in np.flatnonzero(parsed.two_ways)]
        if not parsed.marks:
            marks = {
                mark
                for other, column in self.table.columns.items()
                if NUMERIC & set(meanings(other)) and is_numeric(column)
                for mark in self.parsed(other).marks
            }
            if len(marks) == 1:
                return marks.pop()
            if "decimal" in memory:
                return MARKS[memory["decimal"]]
            # Beside commas as delimiters a comma groups, and a point does only if zeros end it.
            grouped = any(re.search(r"\.\d\d0", text) for text in doubtful)
            if self.table.delimiter == "," and not grouped:
                return "."
        if not vital:
            return "," if self.table.delimiter == ";" else "."
        row = parsed.two_ways[parsed.column.codes].argmax()
        code = parsed.column.codes[row]
        raise Unclear(
            f'{self.table.place(row)}: "{parsed.column[row]}" in "{header}" is '
            f"{parsed.point[code]:g} with a decimal point and {parsed.comma[code]:g} with a "
            "decimal comma, and the file does not show which it uses.",
            [
                Answer(f"Decimal point: {parsed.point[code]:g}", "decimal", "point"),
                Answer(f"Decimal comma: {parsed.comma[code]:g}", "decimal", "comma"),
            ],
        )
