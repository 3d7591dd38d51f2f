"""FastMap (Faloutsos and Lin 1995), for tables with more attributes than a star can show."""

import numpy as np

PIVOT_ROUNDS = 3


def fastmap(points: np.ndarray, dimensions: int) -> np.ndarray:
    """An orthonormal (attributes, at most `dimensions`) basis; `points @ basis` is the map.

    Each axis runs through two rows far apart in what the earlier axes leave. With Euclidean
    distances the paper's cosine rule is this projection, so it also places rows it never saw.
    """
    rest, axes = points - points.mean(axis=0, dtype=float), []
    for _ in range(dimensions):
        one = other = 0
        for _ in range(PIVOT_ROUNDS):
            one, other = other, int(((rest - rest[other]) ** 2).sum(axis=1).argmax())
        line = rest[other] - rest[one]
        if (length := np.linalg.norm(line)) < 1e-6:
            break
        axes.append(line / length)
        rest -= np.outer(rest @ axes[-1], axes[-1])
    return np.column_stack(axes)
