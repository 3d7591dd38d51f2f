"""Segment names, from the categories, products and words on which a segment's spend stands out."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.phrases import calm, is_catch_all, phrases
from analytics.recommendations.exclusions import is_charge, plain_words
from analytics.segments.opossum import CELLS
from analytics.segments.quality import membership

LABEL_LENGTH, NAME_LENGTH = 32, 40
NAMED_PRODUCTS = 5000  # the best-sellers whose names are read
THEMES_PER_CELL = 15
# A category or a phrase tells a reader more than a lone word does.
LEVEL_MERIT, PRODUCT_MERIT, PHRASE_MERITS = 1.4, 1.2, (0.75, 1.15, 1.25)
LEAST_LIFT, SECOND_SHARE, SAME_THING = 1.15, 0.35, 0.4
FAINT = 0.03  # a segment whose best theme scores less is a mixed bag, and its name says so
BROAD, MIXED = "Broad range", "Mixed: "


@dataclass(frozen=True)
class Terms:
    """A theme is a set of products with a label: a category, a product, or a phrase in names."""

    labels: np.ndarray  # (themes,)
    merits: np.ndarray
    spend: np.ndarray  # (cells, themes)
    totals: np.ndarray  # (cells,), over all products
    related: np.ndarray  # (themes, themes), true where two cover much the same spend


def find_terms(
    spend: sp.csr_array, cells: np.ndarray, count: int, names: pd.Series, hierarchy: pd.DataFrame
) -> Terms:
    """Every customer counts the same, by their mix of spend, so no one account names many."""
    members = membership(cells, count)
    members.data /= spend.sum(axis=1)
    by_product = members.tocsr() @ spend
    overall, totals = by_product.sum(axis=0), by_product.sum(axis=1)
    labels, merits, holds = _candidates(names, hierarchy, overall)
    by_theme, usual = by_product @ holds.T, holds @ overall / overall.sum()

    best = set()
    wholes = np.arange(count).reshape(-1, CELLS)
    for group in [*np.arange(count)[:, None], *wholes]:
        scores = merits * _surprise(by_theme[group].sum(axis=0), totals[group].sum(), usual)
        best.update(np.argsort(-scores, kind="stable")[:THEMES_PER_CELL].tolist())
    # Postage does mark the customers abroad, but nobody would market to them under that name.
    goods = [theme for theme in sorted(best) if not is_charge(plain_words(labels[theme]))]
    kept = np.array(goods, dtype=np.int64)
    shared = ((holds[kept] * overall) @ holds[kept].T).toarray()
    related = shared > SAME_THING * np.minimum.outer(shared.diagonal(), shared.diagonal())
    return Terms(labels[kept], merits[kept], by_theme[:, kept].toarray(), totals, related)


def standing_out(themes: Terms, cells: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The themes on which these cells spend well above everyone, best first, and their scores."""
    usual = themes.spend.sum(axis=0) / themes.totals.sum()
    spend, total = themes.spend[cells].sum(axis=0), themes.totals[cells].sum()
    scores = themes.merits * _surprise(spend, total, usual)
    order = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores)]
    return order, scores[order]


def still_fits(themes: Terms, cells: list[int], name: str) -> bool:
    """Whether a name given earlier still begins with something that marks these cells."""
    leading = themes.labels[standing_out(themes, cells)[0][:5]].tolist() or [BROAD]
    return any(name.removeprefix(MIXED).startswith(label) for label in leading)


def lead(themes: Terms, cells: list[int]) -> tuple[str, float]:
    """What a name for these cells begins with, and how strongly that marks them."""
    order, scores = standing_out(themes, cells)
    if not len(order):
        return BROAD, 0
    return (MIXED if scores[0] < FAINT else "") + themes.labels[order[0]], scores[0]


def name_for(themes: Terms, cells: list[int], taken: Collection[str], *, size: str = "") -> str:
    """The leading theme with `size`, or with a strong second theme, or alone. Where those names
    are taken: with a weaker second theme, and last with a number."""
    order, scores = standing_out(themes, cells)
    first, best = lead(themes, cells)
    seconds = [
        (f"{first} + {themes.labels[theme]}", score / best * min(themes.merits[theme], 1))
        for theme, score in zip(order, scores, strict=True)
        if not themes.related[order[0], theme] and not _echoes(first, themes.labels[theme])
    ]
    seconds = sorted((s for s in seconds if len(s[0]) <= NAME_LENGTH), key=lambda s: -s[1])
    strong = [name for name, share in seconds[:1] if share >= SECOND_SHARE]
    choices = [f"{first}, {size}"] if size else []
    choices += [*strong, first, *(name for name, _ in seconds[:3])]
    choices += [f"{first} ({copy})" for copy in range(2, len(taken) + 3)]
    # "A + B" and "B + A" read as one name.
    used = {frozenset(name.casefold().split(" + ")) for name in taken}
    return next(name for name in choices if frozenset(name.casefold().split(" + ")) not in used)


def tidy(text: str) -> str:
    """Short, and out of capitals."""
    label = calm(text)
    if len(label) > LABEL_LENGTH:
        label = label[:LABEL_LENGTH].rsplit(" ", 1)[0].rstrip(" ,-/&+") + "…"
    return label


def _echoes(first: str, second: str) -> bool:
    """Whether one label only repeats words of the other, as in "Road bikes + Road"."""
    ours, theirs = set(first.casefold().split()), set(second.casefold().split())
    return ours <= theirs or theirs <= ours


def _surprise(spend: np.ndarray, total: float, usual: np.ndarray) -> np.ndarray:
    """p·log(p/q): high where a theme is both a large and an unusual part of the spend."""
    share = spend / (total or 1)
    lift = share / np.maximum(usual, 1e-300)
    return np.where(lift >= LEAST_LIFT, share * np.log(np.maximum(lift, 1)), 0)


def _candidates(
    names: pd.Series, hierarchy: pd.DataFrame, overall: np.ndarray
) -> tuple[np.ndarray, np.ndarray, sp.csr_array]:
    """Labels, their merits, and which products each holds: (themes, products)."""
    found: dict[str, tuple[str, float, list[int]]] = {}

    def add(label: str, merit: float, products: list[int]) -> None:
        if label:
            found.setdefault(label.casefold().removesuffix("s"), (label, merit, products))

    for level in reversed(hierarchy.columns):
        for value, products in hierarchy.groupby(level).indices.items():
            if not is_catch_all(str(value)):
                add(tidy(str(value)), LEVEL_MERIT, products.tolist())
    sold = np.argsort(-overall, kind="stable")[: min(NAMED_PRODUCTS, np.count_nonzero(overall))]
    whole, parts = defaultdict(list), defaultdict(list)
    for product, name in zip(sold.tolist(), names.iloc[sold].tolist(), strict=True):
        whole[tidy(f"Product {name}" if name.isdecimal() else name)].append(product)
        for phrase in phrases(name, len(PHRASE_MERITS)):
            parts[phrase].append(product)
    for label, products in whole.items():
        add(label, PRODUCT_MERIT, products)
    for phrase, products in parts.items():
        if len(products) > 1:
            add(tidy(phrase), PHRASE_MERITS[phrase.count(" ")], products)

    labels = np.array([label for label, _, _ in found.values()], dtype=object)
    lengths = [len(products) for _, _, products in found.values()]
    columns = [product for _, _, products in found.values() for product in products]
    holds = sp.csr_array(
        (np.ones(len(columns)), np.array(columns, dtype=np.int64), np.r_[0, np.cumsum(lengths)]),
        shape=(len(found), len(names)),
    )
    return labels, np.array([merit for _, merit, _ in found.values()]), holds
