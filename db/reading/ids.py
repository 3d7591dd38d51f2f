"""Ids are text: 007 stays 007, but the 17850.0 of a spreadsheet is 17850."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from db.reading.table import Column

# Salesforce and others tell long random ids apart by case alone.
CASE_MATTERS = re.compile(r"(?=.*\d)(?=.*[a-z])(?=.*[A-Z])[0-9A-Za-z]+")
NO_ID = r"^(?:-+|\?+|#(?:REF|VALUE|NAME|WERT|BEZUG)[!?])$"


def clean_ids(column: Column) -> Column:
    return column.map(_clean)


def _clean(values: pa.Array) -> pa.Array:
    def count(pattern: str) -> int:
        return pc.sum(pc.match_substring_regex(values, pattern), min_count=0).as_py()

    if not count(r"^(?:[-?#']|NA$|\d+[.,])"):
        return values
    values = pc.replace_substring_regex(values, NO_ID, "")
    values = pc.replace_substring_regex(values, r"^'(\d+)$", r"\1")
    if count("^..$") * 2 <= len(values) or count(r"^\d") * 2 >= len(values):
        values = pc.if_else(pc.equal(values, "NA"), "", values)  # as R writes a missing id
    if not count(r"^\d{4,}(\.0+)?$"):  # a number format has grouped them all
        values = pc.if_else(
            pc.match_substring_regex(values, r"^[1-9]\d{0,2}(,\d{3})+(\.0+)?$"),
            pc.replace_substring(values, ",", ""),
            values,
        )
    if count(r"^\d+[.,]\d*[1-9]\d*$"):  # article numbers such as 10.1, beside which 10.0 is meant
        return values
    return pc.replace_substring_regex(
        values, r"^(?:(\d+)[.,]00?|(\d{4,})[.,]0+|(\d+)[.,]0{4,})$", r"\1\2\3"
    )


def fold(text: str) -> str:
    """What two spellings of one key have in common."""
    if len(text) == 15 and CASE_MATTERS.fullmatch(text):
        return text
    return "".join(text.split()).casefold()
