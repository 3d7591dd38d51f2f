import numpy as np
import pytest

from analytics.segments import quality
from analytics.segments.sampling import boot_sample_size, stratified_sample, weighted_sample


def sums_of(pairs, labels):
    members = np.eye(labels.max() + 1)[labels]
    return members.T @ pairs @ members, np.bincount(labels)


def test_hand_worked_quality_and_kept_weight():
    pairs = np.array([[0, 8, 1, 1], [8, 0, 1, 1], [1, 1, 0, 4], [1, 1, 4, 0]]) / 10
    sums, sizes = sums_of(pairs, np.array([0, 0, 1, 1]))
    assert quality.quality(sums, sizes) == pytest.approx(1 - 0.1 / 0.6)
    assert quality.kept_weight(sums) == pytest.approx(1.2 / 1.6)
    np.testing.assert_allclose(quality.mean_similarity(sums, sizes), [[0.8, 0.1], [0.1, 0.4]])
    assert quality.penalised(0.8, 5, 100) == pytest.approx(0.72)


def test_a_gain_has_the_sign_of_the_change_in_quality():
    rng = np.random.default_rng(0)
    pairs = np.triu(rng.random((15, 15)), 1)
    pairs, labels = pairs + pairs.T, np.arange(15) % 3
    sums, sizes = sums_of(pairs, labels)
    gains = quality.move_gains(pairs @ np.eye(3)[labels], labels, sums)
    for customer, target in np.ndindex(15, 3):
        moved = np.where(np.arange(15) == customer, target, labels)
        change = quality.quality(*sums_of(pairs, moved)) - quality.quality(sums, sizes)
        assert np.sign(change) == np.sign(
            gains[customer, target] - gains[customer, labels[customer]]
        )


def test_purity_and_entropy():
    confusion = np.array([[4, 0, 0, 0], [2, 2, 0, 0], [1, 1, 1, 1]])
    assert quality.purity(confusion).tolist() == [1, 0.5, 0.25]
    np.testing.assert_allclose(quality.entropy(confusion), [0, 0.5, 1])


def test_the_boot_sample_is_the_papers_about_400():
    assert boot_sample_size(10) == 360


def test_a_weighted_sample_keeps_the_heavy_and_the_total():
    weights = np.r_[np.ones(1000), 300, 200]
    rows, scaled = weighted_sample(weights, 50, np.random.default_rng(0))
    assert (len(rows), scaled[-2:].tolist()) == (50, [300, 200])
    assert scaled.sum() == pytest.approx(1500)


def test_a_stratified_sample_leaves_no_label_out():
    labels = np.repeat([0, 1, 2], [990, 8, 2])
    rows = stratified_sample(labels, 100, 3, np.random.default_rng(0))
    assert np.bincount(labels[rows]).tolist() == [99, 3, 2]
