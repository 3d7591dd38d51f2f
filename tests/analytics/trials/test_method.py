from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analytics.trials.design import draw, enrol, form_blocks
from analytics.trials.effect import detectable_lift, estimate_effect, expected_outcome


def book(size, **columns):
    return pd.DataFrame({"size": size, "owner": None, "parent": None, "closed": False} | columns)


def test_who_takes_part_and_with_whom():
    accounts = book(
        [9000, 5, 7, 0, 8, 0, *[10] * 20],
        owner=["x", "a", "b", "a", "a", "a", *"c" * 20],
        parent=[None, "P", "P", "P", *[None] * 22],
        closed=[False] * 4 + [True] + [False] * 21,
    )
    alone, together = (enrol(accounts, by_parent=choice) for choice in (False, True))
    assert alone.of_account[:7].tolist() == [-1, 0, 1, -1, -1, -1, 2]
    assert together.of_account[:7].tolist() == [-1, 0, 0, 0, -1, -1, 1]
    assert (together.size[0], together.too_large) == (12, 1)
    assert together.rep[0] == alone.rep[1] != alone.rep[0]


def test_a_block_is_of_one_rep_and_a_like_size_and_all_have_the_same_chance():
    units = enrol(book([9, 8, 7, 6, 5, 4, 3, 2, 1], owner=[*"abababaca"]), by_parent=False)
    block, rng = form_blocks(units, 2), np.random.default_rng(0)
    assert block.tolist() == [0, 2, 0, 2, 1, 3, 1, 3, 4]
    draws = np.array([draw(block, 2, rng) for _ in range(2000)])
    assert all((draws[:, block == number].sum(axis=1) == 1).all() for number in range(4))
    assert draws.mean(axis=0) == pytest.approx(0.5, abs=0.04)


def test_the_effect_is_as_worked_by_hand_and_its_error_as_over_all_draws():
    outcome, expected = np.array([13, 10, 22, 24, 37, 26.0]), np.array([10, 10, 20, 20, 30, 30.0])
    block, held = np.array([0, 0, 1, 1, 2, 2]), np.array([False, True] * 3)
    effect = estimate_effect(outcome, expected, block, held, 2)
    assert (effect.listed, effect.baseline, effect.extra) == pytest.approx((72, 60, 12))
    residual = np.where(held, outcome, outcome / 1.2) - expected
    sums = [residual[list(drawn)].sum() for drawn in product((0, 1), (2, 3), (4, 5))]
    margin = np.exp(stats.t.ppf(0.975, 2) * np.std(sums) * 2 / 60)
    assert (effect.low, effect.high) == pytest.approx((72 - 60 * margin, 72 - 60 / margin))
    assert estimate_effect(outcome * held, expected, block, held, 2) is None


def test_intervals_hold_the_truth_and_the_detectable_lift_is_found():
    rng = np.random.default_rng(1)
    size = rng.lognormal(0, 1, 600)
    units = enrol(book(size), by_parent=False)
    pace = units.size * rng.lognormal(0, 0.5, len(units.size))
    outcome, block = pace * rng.gamma(8, 1 / 8, len(pace)), form_blocks(units, 5)
    known = np.column_stack([units.size, pace, np.ones(len(pace))])
    lift = detectable_lift(outcome, expected_outcome(known, outcome), block, 5)
    assert lift < 0.8 * detectable_lift(outcome, units.size, block, 5)

    def trial():
        held = draw(block, 5, rng)
        gain = outcome * lift * ~held
        expected = expected_outcome(known, outcome + gain)
        effect = estimate_effect(outcome + gain, expected, block, held, 5)
        return effect.low <= gain.sum() <= effect.high, effect.extra / gain.sum(), effect.low > 0

    holds, recovered, found = np.mean([trial() for _ in range(400)], axis=0)
    assert (holds, recovered) == pytest.approx((0.95, 1), abs=0.035)
    assert found == pytest.approx(0.8, abs=0.07)
