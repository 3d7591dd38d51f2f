"""Which products go together: weights from the products owned to the products on offer."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack
from sklearn.utils.extmath import randomized_svd

from analytics.recommendations.arrays import in_blocks, strongest
from analytics.recommendations.daily_spend import Purchases

LEAST_RIDGE = 200
RIDGE_PER_PRODUCT = 10  # the more products a customer buys, the less each one says
NEIGHBOURS = 40
FACTORS = 48
PAIR_BUDGET = 3e8  # pairs of products counted; beyond it the widest buyers are left out


@dataclass(frozen=True)
class CoPurchase:
    """Dense weights among the c core products, and sparse ones among all m."""

    together: np.ndarray  # (c, c): customers who bought both
    ease: np.ndarray  # (c, c)
    factors: np.ndarray  # (c, rank), the strongest first
    neighbours: sp.csr_array  # (m, m): cosine⁴ from an owned product to its closest


def fit_copurchase(purchases: Purchases, core: np.ndarray, *, seed: int) -> CoPurchase:
    bought = _within_budget(purchases.bought[np.flatnonzero(purchases.by_row())])
    together, neighbours = _count_pairs(bought, core)
    sizes = np.diff(bought.indptr)
    damped = sp.diags_array(sizes**-0.25, dtype=np.float32) @ bought[:, core]
    rank = min(FACTORS, *damped.shape)
    factors = randomized_svd(damped, rank, n_iter=2, random_state=seed)[2].T.copy()
    ridge = max(LEAST_RIDGE, RIDGE_PER_PRODUCT * sizes.mean())
    return CoPurchase(together, ease_weights(together, ridge), factors, neighbours)


def ease_weights(gram: np.ndarray, ridge: float) -> np.ndarray:
    """Ridge regression of each product on all the others (Steck 2019, EASE).

    With P = (XᵀX + ridge·I)⁻¹, the weight from i to j is −P[i, j] / P[j, j], and 0 for i = j.
    """
    shifted = gram.astype(np.float32, order="C")
    shifted[np.diag_indices(len(gram))] += ridge
    factor, _ = lapack.spotrf(shifted.T, overwrite_a=True)
    upper, _ = lapack.spotri(factor, overwrite_c=True)
    weights = np.add(upper, upper.T, order="C")
    weights /= -upper.diagonal()
    np.fill_diagonal(weights, 0)
    return weights


def _within_budget(bought: sp.csr_array) -> sp.csr_array:
    sizes = np.diff(bought.indptr).astype(float)
    order = np.argsort(sizes, kind="stable")
    kept = max(int(np.searchsorted(np.cumsum(sizes[order] ** 2), PAIR_BUDGET)), 1)
    return bought if kept >= len(sizes) else bought[np.sort(order[:kept])]


def _count_pairs(bought: sp.csr_array, core: np.ndarray) -> tuple[np.ndarray, sp.csr_array]:
    by_product = bought.T.tocsr()
    scale = ((np.diff(by_product.indptr) + 5) ** -0.5).astype(np.float32)
    together, neighbours = [], []
    for products in in_blocks(np.arange(bought.shape[1]), 512):
        counts = by_product[products] @ bought
        together.append(
            counts[np.flatnonzero(np.isin(products, core))].toarray().take(core, axis=1)
        )
        neighbours.append(_closest(counts, products, scale))
    return np.vstack(together), sp.vstack(neighbours, format="csr")


def _closest(counts: sp.csr_array, products: np.ndarray, scale: np.ndarray) -> sp.csr_array:
    sizes = np.diff(counts.indptr)
    row = np.repeat(np.arange(len(products)), sizes)
    cosine = counts.data * scale[counts.indices] * scale[products][row]
    cosine[counts.indices == products[row]] = 0
    best = np.maximum.reduceat(np.append(cosine, 0), counts.indptr[:-1])
    # Those under half the best would add little, and sorting them is most of the work.
    close = np.flatnonzero(cosine > best[row] / 2)
    weights = sp.coo_array((cosine[close] ** 4, (row[close], counts.indices[close])), counts.shape)
    return strongest(weights, NEIGHBOURS).tocsr()
