"""What a part records of the window of history in which it found its patterns."""

from analytics.history import MEAN_YEAR
from analytics.pipeline.context import RunContext
from db.common.days import to_date


def window_start(context: RunContext) -> str | None:
    """The window's first day as an ISO date; None where it cuts nothing off."""
    if context.window is context.history:
        return None
    assert context.history.today is not None
    days = round(context.options.window * MEAN_YEAR)
    return to_date(context.history.today - days + 1).isoformat()
