"""The table that all three views work on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytics.errors import NotEnoughData
from analytics.explore.attributes import Attribute, Role

SAMPLE_ROWS = 50_000
FEWEST_ROWS = 10


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """Rows are in random order, so the first m of them are a random sample for any m.

    values: (rows, attributes) float32 in the attributes' own units.
    start: the position of the first row in the whole table, where this is one block of it.
    """

    attributes: tuple[Attribute, ...]
    values: np.ndarray
    ids: np.ndarray
    start: int = 0

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def scaled(self) -> np.ndarray:
        """The values from 0 to 1, NaN where missing."""
        scaled = np.empty(self.values.shape, np.float32, order="F")
        for column, attribute in enumerate(self.attributes):
            scaled[:, column] = attribute.scale(self.values[:, column])
        return scaled

    @property
    def features(self) -> list[int]:
        """The columns that methods look at; they come before labels and coordinates."""
        return [i for i, attribute in enumerate(self.attributes) if attribute.role == "feature"]

    @property
    def numeric_features(self) -> list[int]:
        return [i for i in self.features if not self.attributes[i].categories]

    def column_of(self, role: Role) -> int | None:
        return next((i for i, found in enumerate(self.attributes) if found.role == role), None)

    def blocks(self, size: int = SAMPLE_ROWS) -> Iterator["FeatureTable"]:
        for start in range(0, len(self), size):
            rows = slice(start, start + size)
            yield replace(self, values=self.values[rows], ids=self.ids[rows], start=start)


def build_table(
    ids: np.ndarray, columns: Iterable[tuple[Attribute, np.ndarray] | None], *, seed: int = 0
) -> FeatureTable:
    """Shuffle the rows, drop the columns that are None, and make names unique."""
    kept = sorted(filter(None, columns), key=lambda column: column[0].role != "feature")
    features = sum(attribute.role == "feature" for attribute, _ in kept)
    if len(ids) < FEWEST_ROWS or features < 2:
        raise NotEnoughData(
            f"Exploring needs at least {FEWEST_ROWS} rows and 2 attributes that vary. "
            f"This data has {len(ids):,} and {features}."
        )
    order = np.random.default_rng(seed).permutation(len(ids))
    values = np.empty((len(ids), len(kept)), np.float32, order="F")
    attributes: dict[str, Attribute] = {}
    for position, (attribute, column) in enumerate(kept):
        values[:, position] = column[order]
        name = attribute.name
        while name in attributes:
            name += "′"
        attributes[name] = replace(attribute, name=name)
    return FeatureTable(tuple(attributes.values()), values, np.asarray(ids, dtype=object)[order])
