"""Products that nobody should be told to sell: charges, credits, and lines that have ended."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics import formats
from analytics.history import History
from analytics.recommendations.arrays import run_starts
from analytics.recommendations.daily_spend import DailySpend, Purchases
from analytics.recommendations.features import selling_span
from analytics.recommendations.succession import find_successors
from db.common.days import YEAR, to_date
from db.common.languages import word_pattern
from db.common.text import strip_accents

QUIET_DAYS = 90
STEADY_DAYS = 5  # with a sale; fewer show no rate
MISSED_SALES = 8  # a product that still sold at its old rate has e⁻⁸ odds of none

CHARGES = re.compile(word_pattern("charge"))
QUALIFIERS = re.compile(word_pattern("charge_qualifier"))
CHARGE_PHRASES = re.compile(word_pattern("charge_phrase"))
WITHDRAWN = re.compile(rf"\b{word_pattern('withdrawn')}\b")


@dataclass(frozen=True)
class Rules:
    """Which products may be offered, on any day. Both are masks over the products."""

    barred: np.ndarray
    allowed: np.ndarray  # by a person, whatever is detected

    def offerable(self, purchases: Purchases, horizon: int) -> np.ndarray:
        return self.allowed | ~(self.barred | dormant(purchases, horizon))


@dataclass(frozen=True)
class Exclusions:
    detected: pd.DataFrame  # product, cause, evidence, successor_id; also those that are allowed
    rules: Rules
    offerable: np.ndarray  # today
    successor: np.ndarray  # the product that each one's purchases count for: nearly always itself


def find_exclusions(
    history: History, daily: DailySpend, *, horizon: int, choices: dict[str, bool]
) -> Exclusions:
    """`choices` maps a product's id to whether a person excluded it (or else allowed it)."""
    products, lines, size = history.products, history.lines, history.shape[1]
    purchases = daily.at(daily.today)
    words = [plain_words(name) for name in products["name"]]
    net = np.bincount(lines["product"], lines["revenue"], size).round(2)
    findings = (
        ("discontinued", products["discontinued"], "The product table says so."),
        ("discontinued", [bool(WITHDRAWN.search(text)) for text in words], "Its name says so."),
        ("charge", [is_charge(text) for text in words], "Its name reads like a charge."),
        ("credit", net < 0, "Its credits outweigh its sales."),
    )
    cause, evidence = np.full(size, "", dtype=object), np.full(size, "", dtype=object)
    for name, mask, why in reversed(findings):
        found = np.asarray(mask, dtype=bool)
        cause[found], evidence[found] = name, why
    barred = cause != ""
    quiet = selling_span(purchases)[1]
    for product in np.flatnonzero(dormant(purchases, horizon) & ~barred):
        last = formats.day(to_date(daily.today - quiet[product]))
        cause[product], evidence[product] = "dormant", f"It sold steadily, but not since {last}."
    successor, itself = find_successors(history, purchases), np.arange(size)
    successor_id = products["id"].iloc[successor].reset_index(drop=True).where(successor != itself)
    for product, newer in successor_id.dropna().items():
        cause[product], evidence[product] = "replaced", f"It now sells under the code {newer}."

    chosen = products["id"].astype(object).map(choices)
    allowed, refused = chosen.eq(False).to_numpy(), chosen.eq(True).to_numpy()
    listed = (cause != "") & (np.bincount(lines["product"], minlength=size) > 0)
    detected = pd.DataFrame(
        {
            "product": itself,
            "cause": cause,
            "evidence": evidence,
            "successor_id": successor_id.mask(allowed),
        }
    )
    return Exclusions(
        detected=detected[listed],
        rules=Rules(barred=(barred | refused) & ~allowed, allowed=allowed),
        offerable=allowed | ~(refused | (cause != "")),
        successor=np.where(allowed, itself, successor),
    )


def plain_words(name: str) -> str:
    """Lower case, no accents or punctuation, and a space between letters and digits."""
    bare = strip_accents(name.casefold())
    return " ".join(re.findall(r"[^\W\d_]+|\d+", bare))


def is_charge(text: str) -> bool:
    """Whether a name, as `plain_words` gives it, is that of a charge rather than of goods."""
    others = [word for word in text.split() if not QUALIFIERS.fullmatch(word)]
    only_charges = bool(others) and all(CHARGES.fullmatch(word) for word in others)
    return only_charges or bool(CHARGE_PHRASES.search(text))


def dormant(purchases: Purchases, horizon: int) -> np.ndarray:
    """Products whose silence is too long to be chance, and is not a season's end."""
    size = purchases.shape[1]
    age, quiet = selling_span(purchases)
    # Time is counted in the company's sales, so that a slow or closed period silences nothing.
    calendar = purchases.calendar.tocoo()
    sales_after = np.append(0, calendar.sum(axis=0).cumsum())
    since = sales_after[quiet.astype(int)]
    during = np.maximum(sales_after[age.astype(int) + 1] - since, 1)
    product, days = calendar.row, calendar.col
    gap = np.diff(days, prepend=0)
    gap[run_starts(product)] = 0
    longest = np.zeros(size, dtype=np.int64)
    np.maximum.at(longest, product, gap)
    selling_days = np.bincount(product, minlength=size)
    missed = (selling_days - 1) * since / during * (selling_days >= STEADY_DAYS)
    season_due = (age - quiet <= YEAR / 2) & (age + horizon >= YEAR) & (quiet < YEAR)
    return (quiet >= np.maximum(QUIET_DAYS, 1.5 * longest)) & (missed >= MISSED_SALES) & ~season_due
