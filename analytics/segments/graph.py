"""A first partition: the cheapest cut of the graph that joins customers to their nearest."""

from importlib.util import find_spec

import numpy as np
import scipy.sparse as sp
from scipy.linalg import qr

EDGE_SCALE, WEIGHT_SCALE = 10_000, 10_000_000  # METIS takes whole numbers
TOLERANCE = 50  # METIS's ufactor: thousandths over an equal share, the paper's t = 1.05
STRIP_ROWS = 512
POWER_STEPS, POWER_VECTORS = 30, 6
SHIFT = 0.1  # of the spectrum, so that negative eigenvalues do not lead


def has_metis() -> bool:
    return find_spec("pymetis") is not None


def neighbour_graph(pairs: np.ndarray, neighbours: int) -> sp.csr_array:
    """Keep an edge where either end counts the other among its nearest. Symmetric, no zeros."""
    size = len(pairs)
    rank = max(size - neighbours, 0)
    rows, columns = [], []
    for start in range(0, size, STRIP_ROWS):
        strip = pairs[start : start + STRIP_ROWS]
        nearest = np.argpartition(strip, rank, axis=1)[:, rank:]
        rows.append(np.repeat(np.arange(start, start + len(strip)), nearest.shape[1]))
        columns.append(nearest.ravel())
    cells = np.concatenate(rows), np.concatenate(columns)
    graph = sp.csr_array((pairs[cells], cells), shape=pairs.shape)
    graph = graph.maximum(graph.T)
    graph.eliminate_zeros()
    return graph


def cut(graph: sp.csr_array, weights: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Labels below `count`, of roughly equal weight. Some may be unused: the caller repairs."""
    # Given few customers for a part, METIS prints complaints on standard output.
    if has_metis() and graph.nnz and len(weights) >= 4 * count:
        # It also complains of, and leaves parts empty beside, a vertex that nearly fills a part.
        return metis(graph, np.minimum(weights / weights.sum(), 0.5 / count), count, seed)
    return spectral_bisection(graph, weights, count, np.random.default_rng(seed))


def metis(graph: sp.csr_array, shares: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Multilevel k-way partitioning. `shares` are the vertices' weights, summing to about one."""
    import pymetis

    partition = pymetis.part_graph(
        count,
        pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64)),
        eweights=np.ceil(graph.data / graph.data.max(initial=0) * EDGE_SCALE)
        .astype(np.int64)
        .clip(1),
        vweights=np.ceil(shares * WEIGHT_SCALE).astype(np.int64).clip(1),
        recursive=False,
        options=pymetis.Options(ufactor=TOLERANCE, seed=seed % 2**31),
    )
    return np.asarray(partition.vertex_part, dtype=np.int64)


def spectral_bisection(
    graph: sp.csr_array, weights: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Halve by weight along the Fiedler vector, again and again (Pothen et al. 1990)."""
    size = len(weights)
    if count == 1 or size <= count:
        return np.arange(size) % count
    first = count // 2
    order = np.argsort(fiedler_vector(graph, rng), kind="stable")
    filled = np.cumsum(weights[order]) - weights[order] / 2
    middle = np.searchsorted(filled, weights.sum() * first / count)
    middle = min(max(middle, first), size - (count - first))
    labels = np.empty(size, dtype=np.int64)
    for side, offset, parts in ((order[:middle], 0, first), (order[middle:], first, count - first)):
        inner = graph[side][:, side] if parts > 1 else graph
        labels[side] = offset + spectral_bisection(inner, weights[side], parts, rng)
    return labels


def fiedler_vector(graph: sp.csr_array | np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The second eigenvector of the normalised graph, by subspace iteration.

    Unlike ARPACK it takes a fixed time and cannot fail on a graph in pieces. Padding the degrees
    keeps it from cutting off a few stragglers (Qin and Rohe 2013).
    """
    degree = np.asarray(graph.sum(axis=1))
    scale = 1 / np.sqrt(degree + degree.mean() + np.float32(1e-12))[:, None]
    basis = rng.standard_normal((len(degree), min(POWER_VECTORS, len(degree))), dtype=np.float32)
    for _ in range(POWER_STEPS):
        basis = qr(scale * (graph @ (scale * basis)) + SHIFT * basis, mode="economic")[0]
    _, vectors = np.linalg.eigh(basis.T @ (scale * (graph @ (scale * basis))))
    return (scale * basis) @ vectors[:, -2]
