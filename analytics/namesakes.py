"""Products that share a name: a label that tells them apart, and the family that joins them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.headers import heading, is_key
from db.common.languages import word_pattern
from db.common.text import strip_accents

MOST_ATTRIBUTES = 2  # in one label
LONGEST_VALUE = 24  # characters
LARGEST_FAMILY = 60  # a name that more products bear is a placeholder

UNIT = r"(?:[mcd]?l|ltr|lit(?:er|re)s?|[mk]?g|gr|lbs?|(?:fl )?oz|gal|[mc]?m|in|ft|pk|ct|pcs?|stk)"
HEADER_UNIT = re.compile(rf"[(\[ _]({UNIT})[)\]]?$", re.IGNORECASE)
SIZE_HEADER = re.compile(word_pattern("size_header"))
MONEY_HEADER = re.compile(word_pattern("money_header"))
# Dates, and codes such as an EAN.
NO_DESCRIPTION = re.compile(r"\d{4}-\d\d-\d\d.*|\d{1,2}[./]\d{1,2}[./]\d{2,4}.*|\d{7,}(\.0)?")
SIZE_WORDS, CONTAINERS = word_pattern("size"), word_pattern("container")
SIZE_IN_NAME = re.compile(
    rf"\b(?:\d+ ?x ?)?\d+(?:[.,]\d+)? ?(?:{UNIT}|pack)\b|\b(?:set|pack|box|case) of \d+\b"
    rf"|^(?:{SIZE_WORDS})\b|(?: (?:{SIZE_WORDS}|{CONTAINERS}))+$|[,-] (?:\d{{2}}|x*[sl]|m)$"
)


def product_labels(ids: pd.Series, names: pd.Series, attributes: pd.DataFrame) -> pd.Series:
    """Each name, with what sets it apart from its namesakes: "Gin, 750 ml", or "Gin (G-12)".

    No two labels are equal. `attributes` has a column for each further header, row for row.
    """
    labels = names.astype(object).copy()
    shared = _folded(labels).duplicated(keep=False)
    descriptions = _descriptions(attributes[shared], _folded(labels[shared]))
    used = pd.Series(0, index=descriptions.index)
    for _, values in descriptions.items():
        differs = values.groupby(_folded(labels[shared])).transform("nunique", dropna=False) > 1
        chosen = values.index[differs & values.notna() & (used < MOST_ATTRIBUTES)]
        labels[chosen] += ", " + values[chosen]
        used[chosen] += 1
    # Twice, since a label with a code may be another product's very name.
    for key in (_folded, lambda same: same):
        tied = key(labels).duplicated(keep=False) & (labels != ids)
        labels[tied] += " (" + ids[tied].astype(object) + ")"
    return labels


def product_families(names: Sequence[str]) -> np.ndarray:
    """A number for each product, equal for names that differ at most in size or packaging."""
    stems = [SIZE_IN_NAME.sub(" ", name) for name in _folded(pd.Series(names, dtype=object))]
    words = pd.Series([" ".join(re.findall(r"\w+", stem)) for stem in stems], dtype=object)
    family = pd.factorize(words)[0]
    alone = (words == "").to_numpy() | (np.bincount(family)[family] > LARGEST_FAMILY)
    return np.where(alone, len(family) + np.arange(len(family)), family)


def find_variants(spend: sp.csr_array, family: np.ndarray, offers: pd.DataFrame) -> np.ndarray:
    """For each `customer` and `product`, what the customer buys most of its family, or -1."""
    related = np.flatnonzero(np.bincount(family)[family] > 1)
    cells = spend[:, related].tocoo()
    products = related[cells.col]
    bought = pd.Series(products, [cells.row, family[products]]).iloc[np.argsort(-cells.data)]
    asked = pd.MultiIndex.from_arrays([offers["customer"], family[offers["product"]]])
    return bought[~bought.index.duplicated()].reindex(asked, fill_value=-1).to_numpy(int)


def differ_in_size(label: str, other: str) -> bool:
    """Whether two labels of one family state different sizes, and not just colours or codes."""
    bare = (re.sub(r" \([^()]*\)$", "", text) for text in _folded(pd.Series([label, other])))
    first, second = map(SIZE_IN_NAME.findall, bare)
    return first != second


def _folded(names: pd.Series) -> pd.Series:
    return names.map(lambda name: " ".join(strip_accents(name).casefold().split()))


def _descriptions(attributes: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    """The columns that describe a product, as text: sizes first, then the most telling."""
    columns, order = {}, {}
    for header, values in attributes.items():
        plain, texts = strip_accents(header).casefold(), values.dropna().map(_as_text)
        if texts.empty or is_key(header) or MONEY_HEADER.search(plain):
            continue
        if any(NO_DESCRIPTION.fullmatch(text) or len(text) > LONGEST_VALUE for text in set(texts)):
            continue
        columns[header] = texts.map(lambda text, header=header: _described(header, text))
        is_size = bool(HEADER_UNIT.search(header) or SIZE_HEADER.search(plain))
        order[header] = is_size, int((texts.groupby(names).nunique() - 1).sum())
    ranked = sorted(columns, key=order.__getitem__, reverse=True)
    return pd.DataFrame(columns, index=attributes.index, columns=ranked, dtype=object)


def _as_text(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def _described(header: str, text: str) -> str:
    """A word speaks for itself; a number needs its unit or its header."""
    if not re.fullmatch(r"[\d.,]+|(?i:true|false|yes|no)", text):
        return text
    unit = HEADER_UNIT.search(header)
    return f"{text} {unit[1]}" if unit else f"{heading(header).lower()} {text}"
