"""How few accounts or products make most of the revenue."""

import numpy as np

MOST = 0.8
ROUNDING = 1e-12


def cumulative_shares(revenue: np.ndarray) -> np.ndarray:
    """The share of the largest 1, 2, ... among those with a positive revenue: a Pareto curve."""
    running = np.sort(revenue[revenue > 0])[::-1].cumsum()
    return running / running[-1] if len(running) else running


def fewest_making(shares: np.ndarray, share: float = MOST) -> int:
    """How many of the largest it takes to reach the share."""
    return min(int(shares.searchsorted(share - ROUNDING)) + 1, len(shares))
