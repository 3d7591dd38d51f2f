"""Names for co-clusters, from their products' hierarchy and the words in their names."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp
from sklearn.preprocessing import normalize

from analytics.coclusters.counting import group_totals
from analytics.coclusters.fit import Coclustering
from analytics.phrases import calm, is_catch_all, phrases

PRODUCTS_READ = 60
REPEAT = 3  # a theme's further co-clusters come after the vaguest first one
MAX_PARTS = 3
MAX_LENGTH = 56
MIN_PART_COVER = 0.12
MIN_COVER, ENOUGH_COVER = 0.4, 0.45  # a name that covers enough gets no further part
BROAD_COVER = 0.55
LONGEST_PHRASE = 4
FURTHER_WORD = 0.25  # what each word after the first adds to a phrase's merit
MORE = ", etc."


class Theme(NamedTuple):
    name: str
    vagueness: int  # 0: what the products share; 1: a broad level and examples; 2: only examples


class Namer:
    """Names a weighted set of products by what sets it apart from the catalogue."""

    def __init__(self, names: pd.Series, hierarchy: pd.DataFrame) -> None:
        self.names = names.to_numpy()
        self.hierarchy = hierarchy.apply(_without_catch_alls)
        self.uses = Counter(phrase for name in self.names for phrase in _phrases(name))

    def theme(self, products: np.ndarray, weights: np.ndarray) -> Theme:
        """`products` are positions, the weightiest first. A name covers much of all the weight."""
        weights = (weights + 1e-9) / (weights + 1e-9).sum()
        levels = [
            pd.Series(weights).groupby(values.to_numpy()[products]).sum().nlargest(MAX_PARTS)
            for _, values in self.hierarchy.items()
        ]
        if levels:
            large = levels[-1][levels[-1] >= MIN_PART_COVER]
            large = large[large.cumsum() - large < ENOUGH_COVER]
            if large.iloc[: len(_fitting(list(large.index)))].sum() >= MIN_COVER:
                return Theme(_join(list(large.index)), vagueness=0)
        products, weights = products[:PRODUCTS_READ], weights[:PRODUCTS_READ]
        examples = _examples(list(dict.fromkeys(self.names[products])))
        for shares in reversed(levels):
            if shares.max() >= BROAD_COVER:
                return Theme(f"{calm(shares.idxmax())}: {examples}", vagueness=1)
        if words := self._by_words(products, weights):
            return Theme(_join(words), vagueness=0)
        return Theme(examples, vagueness=2)

    def _by_words(self, products: np.ndarray, weights: np.ndarray) -> list[str]:
        """Phrases that much of the weight shares and the catalogue seldom uses, chosen greedily."""
        holders = defaultdict(list)
        for position, product in enumerate(products):
            for phrase in _phrases(self.names[product]):
                holders[phrase].append(position)
        merit = {
            phrase: self._rarity(phrase) * (1 + FURTHER_WORD * phrase.count(" "))
            for phrase, positions in holders.items()
            if len(positions) > 1
        }
        left = weights.copy()
        chosen: list[str] = []
        while merit and len(chosen) < MAX_PARTS:
            best = max(merit, key=lambda phrase: merit[phrase] * left[holders[phrase]].sum())
            if merit[best] <= 0 or left[holders[best]].sum() < MIN_PART_COVER:
                break
            chosen.append(best)
            left[holders[best]] = 0
            said = set(best.split())
            merit = {p: m for p, m in merit.items() if not said.issuperset(p.split())}
        if len(chosen) == 1 and " " not in chosen[0]:
            chosen = [self._qualified(chosen[0], holders, products, weights)]
        return chosen if weights.sum() - left.sum() >= MIN_COVER else []

    def _rarity(self, phrase: str) -> float:
        """The inverse document frequency, over the catalogue's names."""
        return np.log(len(self.names) / self.uses[phrase])

    def _qualified(
        self, word: str, holders: dict[str, list[int]], products: np.ndarray, weights: np.ndarray
    ) -> str:
        """A lone word such as "wooden" says little, so add one that most of its products share."""
        shared = {other: np.intersect1d(holders[word], own) for other, own in holders.items()}
        others = (other for other in shared if " " not in other and other != word)
        other = max(others, key=lambda other: weights[shared[other]].sum(), default=None)
        if other is None or weights[shared[other]].sum() <= weights[holders[word]].sum() / 2:
            return word
        in_order = _phrases(self.names[products[shared[other][0]]])
        return " ".join(sorted((word, other), key=in_order.index))


def name_themes(
    result: Coclustering, namer: Namer, spend: sp.csr_array
) -> tuple[Coclustering, dict[int, str]]:
    """Name the listed product groups, and list the most telling names first.

    A product weighs by its share of the co-cluster's purchases and of its spend, so that a name
    rests neither on trifles nor on one large order.
    """
    # A customer without a group has no spend to add, so any group will do.
    totals = group_totals(spend, np.maximum(result.customer_group, 0), len(result.buyers))
    themes: dict[int, Theme] = {}
    lateness = []
    for number, (customers, group) in enumerate(result.listed):
        if group in themes:
            lateness.append(REPEAT)
            continue
        products = result.products_of(number)
        both = np.array([result.buyers[customers, products], totals[customers, products]])
        weights = normalize(both, "l1").sum(axis=0)
        order = np.argsort(-weights, kind="stable")
        themes[group] = namer.theme(products[order], weights[order])
        lateness.append(themes[group].vagueness)
    listed = result.listed[np.argsort(lateness, kind="stable")]
    return replace(result, listed=listed), {group: theme.name for group, theme in themes.items()}


def name_coclusters(
    result: Coclustering, themes: dict[int, str], who: list[str | None]
) -> list[str]:
    """A distinct name for each co-cluster; `who` says who each one's customers are, if known.

    Co-clusters with the same name are told apart by what else their customers buy, then by a
    number.
    """
    buys = defaultdict(list)
    for customers, group in result.listed:
        buys[customers].append(themes[group].split(", ")[0])
    named: dict[str, int] = {}  # each name with its customer group
    for (customers, group), label in zip(result.listed, who, strict=True):
        base = f"{label} · {themes[group]}" if label else themes[group]
        own, theirs = buys[customers], buys[named.get(base, customers)]
        choices = [
            base,
            *(f"{base} · with {theme}" for theme in own if theme not in theirs),
            *(f"{base} · without {theme}" for theme in theirs if theme not in own),
            *(f"{base} ({copy})" for copy in range(2, len(named) + 2)),
        ]
        named[next(name for name in choices if name not in named)] = customers
    return list(named)


def _without_catch_alls(level: pd.Series) -> pd.Series:
    return level.mask(level.isin([v for v in level.dropna().unique() if is_catch_all(v)]))


def _phrases(name: str) -> list[str]:
    return phrases(name.lower(), LONGEST_PHRASE)


def _fitting(parts: list[str]) -> list[str]:
    kept = [calm(part) for part in parts[:MAX_PARTS]]
    while len(kept) > 1 and len(", ".join(kept)) > MAX_LENGTH:
        kept.pop()
    return kept


def _join(parts: list[str]) -> str:
    return ", ".join(_fitting(parts))


def _examples(names: list[str]) -> str:
    return _join(names) + (MORE if len(_fitting(names)) < len(names) else "")
