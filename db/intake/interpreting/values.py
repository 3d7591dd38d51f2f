"""Numbers and dates from a table's columns. A spelling with two readings is asked about."""

import re

import numpy as np

from db.common.days import to_date
from db.common.errors import InputError
from db.intake.interpreting.choices import Answer, Unclear
from db.intake.interpreting.columns import NUMERIC, Roles, candidates
from db.intake.interpreting.findings import Findings, Reading
from db.intake.reading.dates import (
    ORDERS,
    Dates,
    date_part,
    is_dated,
    month_number,
    parse_date,
    parse_dates,
)
from db.intake.reading.meanings import header_scale, meanings
from db.intake.reading.numbers import Numbers, is_numeric, parse_numbers
from db.intake.reading.table import Column, Table

MARKS = {"point": ".", "comma": ","}
PERIODS = {"month": "{}-{}-{}", "week": "{}-W{}", "quarter": "{}-Q{}"}
FISCAL = 60  # the score of a header such as Fiscal year or Period
SHEET = "Sheet name"
ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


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

    def days(self, roles: Roles) -> tuple[np.ndarray, np.ndarray]:
        """Days since 1970 or NaN, and which rows hold something that is no date."""
        if "date" in roles:
            dates = parse_dates(self.table[roles["date"]])
            days = dates.read(self._date_order(dates, roles["date"]))
            self._warn_of_swapped(dates, roles["date"])
        elif "year" in roles:
            dates = parse_dates(self._joined_date(roles))
            days = dates.read("ymd")
        else:
            return np.full(len(self.table), np.nan), np.zeros(len(self.table), bool)
        return days, np.isnan(days) & ~dates.column.blank

    def _warn_of_swapped(self, dates: Dates, header: str) -> None:
        """Excel in the wrong language turns 03/04 into a wrong date, and leaves 13/04 as text."""
        known = np.fmax.reduce(dates.days, axis=1)
        iso = np.array([bool(re.match(r"\d{4}-", text)) for text in dates.column.texts])
        days = np.nan_to_num(known).astype("datetime64[D]")
        early = (days - days.astype("datetime64[M]")).astype(int) < 12
        if min(iso.sum(), (~iso).sum()) >= 5 and (iso == early)[~np.isnan(known)].all():
            self.findings.warn(
                f'In "{header}", only the days up to the 12th are real dates, so Excel may have '
                "swapped their day and month. Load the export as it was before Excel saved it."
            )

    def _joined_date(self, roles: Roles) -> Column:
        first = Column.repeat("1", len(self.table))
        within = next((part for part in PERIODS if part in roles), "month")
        year, month, day = (
            self.table[roles[part]] if part in roles else first for part in ("year", within, "day")
        )
        if within not in roles:
            self.findings.warn(
                f'"{roles["year"]}" is the only date, so all sales fall on 1 January.'
            )
        elif any(meanings(roles[part]).get(part) == FISCAL for part in ("year", within)):
            self.findings.warn(
                f'"{roles["year"]}" and "{roles[within]}" were read as calendar dates. If your '
                "financial year starts in another month, all dates are shifted."
            )
        codes = (year.codes.astype(int) * len(month.values) + month.codes) * len(day.values)
        _, rows, inverse = np.unique(codes + day.codes, return_index=True, return_inverse=True)
        texts = (
            PERIODS[within].format(*(date_part(part[row]) for part in (year, month, day)))
            for row in rows
        )
        blank = year.blank[rows]
        return Column.of(["" if no else text for no, text in zip(blank, texts, strict=True)]).take(
            inverse
        )

    def _date_order(self, dates: Dates, header: str) -> str:
        orders, memory = dates.orders(), self.reading.memory
        if stated := self.findings.choices.date_order:
            wrong = np.isnan(dates.read(stated)) & ~np.isnan(dates.read((orders or [stated])[0]))
            if stated not in orders and wrong.any():
                raise InputError(
                    f'{self.table.place(wrong.argmax())}: "{dates.column[wrong.argmax()]}" is no '
                    f"date with the {ORDER_NAMES[stated]}. Use --date-order {orders[0]}."
                )
            memory["date_order"] = stated
            return stated
        if not orders:
            self._refuse_mixed(dates, header)
        if dates.agree(orders):
            if len(orders) == 1:
                memory["date_order"] = orders[0]
            return orders[0]
        for narrowed in (self._by_other_columns(dates, header, orders), [memory.get("date_order")]):
            if len(narrowed) == 1 and narrowed[0] in orders:
                self.findings.note(f'"{header}" was read with the {ORDER_NAMES[narrowed[0]]}.')
                return narrowed[0]
        if "dmy" in orders and dates.column.share(re.compile(r"\d+\. ?\d+\.").match) > 0.9:
            return "dmy"  # no country writes the month first with dots
        row = (np.abs(dates.read(orders[0]) - dates.read(orders[1])) > 0).argmax()
        readings = [f"{_spelled(dates.read(order)[row])}" for order in orders]
        raise Unclear(
            f'{self.table.place(row)}: "{dates.column[row]}" in "{header}" may be '
            f"{' or '.join(readings)}, and no date in the file shows whether the day or the month "
            "comes first.",
            [
                Answer(f"{ORDER_NAMES[order].capitalize()}: {reading}", "date-order", order)
                for order, reading in zip(orders, readings, strict=True)
            ],
        )

    def _by_other_columns(self, dates: Dates, header: str, orders: list[str]) -> list[str]:
        for other, column in self.table.columns.items():
            if other != header and is_dated(column) and (fit := parse_dates(column).orders()):
                orders = [order for order in orders if order in fit]
        for _, other in candidates(self.table, "month")[:1]:
            column = self.table[other]
            stated = parse_numbers(column.rename([month_number(t) for t in column.texts])).read(".")
            orders = [o for o in orders if np.mean(_months(dates.read(o)) == stated) > 0.95]
        return orders

    def _refuse_mixed(self, dates: Dates, header: str) -> None:
        readable = {order: ~np.isnan(dates.read(order)) for order in ORDERS}
        rows = [(readable[a] & ~readable[b]).argmax() for a, b in (("dmy", "mdy"), ("mdy", "dmy"))]
        first, second = (f'"{dates.column[row]}" ({self.table.place(row)})' for row in rows)
        raise Unclear(
            f'The dates in "{header}" are mixed: {first} has the day first, {second} the month.',
            [
                Answer(
                    f"{ORDER_NAMES[order].capitalize()}; set the others aside", "date-order", order
                )
                for order in ORDERS[:2]
            ],
            "Load such files one by one, or add --date-order dmy or mdy to set the others aside",
        )


def complete_dates(table: Table) -> Table:
    """Spell out the dates that only their header or the titles explain."""
    weeks = {
        header: column.rename(
            [re.sub(r"^(20\d\d)[-/.]?(\d\d)$", r"\1-W\2", t) for t in column.texts]
        )
        for header, column in table.columns.items()
        if "week" in meanings(header)
    }
    return _with_years(table.having(weeks))


def _with_years(table: Table) -> Table:
    """DATEV writes 5 March as 0503, and the first day of the financial year above the header."""
    start = next((t for t in table.titles if re.fullmatch(r"20\d\d[01]\d[0-3]\d", t)), None)
    if not start:
        return table

    def dated(text: str) -> str:
        if not re.fullmatch(r"\d{3,4}", text):
            return text
        day, month = text.zfill(4)[:2], text[-2:]
        return f"{int(start[:4]) + (month + day < start[4:])}-{month}-{day}"

    headers = [header for header in table.headers if meanings(header).get("date", 0) >= 95]
    return table.having({h: table[h].rename([dated(t) for t in table[h].texts]) for h in headers})


def date_from_sheets(roles: Roles) -> None:
    """A workbook with a sheet per month may have its dates only in their names."""
    source = roles.table.source
    if not roles.open("date") or "year" in roles or len(source.values) < 2:
        return
    sheets = source.rename([text.rpartition(" [")[2].removesuffix("]") for text in source.texts])
    if all(map(parse_date, sheets.texts)) and is_dated(sheets):
        roles.table = roles.table.having({SHEET: sheets})
        roles["date"] = SHEET


def _spelled(day: float) -> str:
    return f"{to_date(day).day} {to_date(day):%B %Y}"


def _months(days: np.ndarray) -> np.ndarray:
    return np.nan_to_num(days).astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12 + 1
