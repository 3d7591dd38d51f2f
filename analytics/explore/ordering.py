"""Guo's ordering along a minimum spanning tree, for attributes and for dense cells alike."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform


def spanning_order(distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order of n points, and the n − 1 tree edges that stand between neighbours in it.

    Each edge of the tree, shortest first, joins two chains at their closest ends (Guo's Figure 3).
    Cutting the order at every edge above a height gives the single-link clusters at that height.
    """
    size = len(distances)
    if size < 2:
        return np.arange(size), np.empty(0)
    chains: dict[int, tuple[list[int], list[float]]] = {i: ([i], []) for i in range(size)}
    merges = linkage(squareform(distances, checks=False), "single")
    for joined, (first, second, height, _) in enumerate(merges, size):
        (left, left_edges), (right, right_edges) = chains.pop(int(first)), chains.pop(int(second))
        ends = distances[np.ix_([left[-1], left[0]], [right[0], right[-1]])]
        turn_left, turn_right = (1 - 2 * turn for turn in divmod(int(ends.argmin()), 2))
        chains[joined] = (
            left[::turn_left] + right[::turn_right],
            [*left_edges[::turn_left], height, *right_edges[::turn_right]],
        )
    ((order, edges),) = chains.values()
    return np.array(order), np.array(edges)
