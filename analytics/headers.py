"""The headers of the customer table's own columns, as people read them."""

import re

KEYS = {"id", "key", "guid"}


def header_words(header: str) -> list[str]:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header).split() or [header]


def heading(header: str) -> str:
    """YearOpened and year_opened become "Year opened"; capitals such as VAT stay."""
    text = " ".join(word if word.isupper() else word.lower() for word in header_words(header))
    return text[:1].upper() + text[1:]


def is_key(header: str) -> bool:
    """Whether the column only points at a row of some other table."""
    return header_words(header)[-1].lower() in KEYS
