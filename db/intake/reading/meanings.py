"""What a header may mean, by its words alone."""

import re
import unicodedata
from functools import cache, lru_cache

from db.common.text import strip_accents
from db.intake.reading.numbers import SIGNS
from db.intake.reading.vocabulary import AFTER_TABLE_NAME, DECOYS, HINTS, MEANINGS, TABLE_NAME

HINTED = 20
SCALES = {
    "cents": 0.01, "thousands": 1e3, "000s": 1e3, "tsd": 1e3, "teur": 1e3, "keur": 1e3, "kusd": 1e3,
    "milliers": 1e3, "millions": 1e6, "mio": 1e6, "millones": 1e6,
}  # fmt: skip
SHORT_SCALES = {"k": 1e3, "m": 1e6, "mn": 1e6, "mln": 1e6, "bn": 1e9}  # only beside a currency
FILLERS = {
    "of", "the", "in", "en", "de", "du", "des", "del", "da", "d", "l", "la", "le", "der", "im",
    *SCALES,
}  # fmt: skip
# As in InvcDtl_PartNum and Customer_CustID. Ship_Date is one name, and stays whole.
TABLE_PREFIX = r"^(?:[A-Z][a-z]+){2,}_|^[A-Z][a-z]+_(?=[A-Z][a-z]+[A-Z])"
HOME_CURRENCY = (
    r"\b(?:lcy|mw|(?:company|local|home|base|reporting) currency|converted|hauswahrung)\b"
)


def _words(header: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).casefold()
    text = text.replace("%", " pct ").replace("#", " no ").replace("º", "°")
    text = re.sub(r"[^\w]|_", " ", unicodedata.normalize("NFC", text))
    return strip_accents(text).encode("ascii", "ignore").decode().split()


def squeeze(header: str) -> str:
    """The header without case, accents, punctuation, filler words and currency."""
    words = re.sub(HOME_CURRENCY, "", " ".join(_words(header))).split()
    kept = [word for word in words if word not in FILLERS and word.upper() not in _codes()]
    return "".join(kept or words)


def same_header(header: str) -> str:
    """What two spellings of one header have in common."""
    return re.sub(r"[\s_]", "", header).casefold()


def header_currency(header: str) -> str | None:
    """The currency that a header names, as in "Amount (EUR)"; "" for the company's own."""
    words = _words(header)
    if re.search(HOME_CURRENCY, " ".join(words)) or words == ["dmbtr"]:
        return ""
    named = [word.upper() for word in words if word.upper() in _codes()]
    named += re.findall("[€£$₹]", header)
    return SIGNS[named[0]] if named else None


@lru_cache(maxsize=2**13)
def meanings(header: str) -> dict[str, int]:
    """Each meaning that the header can have, with its score."""
    whole = squeeze(header)
    found = _exact(whole) or _exact(re.sub("(?<=[aou])e", "", whole))  # Waehrung is Währung
    if found:
        return found
    # "Amount (after credits)", "Sales.CustomerNo", "Sales[Amount]", "Sum of Amount", "fld_amount"
    parts = (
        re.sub(r"\(.*\)|\[.*\]", "", header),
        re.split(r"[/:\[]| - |\.(?=[A-Za-z_]{3})", header)[-1],
        re.sub(r"(?i)^(?:sum of|summe von|somme de|suma de|[a-z]{1,3}_)|_x$", "", header),
        re.sub(TABLE_PREFIX, "", header),
    )
    for part in parts:
        found = {
            meaning: score - 1
            for meaning, score in _exact(squeeze(part)).items()
            if not is_decoy(header, meaning)
        }
        if found:
            return found
    return _after_table_name(header) or {
        meaning: HINTED
        for meaning, hint in HINTS.items()
        if re.search(hint, whole) and not is_decoy(header, meaning)
    }


def _after_table_name(header: str) -> dict[str, int]:
    rest, cut = re.subn(TABLE_NAME, "", " ".join(_words(header)))
    if not cut:
        return {}
    found = _exact(squeeze(rest)).items()
    kept = {m: score - 2 for m, score in found if m in AFTER_TABLE_NAME and score >= 80}
    return kept or _after_table_name(rest)


def header_scale(header: str) -> float:
    """What one unit is worth under a header such as "Sales (in thousands)"."""
    scales = SCALES | SHORT_SCALES if header_currency(header) else SCALES
    return next((scales[word] for word in _words(header) if word in scales), 1)


def is_decoy(header: str, meaning: str) -> bool:
    return meaning in DECOYS and bool(re.search(DECOYS[meaning], squeeze(header)))


def _exact(squeezed: str) -> dict[str, int]:
    if not squeezed or len(squeezed) > 40:
        return {}
    found: dict[str, int] = {}
    for meaning, pattern, score in _patterns():
        if meaning not in found and pattern.fullmatch(squeezed):
            found[meaning] = score
    return found


@cache
def _patterns() -> list[tuple[str, re.Pattern[str], int]]:
    return [
        (meaning, re.compile(pattern), score)
        for meaning, patterns in MEANINGS.items()
        for pattern, score in patterns.items()
    ]


@cache
def _codes() -> set[str]:
    return {sign for sign in SIGNS if sign.isalpha() and len(sign) > 2}
