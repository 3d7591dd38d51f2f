from itertools import combinations

import numpy as np
import pytest

from analytics.coclusters.counting import compact
from analytics.coclusters.model import count_blocks


def totals(bought, rows, columns, corrected):
    weights = [
        bought.sum(axis=axis) if corrected else np.ones(bought.shape[1 - axis]) for axis in (1, 0)
    ]
    counts = bought @ np.eye(columns.max() + 1)[columns]
    return count_blocks(counts, rows, columns, weights, corrected=corrected)


@pytest.mark.parametrize("corrected", [False, True])
def test_merges_follow_the_description_length(plant, corrected):
    matrix, rows, columns = plant(3, 0.2, shape=(120, 60))
    bought = matrix.toarray()
    start = labels = 3 * rows + np.arange(120) % 3
    while True:
        joined = [
            compact(np.where(labels == second, first, labels))
            for first, second in combinations(range(labels.max() + 1), 2)
        ]
        lengths = [totals(bought, own, columns, corrected).length() for own in (labels, *joined)]
        if np.argmin(lengths) == 0:
            break
        labels = joined[np.argmin(lengths) - 1]
    merged = totals(bought, start, columns, corrected).merges()[start]
    assert len(set(zip(merged, labels, rows, strict=True))) == len(set(merged)) == 3


@pytest.mark.parametrize("corrected", [False, True])
def test_the_length_is_the_same_from_either_axis(plant, corrected):
    matrix, rows, columns = plant(3, 0.2, shape=(50, 20))
    blocks = totals(matrix.toarray(), rows, columns % 2, corrected)
    assert blocks.T.length() == pytest.approx(blocks.length())
