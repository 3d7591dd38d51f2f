"""One scope's stored matrix, and what the heatmap shows of it in a window."""

from functools import cached_property
from itertools import groupby, pairwise

import numpy as np
import sqlalchemy as sa

from analytics.coclusters.names import MORE
from analytics.coclusters.picture import MOST_ROWS, Tiles, Window, bin_cells
from analytics.formats import counted
from analytics.phrases import calm
from dashboard.figures.coclusters import MOST_LABELS, Heatmap, Label
from db.queries.arrays import read_array
from db.queries.coclusters import coclusters_of, find_scope
from db.queries.coclusters_heatmap import names_at, recommended_in
from db.queries.snapshot import NoResult, Snapshot
from db.schema.coclusters import array_name

LONG_TAIL = "Seldom bought"
SQUEEZING_TAIL = 0.25  # of the products
SPOTS_PER_PICTURE = 500  # were co-clusters to cover all of it


class Matrix:
    def __init__(self, snapshot: Snapshot, industry: str | None) -> None:
        self.snapshot = snapshot
        self.scope = find_scope(snapshot, industry)
        if self.scope.problem:
            raise NoResult(self.scope.problem)
        listed = snapshot.rows(coclusters_of(snapshot, self.scope.scope).order_by("cocluster"))
        self.coclusters = {str(row.cocluster): row for row in listed}
        self.row_edges, self.column_edges = self._array("row_edges"), self._array("column_edges")

    @cached_property
    def home(self) -> Window:
        """Everything, less a long tail that would squeeze the themes."""
        products, tail = self.scope.products, self.scope.long_tail
        left_out = tail if tail > SQUEEZING_TAIL * products else 0
        return Window(0, self.scope.customers, 0, products - left_out)

    @property
    def everything(self) -> Window:
        return Window(0, self.scope.customers, 0, self.scope.products)

    def fit(self, window: Window) -> Window:
        return window.within(self.scope.customers, self.scope.products)

    def block(self, cocluster: sa.Row) -> Window:
        row, column = cocluster.customer_group, cocluster.product_group
        edges = *self.row_edges[row - 1 : row + 1], *self.column_edges[column - 1 : column + 1]
        return Window(*map(int, edges))

    def cocluster_at(self, row: float, column: float) -> str | None:
        cell = Window(int(row), int(row) + 1, int(column), int(column) + 1)
        found = (key for key, own in self.coclusters.items() if self.block(own).overlaps(cell))
        return next(found, None)

    def heatmap(self, zoom: Window | None, chosen: sa.Row | None) -> Heatmap:
        """Blocks when zoomed out; then runs of customers and products; then single ones."""
        window = zoom or self.home
        row_labels, column_labels = self._row_labels(window, chosen), self._themes(window, chosen)
        titles = {}
        if zoom is None or window.height > MOST_ROWS:
            tiles = Tiles(self.row_edges, self.column_edges, *self._array("blocks"))
            rows = [counted(size, "account") for size in np.diff(self.row_edges)]
            columns = self._group_names()
            titles = {
                (own.customer_group - 1, own.product_group - 1): own.name
                for own in self.coclusters.values()
            }
        else:
            cells = np.hstack([self._array(strip) for strip in window.strips])
            tiles = bin_cells(cells, self._array("popularity"), window)
            rows = self._names("customer", tiles.row_edges)
            columns = self._names("product", tiles.column_edges)
            if window.height <= MOST_LABELS:
                row_labels = [Label(row + 0.5, name) for row, name in enumerate(rows, window.top)]
            if window.width <= MOST_LABELS:
                column_labels = [
                    Label(x + 0.5, name) for x, name in enumerate(columns, window.left)
                ]
        spots = self._recommended(window) if tiles.single_cells else self._highlights(window)
        inside = (spots >= (window.top, window.left)) & (spots < (window.bottom, window.right))
        return Heatmap(
            window,
            tiles,
            rows,
            columns,
            titles,
            row_labels,
            column_labels,
            spots[inside.all(axis=1)],
            self.block(chosen) if chosen else None,
        )

    def _array(self, what: str | int) -> np.ndarray:
        name = array_name(self.scope.scope, what)
        return read_array(self.snapshot.connection, self.scope.run_id, name)

    def _names(self, axis: str, edges: np.ndarray) -> list[str]:
        firsts = names_at(self.snapshot, self.scope.scope, axis, edges[:-1].tolist())
        return [
            name if size == 1 else f"{name} and {size - 1:,} more"
            for name, size in zip(firsts, np.diff(edges), strict=True)
        ]

    @cached_property
    def _theme_of(self) -> dict[int, str]:
        """Each product group's name: the listed themes first, then the others by a product."""
        themes = {own.product_group: own.theme for own in self.coclusters.values()}
        if self.scope.long_tail:
            themes[len(self.column_edges) - 1] = LONG_TAIL
        edges = self.column_edges.tolist()
        firsts = names_at(self.snapshot, self.scope.scope, "product", edges[:-1])
        for group, (name, size) in enumerate(zip(firsts, np.diff(edges), strict=True), start=1):
            themes.setdefault(group, calm(name) + (MORE if size > 1 else ""))
        return themes

    def _group_names(self) -> list[str]:
        return [
            f"{counted(size, 'product')}: {self._theme_of[group]}"
            for group, size in enumerate(np.diff(self.column_edges), start=1)
        ]

    def _themes(self, window: Window, chosen: sa.Row | None) -> list[Label]:
        edges = self.column_edges.clip(window.left, window.right)
        return [
            Label(
                edges[group - 1 : group + 1].mean(),
                theme.split(", ")[0],
                chosen is not None and group == chosen.product_group,
            )
            for group, theme in self._theme_of.items()
            if edges[group - 1] < edges[group]
        ]

    def _row_labels(self, window: Window, chosen: sa.Row | None) -> list[Label]:
        """One label for each run of groups that share a trait, the longest first."""
        traits = {own.customer_group: own.trait for own in self.coclusters.values()}
        spans = enumerate(pairwise(self.row_edges.clip(window.top, window.bottom)), start=1)
        runs = []
        for trait, run in groupby(spans, key=lambda span: traits.get(span[0])):
            groups, edges = zip(*run, strict=True)
            top, bottom = edges[0][0], edges[-1][1]
            holds_chosen = chosen is not None and chosen.customer_group in groups
            if trait and top < bottom:
                runs.append((top - bottom, Label((top + bottom) / 2, trait, holds_chosen)))
        return [label for _, label in sorted(runs)]

    def _recommended(self, window: Window) -> np.ndarray:
        rows = recommended_in(self.snapshot, self.scope, window.top, window.bottom)
        return np.array(rows, dtype=int).reshape(-1, 2)

    def _highlights(self, window: Window) -> np.ndarray:
        """Each co-cluster's best white spots, as many as its size in the picture has room for."""
        stored = self._array("highlights")
        kept = [np.empty((0, 2), dtype=int)]
        for own in self.coclusters.values():
            share = own.customers * own.products / (window.height * window.width)
            kept.append(
                stored[stored[:, 0] == own.cocluster, 1:][: round(SPOTS_PER_PICTURE * share + 0.3)]
            )
        return np.vstack(kept)


def read_window(matrix: Matrix, text: str | None) -> Window | None:
    """A window from the address; anything else means the whole picture."""
    edges = (text or "").split("-")
    if len(edges) != 4 or not all(edge.isdecimal() and len(edge) < 10 for edge in edges):
        return None
    return matrix.fit(Window(*map(int, edges)))
