"""The options of an analysis, declared once for the command line, the pages and the run log."""

from dataclasses import dataclass
from datetime import date

PARTS = ("segments", "coclusters", "recommendations")


@dataclass(frozen=True, kw_only=True)
class Options:
    only: tuple[str, ...] = PARTS
    level: str = "product"
    as_of: date | None = None
    seed: int = 0
    horizon: int = 90
