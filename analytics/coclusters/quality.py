"""How good a co-clustering is, by the measures of the PaCo paper's section 5."""

import numpy as np
import scipy.sparse as sp
from scipy.special import entr
from sklearn.metrics.cluster import contingency_matrix

from analytics.coclusters.counting import Labels, block_totals, compact


def weighted_relevance(found: Labels, truth: Labels) -> float:
    """Each found block's best Jaccard overlap with a true block, averaged by area; 1 is perfect.

    The overlap is that of the rows times that of the columns, so the mean over all blocks is the
    product of the two axes' means. The paper's factor 1/|M| is left out: it keeps 1 out of reach.
    """
    relevance = 1.0
    for labels, true_labels in zip(found, truth, strict=True):
        shared = contingency_matrix(labels, true_labels)
        sizes = shared.sum(axis=1)
        jaccard = shared / (sizes[:, None] + shared.sum(axis=0) - shared)
        relevance *= np.average(jaccard.max(axis=1), weights=sizes)
    return float(relevance)


def bits_per_purchase(bought: sp.csr_array, labels: Labels) -> float:
    """The entropy of the cells, given their blocks' densities, per purchase."""
    ones, cells = block_totals(bought, *map(compact, labels))
    nats = cells * (entr(ones / cells) + entr(1 - ones / cells))
    return float(nats.sum() / np.log(2) / bought.nnz)


def run_length_ratio(bought: sp.csr_array, labels: Labels) -> float:
    """Runs of equal cells per cell, reading the matrix row by row once it is sorted by group."""
    rows, columns = (np.argsort(side, kind="stable") for side in labels)
    cells = bought[rows][:, columns].tocoo()
    places = np.sort(cells.row.astype(np.int64) * len(columns) + cells.col)
    size = len(rows) * len(columns)
    runs_of_zeros = (np.diff(places, prepend=-1, append=size) > 1).sum()
    runs_of_ones = 1 + (np.diff(places) > 1).sum()
    return float((runs_of_zeros + runs_of_ones) / size)
