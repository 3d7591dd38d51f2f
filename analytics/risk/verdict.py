"""The test of the last period, in words."""

from collections.abc import Mapping
from typing import Any

from analytics import formats
from analytics.risk.evaluation import MODEL, OVERDUE_METHODS, RISK_METHODS

# The cases, what happened to them, and the methods.
SUBJECTS = {
    "risk": ("regular accounts", "halved their spend", RISK_METHODS),
    "overdue": ("overdue products", "were bought again", OVERDUE_METHODS),
}


def keep_verdict(subject: str, test: Mapping[str, Any] | None, horizon: int) -> str:
    """`test` is an `Evaluation` as a dict."""
    cases, happened, methods = SUBJECTS[subject]
    if test is None:
        return f"Too few {cases} {happened} in earlier periods to test this."
    scores = test["scores"]
    best = max((name for name in methods if name != MODEL), key=lambda name: scores[name][1])
    ours, theirs = (formats.percent(scores[name][1]) for name in (MODEL, best))
    return (
        f"In your last {horizon} days, {test['actual']:,} of {test['cases']:,} {cases} {happened}; "
        f"Whitespot would have expected {test['predicted']:,.0f}. Of the tenth that it ranked "
        f"first, {ours} did, against {theirs} for the best simple rule."
    )
