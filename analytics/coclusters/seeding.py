"""First groups: k-means on a low-rank projection of what activity and popularity do not explain."""

import warnings

import numpy as np
import scipy.sparse as sp
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import normalize

from analytics.coclusters.counting import compact

RANK = 40
POWER_ITERATIONS = 3
LLOYD_ITERATIONS = 10
DENSE_FROM = 0.1  # from this share of filled cells, dense products are faster than sparse ones
MOST_DENSE_CELLS = 20_000_000

# The number of groups is an upper bound. Set for good, as `catch_warnings` is not thread-safe.
warnings.filterwarnings("ignore", "Number of distinct clusters", ConvergenceWarning)


def fastest_form(matrix: sp.csr_array) -> np.ndarray | sp.csr_array:
    cells = matrix.shape[0] * matrix.shape[1]
    return (
        matrix.toarray()
        if DENSE_FROM * cells < matrix.nnz and cells <= MOST_DENSE_CELLS
        else matrix
    )


def project(
    bought: sp.csr_array, popularity: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Unit vectors for the rows and the columns, by randomised SVD of the scaled residuals."""
    activity = np.diff(bought.indptr).astype(np.float32)
    share = (popularity / popularity.sum()).astype(np.float32)
    buyers = share * activity.sum()
    # Adding the mean keeps rare rows and columns from taking over (Qin and Rohe, 2013).
    row_scale = 1 / np.sqrt(activity + activity.mean())[:, None]
    column_scale = 1 / np.sqrt(buyers + buyers.mean())[:, None]
    matrix = fastest_form(bought)

    def to_rows(basis: np.ndarray) -> np.ndarray:
        basis = basis * column_scale
        return (matrix @ basis - np.outer(activity, share @ basis)) * row_scale

    def to_columns(basis: np.ndarray) -> np.ndarray:
        basis = basis * row_scale
        return (matrix.T @ basis - np.outer(share, activity @ basis)) * column_scale

    basis = rng.standard_normal((bought.shape[1], min(RANK, *bought.shape)), dtype=np.float32)
    for _ in range(POWER_ITERATIONS):
        basis = np.linalg.qr(to_columns(to_rows(basis))).Q
    rows = to_rows(basis)
    return normalize(rows), normalize(to_columns(rows))


def k_means(
    points: np.ndarray | sp.csr_array,
    groups: int,
    rng: np.random.Generator,
    *,
    iterations: int = LLOYD_ITERATIONS,
) -> np.ndarray:
    """Labels from k-means++, with at most `groups` groups and none empty."""
    model = KMeans(
        min(groups, points.shape[0]),
        n_init=1,
        max_iter=iterations,
        random_state=int(rng.integers(2**31)),
    )
    return compact(model.fit_predict(points))
