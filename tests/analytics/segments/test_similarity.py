from itertools import combinations

import numpy as np
import pytest
import scipy.sparse as sp

from analytics.segments import affinity, sequences, similarity
from analytics.segments.affinity import UNKNOWN, choose_affinity
from analytics.segments.sequences import sequence_similarity
from analytics.segments.similarity import all_pairs, vector_similarity

TWO = sp.csr_array([[9.0, 16.0, 0.0], [0.0, 4.0, 1.0]])


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ("jaccard", 64 / (337 + 17 - 64)),
        ("damped", 8 / (25 + 5 - 8)),
        ("cosine", 64 / np.sqrt(337 * 17)),
        ("mix", np.sqrt(16 / 25 * 4 / 5)),
        ("euclidean", np.exp(-226 / (2 * ((np.sqrt(337) + np.sqrt(17)) / 2) ** 2))),
    ],
)
def test_hand_worked_values(measure, expected):
    pairs = all_pairs(vector_similarity(TWO, measure))
    np.testing.assert_allclose(pairs, [[0, expected], [expected, 0]], rtol=1e-5)


def test_strips_add_up_to_the_whole_symmetric_matrix(planted, monkeypatch):
    monkeypatch.setattr(similarity, "STRIP", 7)
    spend, _ = planted(30, 3)
    dots = (spend @ spend.T).toarray()
    expected = dots / (np.add.outer(dots.diagonal(), dots.diagonal()) - dots) - np.eye(30)
    pairs = all_pairs(vector_similarity(spend, "jaccard"))
    np.testing.assert_allclose(pairs, expected, atol=1e-6)
    assert (pairs == pairs.T).all()


def paths(*customers):
    rows = [(at, item, amount) for at, steps in enumerate(customers) for item, amount in steps]
    return sequence_similarity(*map(np.array, zip(*rows, strict=True)), len(customers))


def test_the_order_of_purchases_counts():
    forward, backward = [(0, 2), (1, 1), (2, 1)], [(2, 1), (1, 1), (0, 2)]
    repeated = [(0, 1), (0, 1), (1, 1), (2, 1)]
    pairs = all_pairs(paths(forward, backward, repeated))
    assert pairs[0].tolist() == [0, 0.5, 1]


def test_the_heaviest_common_subsequence_equals_brute_force():
    rng = np.random.default_rng(0)
    measure = paths(
        *([*zip(rng.integers(4, size=6), rng.random(6), strict=True)] for _ in range(6))
    )
    pairs, items, shares = all_pairs(measure), measure.items, measure.shares
    picks = [list(pick) for size in range(1, 7) for pick in combinations(range(6), size)]
    picks = [pick for pick in picks if pick[-1] < items.shape[1]]
    for a, b in combinations(range(6), 2):
        best = max(
            np.minimum(shares[a, ours], shares[b, theirs]).sum()
            for ours in picks
            for theirs in picks
            if items[a, ours].tolist() == items[b, theirs].tolist()
        )
        assert pairs[a, b] == pytest.approx(best, abs=1e-6)


def test_a_long_history_keeps_its_heaviest_steps_in_order(monkeypatch):
    monkeypatch.setattr(sequences, "MAX_STEPS", 2)
    measure = paths([(5, 1), (6, 2), (7, 1), (8, 6)])
    assert (measure.items.tolist(), measure.shares.tolist()) == ([[6, 8]], [[0.25, 0.75]])


def test_centroids_give_the_cosine_affinity_exactly_in_any_blocks(planted, monkeypatch):
    monkeypatch.setattr(affinity, "BLOCK_ROWS", 16)
    spend, labels = planted(60, 3)
    labels[:5] = UNKNOWN
    exact, summed = (
        choose_affinity(vector_similarity(spend, "mix"), exact=flag)(
            labels, 3, np.linspace(0, 1, 60)
        )
        for flag in (True, False)
    )
    np.testing.assert_allclose(summed, exact, atol=1e-4)


def test_centroids_give_jaccard_to_first_order(planted):
    spend, labels = planted(90, 3, spread=1)
    measure = vector_similarity(spend, "jaccard")
    pairs = all_pairs(measure)
    expected = (pairs / (1 + pairs)) @ np.eye(3)[labels]
    summed = choose_affinity(measure, exact=False)(labels, 3, np.ones(90))[0]
    assert np.abs(summed - expected).sum() < 0.06 * expected.sum()
