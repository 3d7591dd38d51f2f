"""The firmographic score in SQL, so that new weights reorder a list without a new run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import sqlalchemy as sa

from db.common.errors import InputError
from db.queries.snapshot import TOTALS, Snapshot

TERMS = {"turnover": "turnover", "revenue": "past revenue", "growth": "industry growth"}
# All from 0 to 100. The terms' weights count relative to each other. Influence is the most by
# which the score may raise or lower an expected value, in per cent.
DEFAULTS = {"turnover": 50, "revenue": 50, "growth": 50, "influence": 50}
SETTING = "ranking_weights"
LEAST_VALUE = "least_value"  # the setting


@dataclass(frozen=True)
class Ranking:
    chosen: dict[str, int]  # as DEFAULTS
    usable: tuple[str, ...]  # the terms that the data has

    @property
    def shares(self) -> dict[str, float]:
        """The weights in force, summing to 1: a term without data passes its weight on."""
        weights = {term: self.chosen[term] for term in self.usable if self.chosen[term]}
        return {term: weight / sum(weights.values()) for term, weight in weights.items()}

    def score(self, totals: sa.FromClause) -> sa.ColumnElement[float]:
        """PaCo's r, from 0 to 1, over `customer_totals` or an alias of it."""
        parts = (share * (totals.c[f"{term}_score"] - 0.5) for term, share in self.shares.items())
        return sum(parts, sa.literal(0.5, sa.Double))

    def effect(self, totals: sa.FromClause, term: str) -> sa.ColumnElement[float]:
        """The fraction by which one term moves a priority."""
        strength = self.chosen["influence"] / 100 * self.shares.get(term, 0.0)
        return 2 * strength * (totals.c[f"{term}_score"] - 0.5)

    def factor(self, totals: sa.FromClause) -> sa.ColumnElement[float]:
        """Priority over expected value: 1 plus the terms' effects."""
        return 1 + 2 * self.chosen["influence"] / 100 * (self.score(totals) - 0.5)

    def describe(self) -> str:
        """What the score rests on, as the end of a sentence that starts "Ranked by"."""
        uneven = len(set(self.shares.values())) > 1
        named = (TERMS[term] + f" ({share:.0%})" * uneven for term, share in self.shares.items())
        used = " and ".join(", ".join(named).rsplit(", ", 1))
        absent = " or ".join(label for term, label in TERMS.items() if term not in self.usable)
        used = used or "no firmographics"
        return f"{used} (the data has no {absent} to rank by)" if absent else used


def current_ranking(snapshot: Snapshot, params: Mapping[str, str] | None = None) -> Ranking:
    """The team's saved weights, overridden by any `weight_TERM` in `params`."""
    chosen = DEFAULTS | (snapshot.setting(SETTING) or {})
    for name in DEFAULTS:
        if text := (params or {}).get(f"weight_{name}"):
            if not (text.isdecimal() and int(text) <= 100):
                raise InputError(f"weight_{name} must be a whole number from 0 to 100, not {text}.")
            chosen[name] = int(text)
    return Ranking(chosen, tuple(snapshot.require(TOTALS).summary["ranking_terms"]))


def least_value(snapshot: Snapshot, params: Mapping[str, str]) -> float:
    """The expected value under which nothing is listed: the team's, unless `least` is given."""
    text = params.get("least")
    if not text:
        return snapshot.setting(LEAST_VALUE) or 0
    if not re.fullmatch(r"[0-9]{1,12}(\.[0-9]+)?", text):
        raise InputError(f"least must be an amount such as 250, not {text!r}.")
    return float(text)
