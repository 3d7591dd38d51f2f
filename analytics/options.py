"""The options of an analysis, declared once for the command line, the pages and the run log."""

from dataclasses import dataclass
from datetime import date

PARTS = ("segments", "coclusters", "recommendations")
COCLUSTER_METHODS = {
    "themes": "Buying themes, whatever the account's size",
    "paco": "The PaCo paper's merge",
}
MOST_GROUPS = 200


@dataclass(frozen=True, kw_only=True)
class Options:
    only: tuple[str, ...] = PARTS
    level: str = "product"
    as_of: date | None = None
    seed: int = 0
    horizon: int = 90
    cocluster_method: str = "themes"
    max_groups: int = 50
    min_density: float | None = None  # None adapts to the data
