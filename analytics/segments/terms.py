"""The categories, products and words on which a segment's spend stands out."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.phrases import calm, is_catch_all, phrases
from analytics.recommendations.exclusions import is_charge, plain_words
from analytics.segments.opossum import CELLS
from analytics.segments.quality import membership

LABEL_LENGTH = 40
NAMED_PRODUCTS = 5000  # the best-sellers whose names are read
TERMS_PER_CELL = 15
# A category or a phrase tells a reader more than a lone word does.
LEVEL_MERIT, PRODUCT_MERIT, PHRASE_MERITS = 1.6, 1.2, (0.75, 1.15, 1.25)
LEAST_LIFT, PHRASE_LIFT = 1.3, 1.75  # of so many phrases, some are a little raised anywhere
LEAST_SHARE = 0.05  # of the spend
LEAST_BUYERS, LEAST_BUYING = 5, 0.1  # and that share of the accounts
SAME_THING = 0.4  # of the smaller term's spend


@dataclass(frozen=True)
class Terms:
    """A term is a set of products with a label: a category, a product, or a phrase in names."""

    labels: np.ndarray  # (terms,)
    merits: np.ndarray
    related: np.ndarray  # (terms, terms), true where two cover much the same spend
    spend: np.ndarray  # (cells, terms)
    mix: np.ndarray  # the same, with each customer's spend scaled to add up to one
    buyers: np.ndarray  # at least so many: those of the term's most bought product

    @classmethod
    def unknown(cls, cells: int) -> "Terms":
        nothing = np.empty((cells, 0))
        return cls(np.empty(0, object), np.empty(0), np.empty((0, 0), bool), *[nothing] * 3)

    def is_phrase(self, term: int) -> bool:
        return self.merits[term] in PHRASE_MERITS

    def is_lone_word(self, term: int) -> bool:
        return self.merits[term] == PHRASE_MERITS[0]


def find_terms(
    spend: sp.csr_array, cells: np.ndarray, count: int, names: pd.Series, hierarchy: pd.DataFrame
) -> Terms:
    """The terms that stand out in some cell or segment."""
    members = membership(cells, count)
    mixes = sp.csr_array(members / spend.sum(axis=1)) @ spend
    overall, sizes = mixes.sum(axis=0), np.bincount(cells, minlength=count)
    labels, merits, holds = _candidates(names, hierarchy, overall)
    by_term, usual = mixes @ holds.T, holds @ overall / len(cells)

    best: set[int] = set()
    for group in [*np.arange(count)[:, None], *np.arange(count).reshape(-1, CELLS)]:
        shares = by_term[group].sum(axis=0) / max(sizes[group].sum(), 1)
        best.update(np.argsort(-_surprise(shares, usual, merits), kind="stable")[:TERMS_PER_CELL])
    # Postage does mark the customers abroad, but nobody would market to them under that name.
    kept = np.array([t for t in sorted(best) if not is_charge(plain_words(labels[t]))], np.int64)
    holds = holds[kept]
    shared = ((holds * overall) @ holds.T).toarray()
    related = shared > SAME_THING * np.minimum.outer(shared.diagonal(), shared.diagonal())
    by_cell = members.tocsr()
    buyers = by_cell @ spend.sign()
    most_buyers = [(holds * buyers[cell].toarray()).max(axis=1).toarray() for cell in range(count)]
    return Terms(
        labels[kept],
        merits[kept],
        related,
        (by_cell @ spend @ holds.T).toarray(),
        by_term[:, kept].toarray(),
        np.array(most_buyers),
    )


def standing_out(
    terms: Terms, cells: list[int], sizes: np.ndarray, revenue: np.ndarray
) -> list[int]:
    """The terms that are a large and unusual part of these cells' spend, best first.

    That must hold for their total, and for their average customer: so no few accounts decide.
    """

    def surprise(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
        share = part[cells].sum(axis=0) / whole[cells].sum()
        return _surprise(share, part.sum(axis=0) / whole.sum(), terms.merits)

    size = sizes[cells].sum()
    enough = min(max(LEAST_BUYERS, LEAST_BUYING * size), size)
    scores = np.minimum(surprise(terms.spend, revenue), surprise(terms.mix, sizes))
    scores[terms.buyers[cells].sum(axis=0) < enough] = 0
    return np.argsort(-scores, kind="stable")[: np.count_nonzero(scores)].tolist()


def tidy(text: str) -> str:
    """Short, and out of capitals."""
    label = calm(text)
    if len(label) > LABEL_LENGTH:
        label = label[:LABEL_LENGTH].rsplit(" ", 1)[0].rstrip(" ,-/&+") + "…"
    return label


def _surprise(share: np.ndarray, usual: np.ndarray, merits: np.ndarray) -> np.ndarray:
    """Merit × p·log(p/q): high where a term is both a large and an unusual part of the spend."""
    lift = share / np.maximum(usual, 1e-300)
    least_lift = np.where(np.isin(merits, PHRASE_MERITS), PHRASE_LIFT, LEAST_LIFT)
    notable = (lift >= least_lift) & (share >= LEAST_SHARE)
    return np.where(notable, merits * share * np.log(np.maximum(lift, 1)), 0)


def _candidates(
    names: pd.Series, hierarchy: pd.DataFrame, overall: np.ndarray
) -> tuple[np.ndarray, np.ndarray, sp.csr_array]:
    """Labels, their merits, and which products each holds: (terms, products)."""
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
        # A lone word, such as "gold", is only for want of categories.
        if len(products) > 1 and (" " in phrase or hierarchy.columns.empty):
            add(tidy(phrase), PHRASE_MERITS[phrase.count(" ")], products)

    labels = np.array([label for label, _, _ in found.values()], dtype=object)
    lengths = [len(products) for _, _, products in found.values()]
    columns = [product for _, _, products in found.values() for product in products]
    holds = sp.csr_array(
        (np.ones(len(columns)), np.array(columns, dtype=np.int64), np.r_[0, np.cumsum(lengths)]),
        shape=(len(found), len(names)),
    )
    return labels, np.array([merit for _, merit, _ in found.values()]), holds
