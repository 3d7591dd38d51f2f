"""VISA: comparing subspace clusters, laying them out, and grouping them around anchors."""

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from analytics.explore.dusc import Cluster

BETA = 0.4  # under a half, so that shared rows count for more than shared attributes
STRESS_ROUNDS = 150
NOVELTIES = 0.5, 0.2  # shares of a cluster's rows that no cluster chosen before holds


def cluster_distances(clusters: list[Cluster], beta: float = BETA) -> np.ndarray:
    """β(1 − |Si∩Sj| / |Si∪Sj|) + (1 − β)(1 − |Ci∩Cj| / min(|Ci|, |Cj|)): Definition 6."""
    spaces = _overlaps([np.array(cluster.columns) for cluster in clusters])
    objects = _overlaps([cluster.rows for cluster in clusters])
    widths, sizes = np.diag(spaces), np.diag(objects)
    apart = 1 - spaces / (widths[:, None] + widths - spaces)
    return beta * apart + (1 - beta) * (1 - objects / np.minimum(sizes[:, None], sizes))


def _overlaps(sets: list[np.ndarray]) -> np.ndarray:
    holds = np.zeros((len(sets), max(int(members.max()) for members in sets) + 1))
    for row, members in zip(holds, sets, strict=True):
        row[members] = 1
    return holds @ holds.T


def scale_to_plane(distances: np.ndarray) -> np.ndarray:
    """Metric MDS as (n, 2): the classical solution, refined by Guttman's transform (SMACOF).

    scikit-learn's would do, but importing it takes a background search longer than all this.
    """
    size = len(distances)
    if size < 3:
        return np.column_stack([distances[0], np.zeros(size)])
    centring = np.eye(size) - 1 / size
    strengths, directions = eigh(-centring @ distances**2 @ centring / 2)
    places = directions[:, :-3:-1] * np.sqrt(np.maximum(strengths[:-3:-1], 0))
    places += np.random.default_rng(0).normal(0, 1e-3, places.shape)  # points that meet stay stuck
    for _ in range(STRESS_ROUNDS):
        pull = distances / np.maximum(cdist(places, places), 1e-9)
        places = (pull.sum(axis=1)[:, None] * places - pull @ places) / size
    return places


def anchors_of(distances: np.ndarray, reach: float) -> np.ndarray:
    """Each cluster's anchor, for clusters by falling interest.

    The most interesting cluster not yet in a group takes all others left within `reach` (ϑ).
    """
    anchors = np.full(len(distances), -1)
    for cluster, row in enumerate(distances):
        if anchors[cluster] < 0:
            anchors[(anchors < 0) & (row <= reach)] = cluster
    return anchors


def most_telling(clusters: list[Cluster], most: int) -> list[Cluster]:
    """At most `most` of clusters by falling interest, in that order.

    The top of the ranking is often one group seen in many subspaces, so of too many clusters
    those are kept that bring mostly new rows, and then those that bring a fifth.
    """
    if len(clusters) <= most:
        return clusters
    covered = np.zeros(max(int(cluster.rows[-1]) for cluster in clusters) + 1, bool)
    chosen: set[int] = set()
    for novelty in NOVELTIES:
        for number, cluster in enumerate(clusters):
            if len(chosen) < most and 1 - covered[cluster.rows].mean() >= novelty:
                chosen.add(number)
                covered[cluster.rows] = True
    return [clusters[number] for number in sorted(chosen)]
