"""A blocked random assignment: of each few like accounts of one rep, one is held back."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

LEAST_BLOCKS = 10
# A unit is too large to have a match if it exceeds both: what it happens to buy would decide all.
MOST_SHARE = 0.005  # of all revenue
MOST_TIMES_MEAN = 5


@dataclass(frozen=True)
class Units:
    """What is assigned as one: an account, or all the sites of a parent."""

    of_account: np.ndarray  # -1 for an account that takes no part
    size: np.ndarray  # by unit, as is `rep`
    rep: np.ndarray  # a code; a parent has that of its largest site
    too_large: int  # accounts


def enrol(accounts: pd.DataFrame, *, by_parent: bool) -> Units:
    """The units with revenue, less the few largest.

    `accounts` has `size` (the last year's revenue), `owner`, `parent` and `closed`.
    """
    parent, parents = pd.factorize(accounts["parent"])
    alone = len(parents) + np.arange(len(accounts))
    group = np.where(by_parent & (parent >= 0), parent, alone)
    is_open = ~accounts["closed"].to_numpy(bool)
    size = np.where(is_open, accounts["size"].fillna(0).to_numpy(float), 0)
    total = np.bincount(group, size)
    buying = total[total > 0]
    most = buying.sum() * max(MOST_SHARE, MOST_TIMES_MEAN / max(len(buying), 1))
    kept = (total > 0) & (total <= most)

    by_size = np.argsort(-size, kind="stable")
    groups, first = np.unique(group[by_size], return_index=True)
    rep = pd.factorize(accounts["owner"])[0][by_size[first]][kept[groups]]
    of_account = np.where(is_open & kept[group], (np.cumsum(kept) - 1)[group], -1)
    return Units(of_account, total[kept], rep, int((is_open & (total[group] > most)).sum()))


def form_blocks(units: Units, one_in: int) -> np.ndarray:
    """Each unit's block: `one_in` neighbours in size of one rep.

    Each rep's smallest, which fill no block, share blocks across reps. Only the last may be short.
    """
    order = np.lexsort((-units.size, units.rep))
    _, first, counts = np.unique(units.rep[order], return_index=True, return_counts=True)
    left_over = np.arange(len(order)) >= np.repeat(first + counts - counts % one_in, counts)
    rest = order[left_over]
    lined_up = np.r_[order[~left_over], rest[np.argsort(-units.size[rest], kind="stable")]]
    block = np.empty(len(order), dtype=np.int64)
    block[lined_up] = np.arange(len(order)) // one_in
    return block


def draw(block: np.ndarray, one_in: int, rng: np.random.Generator) -> np.ndarray:
    """Which units are held back. Each has the chance 1 / `one_in`, in a short block too."""
    order = np.argsort(block, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) % one_in
    return place == rng.integers(one_in, size=block.max() + 1)[block]


def sum_by_unit(unit: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(units, columns) from (accounts, columns), given each account's unit or -1."""
    return np.column_stack([np.bincount(unit + 1, column)[1:] for column in values.T])
