"""What a header may mean, by its words alone."""

import re
import unicodedata
from functools import cache, lru_cache

from db.common import languages
from db.common.languages import header_pattern, term, word_pattern
from db.common.text import strip_accents
from db.intake.interpreting.headers.tiers import PART_PENALTY, PREFIX_PENALTY, Evidence, score_of
from db.intake.reading.header import Glossary
from db.intake.reading.numbers import SIGNS

SCALES = {"cents": 0.01, "thousands": 1e3, "millions": 1e6}
FILLER = re.compile("|".join(map(word_pattern, ("header_filler", *SCALES))))
SHORT_SCALES = {"k": 1e3, "m": 1e6, "mn": 1e6, "mln": 1e6, "bn": 1e9}  # only beside a currency
# As in InvcDtl_PartNum and Customer_CustID. Ship_Date is one name, and stays whole.
TABLE_PREFIX = r"^(?:[A-Z][a-z]+){2,}_|^[A-Z][a-z]+_(?=[A-Z][a-z]+[A-Z])"
HOME_CURRENCY = rf"\b{word_pattern('home_currency')}\b"
# A joined export puts its table's name before a header: order_item_quantity, product_net_revenue.
TABLE_NAME = f"^{word_pattern('table_name')} "
AFTER_TABLE_NAME = {"customer", "product", "order", "revenue", "quantity", "price", "discount"}
KEYS = {"customer", "product", "order", "date", "year", "month"}
LONGEST_HEADER = 200
LONGEST_MATCH = 40  # letters in a header that is known as a whole


def _words(header: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:LONGEST_HEADER]).casefold()
    text = text.replace("%", " pct ").replace("#", " no ").replace("º", "°")
    text = re.sub(r"[^\w]|_", " ", unicodedata.normalize("NFC", text))
    return strip_accents(text).encode("ascii", "ignore").decode().split()


def squeeze(header: str) -> str:
    """The header without case, accents, punctuation, filler words and currency."""
    words = re.sub(HOME_CURRENCY, "", " ".join(_words(header))).split()
    kept = [word for word in words if not FILLER.fullmatch(word) and word.upper() not in _codes()]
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
        re.sub(rf"(?i)^(?:{word_pattern('sum_of')}|[a-z]{{1,3}}_)|_x$", "", header),
        re.sub(TABLE_PREFIX, "", header),
    )
    for part in parts:
        found = {
            meaning: score - PART_PENALTY
            for meaning, score in _exact(squeeze(part)).items()
            if not is_decoy(header, meaning)
        }
        if found:
            return found
    return _after_table_name(header) or {
        meaning: Evidence.HINT
        for meaning in languages.keys("hints")
        if re.search(header_pattern("hints", meaning), whole) and not is_decoy(header, meaning)
    }


def evidence(header: str, *among: str) -> int:
    """The header's best score for these meanings, or for any; 0 if it has none of them."""
    found = meanings(header)
    return max((found.get(meaning, 0) for meaning in among or found), default=0)


def is_term(header: str, name: str) -> bool:
    return bool(re.fullmatch(term(name), squeeze(header)))


def has_term(header: str, name: str) -> bool:
    return bool(re.search(term(name), squeeze(header)))


def _after_table_name(header: str) -> dict[str, int]:
    rest, cut = re.subn(TABLE_NAME, "", " ".join(_words(header)))
    if not cut:
        return {}
    found = _exact(squeeze(rest)).items()
    kept = {
        meaning: score - PREFIX_PENALTY
        for meaning, score in found
        if meaning in AFTER_TABLE_NAME and score >= Evidence.STRONG
    }
    return kept or _after_table_name(rest)


def header_scale(header: str) -> float:
    """What one unit is worth under a header such as "Sales (in thousands)"."""
    scales = {word_pattern(name): scale for name, scale in SCALES.items()}
    if header_currency(header):
        scales |= SHORT_SCALES
    named = (s for word in _words(header) for name, s in scales.items() if re.fullmatch(name, word))
    return next(named, 1)


def is_decoy(header: str, meaning: str) -> bool:
    has_decoys = meaning in languages.keys("decoys")
    return has_decoys and bool(re.search(header_pattern("decoys", meaning), squeeze(header)))


def _exact(squeezed: str) -> dict[str, int]:
    if not squeezed or len(squeezed) > LONGEST_MATCH:
        return {}
    found: dict[str, int] = {}
    for meaning, pattern, score in _patterns():
        if meaning not in found and pattern.fullmatch(squeezed):
            found[meaning] = score
    return found


@cache
def _patterns() -> list[tuple[str, re.Pattern[str], int]]:
    """Each meaning's patterns with their scores, the highest first."""
    patterns = [
        (meaning, re.compile(header_pattern("headers", meaning, tier)), score_of(meaning, tier))
        for meaning in languages.keys("headers")
        for tier in languages.keys("headers", meaning)
    ]
    return sorted(patterns, key=lambda pattern: -pattern[2])


@cache
def _codes() -> set[str]:
    return {sign for sign in SIGNS if sign.isalpha() and len(sign) > 2}


GLOSSARY = Glossary(
    is_known=lambda header: evidence(header) > Evidence.HINT,
    is_key=lambda header: evidence(header, *KEYS) > 0,
)
