"""The effect of being listed, by assignment, with earlier spend taking out the noise.

Each unit has an outcome y, and an expectation m from what it bought before. With R = Σy / Σm in
each group, the lift is R_listed / R_held − 1, and the extra is (R_listed − R_held) Σ_listed m.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

CONFIDENCE, POWER = 0.95, 0.8
FOLDS = 5


@dataclass(frozen=True)
class Effect:
    listed: float  # the listed units' total
    baseline: float  # what that would have been, had they done as those held back
    extra: float
    low: float
    high: float


def expected_outcome(covariates: np.ndarray, outcome: np.ndarray) -> np.ndarray:
    """Non-negative least squares, blind to the assignment, with variance rising as the first
    covariate. Each unit's comes from other units alone, so that it absorbs none of its effect."""
    known = np.maximum(covariates, 0)
    weight = 1 / np.sqrt(known[:, 0] + (known[:, 0].mean() or 1))
    fold, expected = np.arange(len(outcome)) % FOLDS, np.empty(len(outcome))
    design, target = known * weight[:, None], outcome * weight
    scale = np.maximum(design.max(axis=0), np.finfo(float).eps)
    for number in range(FOLDS):
        own = fold == number
        slopes, _ = optimize.nnls(design[~own] / scale, target[~own], maxiter=1000)
        expected[own] = known[own] @ (slopes / scale)
    return expected


def estimate_effect(
    outcome: np.ndarray, expected: np.ndarray, block: np.ndarray, held: np.ndarray, one_in: int
) -> Effect | None:
    """None where a group bought nothing, or was expected to."""
    groups = ~held, held
    totals, norms = (np.array([v[group].sum() for group in groups]) for v in (outcome, expected))
    if min(*totals, *norms) <= 0:
        return None
    ratios = totals / norms
    # Each unit's relative surprise. The lift is in the ratios, so it widens no interval.
    residual = outcome / ratios[held.astype(int)] - expected
    error = _assignment_deviation(residual, block, one_in) * (1 / norms).sum()  # of log(1 + lift)
    margin = np.exp(_critical_value(block) * error)
    baseline = ratios[1] * norms[0]
    extras = (totals[0] - baseline * factor for factor in (1, margin, 1 / margin))
    return Effect(float(totals[0]), float(baseline), *map(float, extras))


def detectable_lift(
    outcome: np.ndarray, expected: np.ndarray, block: np.ndarray, one_in: int
) -> float | None:
    """The least lift that a trial finds with the chance POWER, judged on a period without one."""
    if min(outcome.sum(), expected.sum()) <= 0:
        return None
    residual = outcome / outcome.sum() - expected / expected.sum()
    error = _assignment_deviation(residual, block, one_in) * one_in**2 / (one_in - 1)
    return float(np.expm1((_critical_value(block) + special.ndtri(POWER)) * error))


def _assignment_deviation(residual: np.ndarray, block: np.ndarray, one_in: int) -> float:
    """The standard deviation of the held-back units' sum, over all the draws there are.

    It is taken from both groups: the few held back would often lack the rare large orders.
    """
    mean, square = (np.bincount(block, values) / one_in for values in (residual, residual**2))
    return float(np.sqrt(max((square - mean**2).sum(), 0)))


def _critical_value(block: np.ndarray) -> float:
    """Student's t, on one degree of freedom fewer than there are blocks."""
    return float(special.stdtrit(block.max(), (1 + CONFIDENCE) / 2))
