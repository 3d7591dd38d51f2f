import numpy as np
import pytest

from analytics.segments import quality
from analytics.segments.affinity import PairAffinity
from analytics.segments.cohesion import KERNEL_SHARE, cohesion_and_gains, importance_of
from analytics.segments.fit import customer_fit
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


def cohesion_by_definition(pairs, labels, importance):
    total = 0
    for customer, label in enumerate(labels):
        others = np.flatnonzero((labels == label) & (np.arange(len(labels)) != customer))
        members = np.r_[others, customer]
        alike = pairs[customer, others].mean() if len(others) else 0
        kernel = np.average(np.r_[pairs[customer, others], 1], weights=importance[members])
        total += importance[customer] * ((1 - KERNEL_SHARE) * alike + KERNEL_SHARE * kernel)
    return total


def test_a_gain_is_the_change_in_cohesion():
    rng = np.random.default_rng(0)
    pairs = np.triu(rng.random((15, 15)), 1)
    pairs, importance = pairs + pairs.T, importance_of(rng.lognormal(0, 1, 15))
    labels = np.repeat([0, 1, 2, 3], [7, 5, 2, 1])  # of five segments, so one is empty
    value, gains = cohesion_and_gains(
        PairAffinity(pairs)(labels, 5, importance), labels, importance
    )
    assert value == pytest.approx(cohesion_by_definition(pairs, labels, importance))
    for customer, target in np.ndindex(15, 5):
        moved = np.where(np.arange(15) == customer, target, labels)
        change = cohesion_by_definition(pairs, moved, importance) - value
        gain = gains[customer, target] - gains[customer, labels[customer]]
        assert gain == pytest.approx(change, abs=1e-6)


def test_hand_worked_fit():
    pairs = np.array(
        [[0, 8, 2, 1, 9], [8, 0, 2, 3, 9], [2, 2, 0, 4, 9], [1, 3, 4, 0, 9], [9] * 4 + [0]]
    )
    labels, keys = np.array([0, 0, 0, 1, 2]), np.array([False, False, True])
    fit = customer_fit(PairAffinity(pairs / 10), labels, keys)
    assert fit.iloc[:3].to_numpy().tolist() == [[1.25, 1, 0.2], [1.25, 1, 0.6], [0.5, 1, 2]]
    assert fit["fit"].iloc[3:].isna().all()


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
