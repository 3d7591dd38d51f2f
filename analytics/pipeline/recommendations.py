"""The recommendations part of a run, with its backtest."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from analytics import formats
from analytics.history import History
from analytics.pipeline.context import RunContext
from analytics.recommendations.backtest import Backtest
from analytics.recommendations.labels import METHODS
from analytics.recommendations.lapsed import lapsed_offers
from analytics.recommendations.offers import Recommendations, recommend
from analytics.recommendations.reasons import (
    ATTRIBUTES,
    BASES,
    attribute_values,
    rhythm_sentences,
    sentences,
)
from analytics.recommendations.verdict import explanation, faint_signal, is_convincing, verdict
from db.common.days import to_date, to_dates
from db.queries.offers import OFFERS
from db.results.runs import Part
from db.schema.recommendations import (
    backtest_scores,
    category_gaps,
    detected_exclusions,
    recommendations,
)

ROWS_PER_FRAME = 200_000


def compute(context: RunContext) -> Part:
    history, options = context.history, context.options
    result = recommend(
        context.sales, white_spots=context.white_spots, seed=options.seed, progress=context.progress
    )
    lapsed = _lapsed(context, measured=result.measured)
    summary = _summary(result, history, horizon=options.horizon)
    tables: dict[Any, Any] = {
        recommendations: _offers(result.new, lapsed, history),
        category_gaps: (_with_ids(part, history) for part in _in_parts(result.category_gaps)),
        detected_exclusions: _with_ids(context.exclusions.detected, history),
        backtest_scores: score_table(result.backtest, result.holdout_test),
    }
    headline = f"{formats.counted(len(result.new), 'new offer')} and {len(lapsed):,} lapsed. " + (
        summary["verdict"] if result.backtest else summary["explanation"]
    )
    return Part(OFFERS, summary, tables, headline=headline)


def _lapsed(context: RunContext, *, measured: bool) -> pd.DataFrame:
    options, offerable = context.options, context.exclusions.offerable
    sample = context.sales.sample(options.seed)
    lapsed = lapsed_offers(context.daily, sample, offerable, horizon=options.horizon)
    return lapsed if measured else lapsed.assign(propensity=np.nan)


def _summary(result: Recommendations, history: History, *, horizon: int) -> dict[str, Any]:
    test, dated = result.backtest, history.today is not None
    return {
        "horizon": horizon,
        "measured": result.measured,
        "method": result.method,
        "explanation": explanation(
            result.method, measured=result.measured, dated=dated, horizon=horizon
        ),
        "verdict": verdict(test, dated=dated, horizon=horizon),
        "convincing": is_convincing(test),
        "warning": faint_signal(test, has_levels=history.hierarchy.shape[1] > 0),
        "backtest": test
        and {
            "from": to_date(test.day + 1).isoformat(),
            "customers": test.customers,
            "first_purchases": test.first_purchases,
            "calibration": test.calibration,
        },
    }


def _offers(
    new_offers: pd.DataFrame, overdue: pd.DataFrame, history: History
) -> Iterator[pd.DataFrame]:
    """The stored rows, a part at a time: with their text they are far larger than as numbers."""
    ids = np.array([*history.products["id"], None], dtype=object)  # -1 is no product
    for new in _in_parts(new_offers):
        described = new.assign(
            kind="new",
            reason=sentences(new, history),
            basis=np.array(BASES, dtype=object)[new["basis"]],
            anchor_1=ids[new["anchor_1"]],
            anchor_2=ids[new["anchor_2"]],
            attribute=np.array([*ATTRIBUTES, None])[new["attribute"]],
            attribute_value=attribute_values(new, history),
        )
        yield _valued(_with_ids(described, history))
    for lapsed in _in_parts(overdue):
        described = lapsed.drop(columns="quiet").assign(
            kind="lapsed",
            reason=rhythm_sentences(lapsed),
            basis="rhythm",
            last_purchase=to_dates(lapsed["last_purchase"]),
        )
        yield _valued(_with_ids(described, history))


def _valued(offers: pd.DataFrame) -> pd.DataFrame:
    spend = offers["typical_spend"].round(2).clip(lower=0.01)
    propensity, chance = (
        offers[name].astype(float).round(6).clip(1e-6, 0.99) for name in ("propensity", "chance")
    )
    return offers.drop(columns="chance").assign(
        propensity=propensity,
        typical_spend=spend,
        expected_value=(propensity * spend).round(4),
        worth=(chance * spend).round(4),
    )


def score_table(
    test: Backtest | None, holdout_test: dict[str, tuple[float, float]]
) -> pd.DataFrame:
    rows: dict[str, dict[str, float]] = {method: {} for method in METHODS}
    for method, score in test.scores.items() if test else ():
        rows[method] |= asdict(score) | {"hit_rate": score.hits / max(score.offers, 1)}
    for method, (of_hidden, of_offered) in holdout_test.items():
        rows[method] |= {"found_of_hidden": of_hidden, "found_of_recommended": of_offered}
    return pd.DataFrame(
        {"method": method, "position": position, **row}
        for position, (method, row) in enumerate(rows.items())
        if row
    )


def _with_ids(frame: pd.DataFrame, history: History) -> pd.DataFrame:
    """Replace the positions in `customer` and `product` by ids."""
    for name, table in (("customer", history.customers), ("product", history.products)):
        if name in frame:
            ids = table["id"].array.take(frame[name].to_numpy())
            frame = frame.drop(columns=name).assign(**{f"{name}_id": ids})
    return frame


def _in_parts(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    return (frame.iloc[start:][:ROWS_PER_FRAME] for start in range(0, len(frame), ROWS_PER_FRAME))
