"""The options of an analysis, declared once for the command line, the pages and the run log."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

PARTS = ("segments", "coclusters", "recommendations", "risk")
COCLUSTER_METHODS = {
    "themes": "Buying themes, whatever the account's size",
    "paco": "The PaCo paper's merge",
}
MOST_GROUPS = 200
MOST_SEGMENTS = 100
MOST_HORIZON = 3650
MOST_WINDOW = 100  # years
SEGMENT_METHODS = {
    "fit": "Each account where it fits best",
    "opossum": "OPOSSUM as published",
}
BALANCES = {"revenue": "Revenue", "customers": "Number of accounts", "margin": "Margin"}
SIMILARITIES = {
    "mix": "Product mix, whatever the size",
    "jaccard": "Spend per product (extended Jaccard)",
    "damped": "Spend per product, damped",
    "cosine": "Largest purchases (cosine)",
    "euclidean": "Distance in spend (Euclidean)",
    "sequence": "Order of purchases",
}


@dataclass(frozen=True, kw_only=True)
class Options:
    only: tuple[str, ...] = PARTS
    level: str = "product"
    as_of: date | None = None
    window: float = 3  # years of history that patterns are found in; 0 is all of it
    dormant_after: int = 365  # days without an order
    seed: int = 0
    segments: int | Literal["auto"] = 10
    segment_method: str = "fit"
    balance: str = "revenue"
    similarity: str = "mix"
    drop_common: float = 100  # percent of customers
    drop_negligible: float = 0  # revenue
    horizon: int = 90
    cocluster_method: str = "themes"
    max_groups: int = 50
    min_density: float | None = None  # None adapts to the data


def segment_count(text: str) -> int | Literal["auto"]:
    """The number of segments as typed. Anything else gives 0, which the analysis refuses."""
    text = text.strip().lower()
    return "auto" if text == "auto" else int(text) if text.isdecimal() and len(text) < 9 else 0
