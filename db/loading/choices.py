"""What a user can say about an export, on the command line or on the page."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Choices:
    currency: str | None = None
    replace: bool = False
