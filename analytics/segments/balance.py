"""Giving every segment about the same weight, at the least loss.

`gains` is (customers, segments): how much each customer is worth to each segment.
"""

from dataclasses import dataclass

import numpy as np

SMALLEST, LARGEST = 0.90, 1.05  # a segment's weight over an equal share
LOOSE_LIMITS = 0.5, 1.5  # for groups that should follow the customers more than the scales
MARGIN = 1e-4  # keeps rounded figures inside the limits too
PRICE_PASSES = 2
REPAIRS_PER_SEGMENT = 20
EXCHANGED = 300  # customers considered for an exchange between two segments


@dataclass(frozen=True)
class Limits:
    low: float
    high: float

    @classmethod
    def around(cls, share: float, low: float = SMALLEST, high: float = LARGEST) -> "Limits":
        return cls(share * (low + MARGIN), share * (high - MARGIN))

    def excess(self, loads: np.ndarray) -> np.ndarray:
        """How far each load lies outside."""
        return np.maximum(loads - self.high, 0) + np.maximum(self.low - loads, 0)

    def total_excess(self, loads: np.ndarray) -> float:
        """The weight outside, over the upper limit."""
        return float(self.excess(loads).sum() / self.high)


def key_accounts(weights: np.ndarray, count: int) -> np.ndarray:
    """The customers, largest first, that each outweigh an equal share of what is left."""
    largest = np.argsort(-weights, kind="stable")[: count - 1]
    left = weights.sum() - np.cumsum(weights[largest]) + weights[largest]
    outweighs = weights[largest] > left / (count - np.arange(len(largest))) * (1 + 1e-9)
    return largest[np.logical_and.accumulate(outweighs)]


def limits_beside(weights: np.ndarray, keys: np.ndarray, count: int) -> Limits:
    """Around an equal share of what the key accounts leave, and where they leave enough, also
    around an equal share of the whole."""
    share = (weights.sum() - weights[keys].sum()) / (count - len(keys))
    whole, limits = weights.sum() / count, Limits.around(share)
    if whole * (SMALLEST + 1) / 2 < share:
        return Limits(Limits.around(whole).low, limits.high)
    return limits


def priced_choice(
    gains: np.ndarray, weights: np.ndarray, limits: Limits, prices: np.ndarray
) -> np.ndarray:
    """Each customer's best segment once weight has a price there; `prices` is updated in place.

    The prices are the Lagrange multipliers of the limits, found one segment at a time. Unlike
    filling segments in turn, they move those customers who mind least for their weight.
    """
    weights = np.maximum(weights, weights.mean() * 1e-9)
    offers = np.ascontiguousarray((gains / weights[:, None]).T, dtype=np.float32)
    offers -= prices[:, None].astype(np.float32)
    for _ in range(PRICE_PASSES):
        settled = True
        for segment, offer in enumerate(offers):
            own = offer + np.float32(prices[segment])
            offer[:] = -np.inf
            # The price up to which each customer would choose this segment.
            price = _clearing_price(own - offers.max(axis=0), weights, limits)
            settled &= price == prices[segment]
            prices[segment] = price
            offer[:] = own - np.float32(price)
        if settled:
            break
    return offers.argmax(axis=0)


def _clearing_price(bids: np.ndarray, weights: np.ndarray, limits: Limits) -> float:
    load = weights @ (bids > 0)
    if limits.low <= load <= limits.high:
        return 0.0
    order = np.argsort(-bids)
    filled = np.cumsum(weights[order])
    if load > limits.high:
        taken = np.searchsorted(filled, limits.high, side="right")
    else:
        taken = np.searchsorted(filled, limits.low) + 1
    edge = min(max(int(taken), 1), len(order) - 1)
    return float(bids[order[edge - 1 : edge + 1]].mean())


def repair(
    labels: np.ndarray, gains: np.ndarray, weights: np.ndarray, limits: Limits
) -> np.ndarray:
    """Move customers until each segment is within the limits, or as near as can be."""
    count = gains.shape[1]
    labels = labels.copy()
    for _ in range(REPAIRS_PER_SEGMENT * count):
        loads = np.bincount(labels, weights, count)
        excess = limits.excess(loads)
        outside = np.argsort(-excess)[: np.count_nonzero(excess)]
        if not any(
            step(segment, labels, gains, weights, loads, limits)
            for step in (_shift, _exchange)
            for segment in outside
        ):
            break
    return labels


def fill_empty(
    labels: np.ndarray, weights: np.ndarray, count: int, pinned: np.ndarray
) -> np.ndarray:
    """Give each empty segment the lightest customer that can be spared, a pinned one last."""
    for segment in np.flatnonzero(np.bincount(labels, minlength=count) == 0):
        spare = np.flatnonzero(np.bincount(labels)[labels] > 1)
        labels[spare[np.lexsort((weights[spare], np.isin(spare, pinned)))[0]]] = segment
    return labels


def repack(labels: np.ndarray, weights: np.ndarray, limits: Limits, count: int) -> np.ndarray:
    """Deal the heavy customers out afresh, each to the lightest segment: Graham's LPT rule."""
    labels, loads = labels.copy(), np.zeros(count)
    heavy = np.flatnonzero(weights > (limits.high - limits.low) / 3)
    for customer in heavy[np.argsort(-weights[heavy], kind="stable")]:
        labels[customer] = loads.argmin()
        loads[labels[customer]] += weights[customer]
    return labels


def _shift(
    segment: int,
    labels: np.ndarray,
    gains: np.ndarray,
    weights: np.ndarray,
    loads: np.ndarray,
    limits: Limits,
) -> bool:
    """Fill or drain a segment by the cheapest moves that push no other outside the limits."""
    if loads[segment] > limits.high:
        needed = loads[segment] - limits.high
        movers = np.flatnonzero(labels == segment)
        fits = weights[movers, None] <= limits.high - loads
        options = np.where(fits, gains[movers], -np.inf)
        others = targets = options.argmax(axis=1)
        loss, room = gains[movers, segment] - options.max(axis=1), limits.high - loads
    else:
        needed = limits.low - loads[segment]
        room = loads - limits.low
        movers = np.flatnonzero(weights <= room[labels])
        others, targets = labels[movers], np.full(len(movers), segment)
        loss = gains[movers, others] - gains[movers, segment]
    allowed = needed + limits.high - limits.low
    useful = np.flatnonzero(np.isfinite(loss) & (weights[movers] > 0))
    # A customer heavier than the need helps no more than one who just meets it.
    cost = loss[useful] / np.minimum(weights[movers[useful]], needed)
    moved = 0.0
    for index in useful[np.argsort(cost)]:
        weight, other = weights[movers[index]], others[index]
        if weight <= room[other] and moved + weight <= allowed:
            labels[movers[index]] = targets[index]
            room[other] -= weight
            moved += weight
            if moved >= needed:
                break
    return moved > 0


def _exchange(
    segment: int,
    labels: np.ndarray,
    gains: np.ndarray,
    weights: np.ndarray,
    loads: np.ndarray,
    limits: Limits,
) -> bool:
    """Move or swap a heavy customer so that the total excess falls, at the least loss for it."""
    ours, theirs = (
        side[np.argsort(-weights[side])[:EXCHANGED]]
        for side in (np.flatnonzero(labels == segment), np.flatnonzero(labels != segment))
    )
    # The last row gives nobody and the last columns take nobody: a plain move either way.
    others = np.delete(np.arange(len(loads)), segment)
    partners = np.r_[labels[theirs], others]
    nobody = np.zeros(len(others))
    flow = np.r_[weights[ours], 0][:, None] - np.r_[weights[theirs], nobody]
    relief = limits.excess(loads[segment]) + limits.excess(loads[partners])
    relief = relief - limits.excess(loads[segment] - flow) - limits.excess(loads[partners] + flow)
    if relief.max() <= limits.high * 1e-9:
        return False
    loss = np.zeros(flow.shape)
    loss[:-1] += gains[ours, segment, None] - gains[ours][:, partners]
    loss[:, : len(theirs)] += gains[theirs, labels[theirs]] - gains[theirs, segment]
    loss[relief < relief.max() / 2] = np.inf
    row, column = np.unravel_index(loss.argmin(), loss.shape)
    if row < len(ours):
        labels[ours[row]] = partners[column]
    if column < len(theirs):
        labels[theirs[column]] = segment
    return True
