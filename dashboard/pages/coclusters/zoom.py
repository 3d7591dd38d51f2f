"""Where the heatmap's window goes next. None is the whole picture, drawn as blocks."""

from dataclasses import replace
from math import ceil, floor
from typing import Any

from analytics.coclusters.picture import Window
from dashboard.figures.coclusters import MOST_LABELS

MARGIN = 0.06
STEP = 4


def around(block: Window) -> Window:
    return block.widened(MARGIN)


def closer(window: Window, block: Window | None) -> Window:
    """First to the chosen co-cluster, then towards its first accounts until all have names."""
    if block and (window.height > around(block).height or window.width > around(block).width):
        return around(block)
    top = block.top if block and window.top <= block.top < window.bottom else window.top
    left = block.left if block and window.left <= block.left < window.right else window.left
    height = window.height // STEP if window.height > 2 * STEP * MOST_LABELS else MOST_LABELS - 2
    closer = replace(window, top=top, bottom=min(top + height, window.bottom))
    if window.width <= MOST_LABELS:
        return closer
    width = max(window.width // STEP, MOST_LABELS - 2)
    return replace(closer, left=left, right=min(left + width, window.right))


def further(window: Window | None, home: Window, everything: Window) -> Window | None:
    """A step out. From the whole picture, this reveals a long tail that it leaves out."""
    if window is None:
        return everything if everything != home else None
    wider = window.widened(1)
    return None if wider.height >= home.height and wider.width >= home.width else wider


def dragged(window: Window, change: dict[str, Any]) -> Window | None:
    """The window after Plotly's relayout event; a drag along one axis leaves the other."""
    if change.get("xaxis.autorange") or change.get("yaxis.autorange"):
        return None

    def extent(axis: str, start: int, stop: int) -> tuple[int, int]:
        ends = change.get(f"{axis}.range[0]", start), change.get(f"{axis}.range[1]", stop)
        return floor(min(ends)), ceil(max(ends))

    return Window(
        *extent("yaxis", window.top, window.bottom), *extent("xaxis", window.left, window.right)
    )
