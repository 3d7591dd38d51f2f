"""Carrying numbers, colours, names and managers' edits from one run to the next."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analytics.segments.affinity import UNKNOWN
from analytics.segments.layout import CellTotals, Layout, Segment, positions, seriate, unused
from analytics.segments.naming import Namer
from analytics.segments.opossum import CELLS

CONTINUES_FROM = 0.45  # Dice's overlap of an earlier segment with a new one


@dataclass(frozen=True)
class Earlier:
    """The segmentation that was published before this run."""

    layout: Layout
    cells: np.ndarray  # for each of today's customers; UNKNOWN where they had none

    @property
    def positions(self) -> np.ndarray:
        """Each customer's segment as an index into `layout`, or UNKNOWN."""
        return positions(self.layout, self.cells)

    @property
    def edited(self) -> bool:
        """Whether segments were merged or split, so that they are not the run's own."""
        origins = [{cell // CELLS for cell in segment.cells} for segment in self.layout]
        merged = any(len(origin) > 1 for origin in origins)
        split = len(set().union(*origins)) < len(origins)
        return merged or split


@dataclass(frozen=True)
class Moves:
    """Per cell, (cells, earlier segments + 1); the last column is for newcomers."""

    numbers: np.ndarray
    names: np.ndarray
    customers: np.ndarray
    revenue: np.ndarray


def follow(
    earlier: Earlier | None,
    labels: np.ndarray,
    revenue: np.ndarray,
    namer: Namer,
    typed: Mapping[int, str | None],
    *,
    edited: bool,
) -> tuple[Layout, Moves | None]:
    """A run's segments in order, with numbers, colours and names; and who came from where.

    `labels` and `revenue` are each customer's new cell and spend, and `typed` has every number
    that people have used so far, with any name typed for it. With `edited`, the cells are grouped
    as the earlier segments were.
    """
    cells = namer.cells
    groups = _group_by(np.arange(len(cells.sizes)) // CELLS, cells)
    if earlier is None:
        return _lay_out(groups, namer, typed, None), None
    moves = _count_moves(labels, revenue, len(cells.sizes), earlier)
    if edited:
        groups = _edited_groups(cells, moves, earlier)
    return _lay_out(groups, namer, typed, (earlier.layout, moves)), moves


def _count_moves(labels: np.ndarray, revenue: np.ndarray, count: int, earlier: Earlier) -> Moves:
    width = len(earlier.layout) + 1
    slots = labels * width + earlier.positions % width
    return Moves(
        np.array([segment.number for segment in earlier.layout]),
        np.array([segment.label for segment in earlier.layout], dtype=object),
        np.bincount(slots, minlength=count * width).reshape(count, width),
        np.bincount(slots, revenue, count * width).reshape(count, width),
    )


def _edited_groups(cells: CellTotals, moves: Moves, earlier: Earlier) -> list[list[int]]:
    """The manager's segments again: each cell joins the one that most of its customers were in."""
    votes = moves.customers[:, :-1].astype(float)
    whole = votes.reshape(-1, CELLS, votes.shape[1]).sum(axis=1).repeat(CELLS, axis=0)
    votes += whole / (whole.sum() + 1)  # settles ties, and cells of newcomers
    targets = votes.argmax(axis=1)
    # A new key account stands alone until a manager says otherwise.
    alone = np.bincount(earlier.cells[earlier.cells != UNKNOWN]) == 1
    had_loner = [any(c < len(alone) and alone[c] for c in each.cells) for each in earlier.layout]
    apart = (cells.key_account.astype(bool) & ~np.array(had_loner)[targets]) | ~votes.any(axis=1)
    own = votes.shape[1] + np.arange(len(targets)) // CELLS
    return _group_by(np.where(apart, own, targets), cells)


def _lay_out(
    groups: list[list[int]],
    namer: Namer,
    typed: Mapping[int, str | None],
    before: tuple[Layout, Moves] | None,
) -> Layout:
    groups = seriate(groups, namer.cells)
    old = before[0] if before else []
    heirs = _heirs(groups, before[1]) if before else {}
    # A number that meant something else, or that people used, is not given out again at once.
    numbers = unused([*typed, *(segment.number for segment in old)], start=1)
    colours = unused(old[position].colour for position in heirs.values())
    layout = []
    for index, group in enumerate(groups):
        if index in heirs:
            was = old[heirs[index]]
            layout.append(Segment(was.number, group, was.colour, was.name, typed.get(was.number)))
        else:
            layout.append(Segment(next(numbers), group, next(colours)))
    if len(heirs) == len(groups):
        layout = [layout[index] for index in sorted(heirs, key=heirs.__getitem__)]
    return namer.with_names(layout, keep=False)


def _heirs(groups: list[list[int]], moves: Moves) -> dict[int, int]:
    """Group to earlier segment, where each is the other's best match by customers and revenue."""
    overlap = np.zeros((len(groups), len(moves.numbers)))
    for table in (moves.customers, moves.revenue):
        shared = np.array([table[group, :-1].sum(axis=0) for group in groups])
        overlap += shared / np.maximum(shared.sum(axis=0) + shared.sum(axis=1)[:, None], 1e-9)
    return {
        index: int(best)
        for index, best in enumerate(overlap.argmax(axis=1))
        if overlap[:, best].argmax() == index and overlap[index, best] >= CONTINUES_FROM
    }


def _group_by(keys: np.ndarray, cells: CellTotals) -> list[list[int]]:
    filled = np.flatnonzero(cells.sizes)
    return [filled[keys[filled] == key].tolist() for key in np.unique(keys[filled])]
