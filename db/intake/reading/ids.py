"""Ids are text: 007 stays 007, but the 17850.0 of a spreadsheet is 17850."""

import re
import unicodedata
from collections.abc import Collection

import pyarrow as pa
import pyarrow.compute as pc

from db.common.languages import cell_pattern
from db.intake.reading.table import Column

# Salesforce and others tell long random ids apart by case alone.
CASE_MATTERS = re.compile(r"(?=.*\d)(?=.*[a-z])(?=.*[A-Z])[0-9A-Za-z]+")
LEAST_STRIPPED = 5  # fewer are near misses, to be shown and not joined
NO_ID = rf"^(?:-+|\?+|#{cell_pattern('formula_error')}[!?])$"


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


def zeros_as_in(ids: Column, others: Collection[str]) -> Column:
    """Ids spelled as `others` spell them, where a spreadsheet stripped one side's leading zeros.

    One side has none at all, and most ids of the other that miss it match without them.
    """
    own = [text for text in ids.texts if text.isdecimal()]
    theirs = {text for text in others if text.isdecimal()}
    padded = [any(len(text) > 1 and text[0] == "0" for text in side) for side in (own, theirs)]
    if sum(padded) != 1:
        return ids
    spelling = {text.lstrip("0"): text for text in theirs}
    if len(spelling) < len(theirs) or len({text.lstrip("0") for text in own}) < len(own):
        return ids
    found = {text: spelling.get(text.lstrip("0"), text) for text in own}
    changed = sum(text != other for text, other in found.items())
    missing = min(len(set(own) - theirs), len(theirs - set(own)))
    if changed < LEAST_STRIPPED or changed * 2 <= missing:
        return ids
    return ids.rename([found.get(text, text) for text in ids.texts])


def fold(text: str) -> str:
    """What two spellings of one key have in common."""
    if len(text) == 15 and CASE_MATTERS.fullmatch(text):
        return text
    return "".join(unicodedata.normalize("NFKC", text).split()).casefold()
