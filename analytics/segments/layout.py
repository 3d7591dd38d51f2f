"""A segmentation as groups of cells: what a manager merges, splits and renames."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from analytics.segments.affinity import UNKNOWN
from analytics.segments.opossum import CELLS
from analytics.segments.quality import mean_similarity, pair_counts

MERGE_FROM, SPLIT_UP_TO = 0.75, 0.7  # relatedness
SMALLEST_SUGGESTED = 5  # customers in each half of a suggested split


@dataclass(frozen=True)
class CellTotals:
    """One entry per cell; some are empty."""

    sizes: np.ndarray
    revenue: np.ndarray  # within the window of history
    weight: np.ndarray  # of what is balanced
    key_account: np.ndarray  # the account's name where the cell is one, else ""
    sums: np.ndarray  # (cells, cells) of similarity, as in `quality`
    all_time: np.ndarray | None = None  # revenue; None in a run that knew no window

    def moved(self, source: int, target: int, account: "AccountTotals") -> "CellTotals":
        """With one account in another cell. The cells' mean similarities stay as measured."""
        assert self.all_time is not None
        change = np.zeros(len(self.sizes), dtype=np.int64)
        change[[source, target]] = -1, 1
        sizes = self.sizes + change
        return replace(
            self,
            sizes=sizes,
            revenue=self.revenue + change * account.revenue,
            weight=self.weight + change * account.weight,
            sums=mean_similarity(self.sums, self.sizes) * pair_counts(sizes),
            all_time=self.all_time + change * account.all_time,
        )


class AccountTotals(NamedTuple):
    revenue: float
    weight: float
    all_time: float


@dataclass(frozen=True)
class Segment:
    number: int
    cells: list[int]
    colour: int
    name: str = ""  # generated
    typed: str | None = None

    @property
    def label(self) -> str:
        return self.typed or self.name


Layout = list[Segment]  # in the order shown


@dataclass(frozen=True)
class Suggestion:
    numbers: tuple[int, ...]  # two to merge, or one to split
    relatedness: float


def grouping(groups: Sequence[list[int]], cells: CellTotals) -> np.ndarray:
    """(groups, cells), one where a cell belongs. Multiplying by it adds cells up."""
    matrix = np.zeros((len(groups), len(cells.sizes)), dtype=np.int64)
    for row, members in enumerate(groups):
        matrix[row, members] = 1
    return matrix


def relatedness(groups: Sequence[list[int]], cells: CellTotals) -> np.ndarray:
    """The mean similarity between two groups over the geometric mean of that within each."""
    members = grouping(groups, cells)
    sizes = members @ cells.sizes
    means = mean_similarity(members @ cells.sums @ members.T, sizes)
    within = np.sqrt(np.where((sizes > 1) & (means.diagonal() > 0), means.diagonal(), 1))
    related = np.minimum(means / np.outer(within, within), 1)
    np.fill_diagonal(related, 1)
    return related


def seriate(groups: Sequence[list[int]], cells: CellTotals) -> list[list[int]]:
    """Related groups adjacent, by optimal leaf ordering (Bar-Joseph et al. 2001); keys last."""
    keys = [group for group in groups if is_key_account(group, cells)]
    others = [group for group in groups if group not in keys]
    if len(others) > 2:
        distances = squareform(1 - relatedness(others, cells), checks=False)
        order = leaves_list(linkage(distances, "average", optimal_ordering=True))
        others = [others[index] for index in order]
    return others + keys


def is_key_account(group: list[int], cells: CellTotals) -> bool:
    return len(group) == 1 and bool(cells.key_account[group[0]])


def shares(layout: Layout, cells: CellTotals) -> np.ndarray:
    """Each segment's weight over an equal share of what the key accounts leave."""
    loads = grouping([segment.cells for segment in layout], cells) @ cells.weight
    regular = loads[[not is_key_account(segment.cells, cells) for segment in layout]]
    return loads / (regular.mean() if regular.any() else loads.mean())


def halves(group: list[int], cells: CellTotals) -> tuple[list[int], list[int]] | None:
    """How a group would split, the half with more revenue first; None for a single cell.

    It comes apart along the broadest seam it has: merged segments first, then the run's bisections.
    """
    for width in (CELLS, CELLS // 2, 1):
        branches = sorted({cell // width for cell in group})
        parts = [[cell for cell in group if cell // width == branch] for branch in branches]
        while len(parts) > 2:
            related = relatedness(parts, cells)
            a, b = max(combinations(range(len(parts)), 2), key=related.__getitem__)
            parts[a] = sorted(parts[a] + parts.pop(b))
        if len(parts) == 2:
            first, second = sorted(parts, key=lambda part: -cells.revenue[part].sum())
            return first, second
    return None


def merge(layout: Layout, first: Segment, second: Segment, cells: CellTotals) -> Layout:
    """The one with more revenue keeps its place, number, colour and any typed name."""
    kept, gone = sorted((first, second), key=lambda part: -cells.revenue[part.cells].sum())
    joined = sorted(kept.cells + gone.cells)
    merged = replace(kept, cells=joined, name="", typed=kept.typed or gone.typed)
    return [merged if segment is kept else segment for segment in layout if segment is not gone]


def split(layout: Layout, segment: Segment, cells: CellTotals, reserved: Collection[int]) -> Layout:
    """The half with less revenue becomes a new segment, beside the other."""
    parts = halves(segment.cells, cells)
    assert parts is not None
    number = next(unused([*reserved, *(other.number for other in layout)], start=1))
    added = Segment(number, parts[1], next(unused(other.colour for other in layout)))
    at = layout.index(segment)
    return [*layout[:at], replace(segment, cells=parts[0], name=""), added, *layout[at + 1 :]]


def positions(layout: Layout, cells: np.ndarray) -> np.ndarray:
    """Each cell's segment as an index into `layout`; UNKNOWN stays so."""
    lookup = np.full(max(max(segment.cells) for segment in layout) + 2, UNKNOWN)
    for position, segment in enumerate(layout):
        lookup[segment.cells] = position
    return lookup[cells]


def largest_cell(segment: Segment, cells: CellTotals) -> int:
    return max(segment.cells, key=cells.sizes.__getitem__)


def unused(taken: Iterable[int], *, start: int = 0) -> Iterator[int]:
    used = set(taken)
    return (number for number in count(start) if number not in used)


def suggest(layout: Layout, cells: CellTotals, *, most: int = 2) -> list[Suggestion]:
    """Segments nearly as like each other as themselves, then those whose halves are unlike."""
    related = relatedness([segment.cells for segment in layout], cells)
    # Where all customers share a core of products, as in a grocer's, all segments are fairly alike.
    typical = np.median(related[np.triu_indices(len(layout), 1)]) if len(layout) > 3 else 0
    merges = [
        Suggestion((layout[a].number, layout[b].number), float(related[a, b]))
        for a, b in combinations(range(len(layout)), 2)
        if related[a, b] >= max(MERGE_FROM, (1 + typical) / 2)
    ]
    splits = []
    for segment in layout:
        parts = halves(segment.cells, cells)
        if parts and min(cells.sizes[part].sum() for part in parts) >= SMALLEST_SUGGESTED:
            splits.append(Suggestion((segment.number,), float(relatedness(parts, cells)[0, 1])))
    merges.sort(key=lambda each: -each.relatedness)
    splits.sort(key=lambda each: each.relatedness)
    return merges[:most] + [each for each in splits[:most] if each.relatedness <= SPLIT_UP_TO]
