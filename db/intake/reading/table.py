"""Every source becomes a table of text, with each distinct value held, and so parsed, once."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from db.common import languages

# How databases, spreadsheets and pandas write "nothing". NA is missing: it is also North America.
NOTHING = pa.array(
    ["", "NULL", "null", "Null", "\\N", "N/A", "n/a", "NaN", "nan", "NaT", "<NA>", "None", "(null)"]
    + [text for texts in languages.entries("empty_cells") for text in texts]
)
PADDING = " \t\r\n\x00\x1a\xa0\u2007\u200b\u202f\u3000\ufeff"
SAMPLE_SIZE = 150
IN_PLACE = np.iinfo(np.int16).max


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `values[codes[i]]`. Values are distinct and trimmed; an empty cell is ""."""

    codes: np.ndarray
    values: pa.StringArray
    # Texts such as 1.234 that the source stored as numbers, so that their point is no guess.
    exact: frozenset[str] = frozenset()

    @classmethod
    def of(cls, cells: Sequence[str] | pa.Array | pa.ChunkedArray) -> "Column":
        if not isinstance(cells, pa.Array | pa.ChunkedArray):
            cells = pa.array(cells, pa.string())
        return cls(*encode(cells)).map(_tidy)

    @classmethod
    def repeat(cls, text: str, rows: int) -> "Column":
        return cls(np.broadcast_to(np.int32(0), rows), pa.array([text], pa.string()))

    @classmethod
    def stack(cls, columns: Sequence["Column"]) -> "Column":
        if len(columns) == 1:
            return columns[0]
        recode, values = encode(pa.chunked_array([column.values for column in columns]))
        starts = np.cumsum([0, *(len(column.values) for column in columns)])
        codes = [recode[start:][c.codes] for start, c in zip(starts, columns, strict=False)]
        return cls(np.concatenate(codes), values, frozenset().union(*(c.exact for c in columns)))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int | np.integer) -> str:
        return self.values[int(self.codes[row])].as_py()

    def map(self, change: Callable[[pa.Array], pa.Array]) -> "Column":
        """Rewrite the distinct values; those that become equal are joined."""
        changed = change(self.values)
        if changed.equals(self.values):
            return self
        recode, values = encode(changed)
        return Column(recode[self.codes], values, self.exact)

    def rename(self, texts: Sequence[str]) -> "Column":
        """Replace the distinct values, one for one."""
        return self.map(lambda _: pa.array(texts, pa.string()))

    def take(self, rows: np.ndarray) -> "Column":
        """The given rows, without the values that no longer occur."""
        if rows.dtype == bool and rows.all() and len(rows):
            return self
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        if used.all():
            return Column(codes, self.values, self.exact)
        recode = np.cumsum(used, dtype=np.int32) - 1
        return Column(recode[codes], self.values.filter(used), self.exact)

    def pick(self, rows: np.ndarray) -> "Column":
        """As `take`, with an empty cell for row -1."""
        return Column.stack([self, Column.repeat("", 1)]).take(rows)

    def overlay(self, where: np.ndarray, other: "Column") -> "Column":
        """This column, with `other`'s cells in the rows that `where` marks."""
        return Column.stack([self, other]).take(np.arange(len(self)) + len(self) * where)

    def matches(self, pattern: str) -> np.ndarray:
        """For each row, whether the pattern occurs in its cell, in any case."""
        return self.rows_where(pc.match_substring_regex(self.values, pattern, ignore_case=True))

    def among(self, texts: Sequence[str]) -> np.ndarray:
        return self.rows_where(pc.is_in(self.values, pa.array(texts, pa.string())))

    def rows_where(self, flags: pa.Array) -> np.ndarray:
        marked = flags.to_numpy(zero_copy_only=False)
        return marked[self.codes] if marked.any() else np.zeros(len(self), bool)

    @cached_property
    def blank(self) -> np.ndarray:
        return self.codes == pc.index(self.values, "").as_py()

    @cached_property
    def filled(self) -> float:
        """The share of rows that hold something."""
        return 1 - np.count_nonzero(self.blank) / max(len(self), 1) if len(self) else 0.0

    @property
    def distinct(self) -> int:
        """How many different things its cells hold."""
        return len(self.values) - (self.filled < 1)

    @cached_property
    def texts(self) -> list[str]:
        return self.values.to_pylist()

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.codes, minlength=len(self.values))

    @cached_property
    def sample(self) -> list[str]:
        """Some filled cells from all over the column."""
        codes = self.codes if self.filled == 1 else self.codes[~self.blank]
        return self.values.take(codes[spread(len(codes), SAMPLE_SIZE)]).to_pylist()

    def share(self, test: Callable[[str], object]) -> float:
        """The share of sampled cells that pass the test."""
        passed = {text: bool(test(text)) for text in set(self.sample)}
        return sum(passed[text] for text in self.sample) / max(len(self.sample), 1)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns by their headers, and for each row where it came from."""

    columns: dict[str, Column]
    source: Column  # the file, with the sheet where there are several
    line: np.ndarray
    titles: tuple[str, ...] = ()  # the text above the header
    sheet: str | None = None
    delimiter: str | None = None
    headless: bool = False
    # Per row, the first column that a stray delimiter may have shifted, or else `IN_PLACE`.
    shifted: np.ndarray | None = None
    notes: tuple[str, ...] = ()
    # The upper and lower label of each column under a pivot's header of two rows.
    labels: dict[str, tuple[str, str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, header: str) -> Column:
        return self.columns[header]

    @property
    def headers(self) -> list[str]:
        return list(self.columns)

    @property
    def name(self) -> str:
        first, *others = self.source.texts or ["The table"]
        return f"{first} and {len(others)} more" if others else first

    def place(self, row: int | np.integer) -> str:
        return f"{self.source[row]}, line {self.line[row]}"

    def take(self, rows: np.ndarray) -> "Table":
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        return replace(
            self,
            columns={header: column.take(rows) for header, column in self.columns.items()},
            source=self.source.take(rows) if len(rows) else replace(self.source, codes=rows),
            line=self.line[rows],
            shifted=None if self.shifted is None else self.shifted[rows],
        )

    def having(self, columns: dict[str, Column]) -> "Table":
        """The table with these columns added or replaced."""
        return replace(self, columns=self.columns | columns)

    @classmethod
    def stack(cls, tables: Sequence["Table"]) -> "Table":
        """Tables with the same headers, one below the other."""
        first = tables[0]
        if len(tables) == 1:
            return first
        shifted = None
        if any(table.shifted is not None for table in tables):
            shifted = np.concatenate(
                [np.full(len(t), IN_PLACE) if t.shifted is None else t.shifted for t in tables]
            )
        return replace(
            first,
            columns={h: Column.stack([table[h] for table in tables]) for h in first.columns},
            source=Column.stack([table.source for table in tables]),
            line=np.concatenate([table.line for table in tables]),
            titles=tuple(title for table in tables for title in table.titles),
            shifted=shifted,
            notes=tuple(note for table in tables for note in table.notes),
        )


def spread(rows: int, most: int) -> np.ndarray:
    """Up to so many positions, evenly from the first row to the last."""
    return np.linspace(0, rows - 1, min(rows, most)).astype(int)


def encode(cells: pa.Array | pa.ChunkedArray) -> tuple[np.ndarray, pa.Array]:
    """Codes and distinct values, in the order of first occurrence. Null is a value."""
    encoded = pc.dictionary_encode(cells, null_encoding="encode")
    chunks = encoded.chunks if isinstance(encoded, pa.ChunkedArray) else [encoded]
    if not chunks:
        return np.zeros(0, np.int32), pa.array([], cells.type)
    return np.concatenate([chunk.indices.to_numpy() for chunk in chunks]), chunks[-1].dictionary


def _tidy(values: pa.Array) -> pa.Array:
    values = pc.utf8_trim(values.fill_null(""), PADDING)
    if pc.any(pc.starts_with(values, '="')).as_py():  # ="007" keeps Excel from dropping zeros
        values = pc.replace_substring_regex(values, r'^="([^"]*)"$', r"\1")
    if pc.any(pc.match_substring(values, "\x00")).as_py():  # which PostgreSQL cannot store
        values = pc.replace_substring(values, "\x00", "")
    if pc.any(pc.match_substring_regex(values, "[\u0300-\u036f]")).as_py():  # accents, from macOS
        texts = [unicodedata.normalize("NFC", text) for text in values.to_pylist()]
        values = pa.array(texts, pa.string())
    return pc.if_else(pc.is_in(values, NOTHING), "", values)
