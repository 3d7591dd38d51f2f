import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from analytics.coclusters import cocluster, paco


def test_entropy_by_hand():
    assert paco.normalised_entropy(np.full((2, 3), 0.4)) == pytest.approx(1)
    assert paco.normalised_entropy(np.eye(2)) == pytest.approx(0.5)  # log 2 / log 4
    assert paco.normalised_entropy(np.array([[0.9, 0]])) == 0


@pytest.mark.parametrize("noise", [0, 0.15])
def test_the_papers_five_blocks_from_a_bound_of_ten(plant, noise):
    matrix, rows, columns = plant(5, noise)
    result = cocluster(matrix, method="paco", max_groups=10)
    assert adjusted_rand_score(rows, result.customer_group) == 1
    assert adjusted_rand_score(columns, result.product_group) == 1


def test_a_jump_in_entropy_stops_the_merging(monkeypatch):
    monkeypatch.setattr(paco, "MARGIN_KEPT", -10)  # so that density alone would never stop it
    kinds = np.arange(60) % 3
    cells = np.full((60, 3), 100.0)
    ones = np.where(kinds[:, None] == np.arange(3), 90.0, 5.0) + np.linspace(0, 1, 60)[:, None] ** 2
    assert len(set(paco.merge_phase(ones, cells)[0])) >= 3
    monkeypatch.setattr(paco, "ANOMALY_DEVIATIONS", 1e9)
    assert len(set(paco.merge_phase(ones, cells)[0])) == 1
