import numpy as np
import pytest
import scipy.sparse as sp

from analytics.coclusters.quality import bits_per_purchase, run_length_ratio, weighted_relevance

CHESS = sp.csr_array(np.array([[1, 0, 1, 0], [0, 1, 0, 1]] * 2, dtype=float))
SORTED, ONE_GROUP = (np.array([0, 1, 0, 1]),) * 2, (np.zeros(4, dtype=int),) * 2


def test_relevance_by_hand():
    assert weighted_relevance((1 - SORTED[0], SORTED[1]), SORTED) == 1
    assert weighted_relevance(ONE_GROUP, SORTED) == 0.25
    # Three rows overlap a true group by 2/3 and one by 1/2; the columns are right.
    found = np.array([0, 0, 0, 1]), SORTED[1]
    assert weighted_relevance(found, SORTED) == pytest.approx((3 * 2 / 3 + 1 / 2) / 4)


def test_entropy_by_hand():
    assert bits_per_purchase(CHESS, SORTED) == 0
    assert bits_per_purchase(CHESS, ONE_GROUP) == pytest.approx(2)  # 16 bits for 8 purchases


def test_runs_by_hand():
    assert run_length_ratio(CHESS, SORTED) == 7 / 16  # 11 00 11 0000 11 00 11
    assert run_length_ratio(CHESS, ONE_GROUP) == 13 / 16
