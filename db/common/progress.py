"""How a long step tells a terminal or a page what it is doing."""

from typing import Protocol


class Progress(Protocol):
    def __call__(self, step: str, fraction: float | None = None, /) -> None:
        """Report the current step in plain words and, where known, how much of it is done."""


def silent(step: str, fraction: float | None = None, /) -> None:
    """Report nothing."""
