"""How the risk and overdue products would have fared in the last period, beside simple rules."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

from analytics.risk.activity import HALF, Standing
from analytics.risk.features import RULES, risk_features, rule_scores
from analytics.risk.model import fit_risk
from analytics.risk.overdue import ReturnModel

MODEL = "whitespot"
RISK_METHODS = {MODEL: "Whitespot", **RULES}
OVERDUE_METHODS = {
    MODEL: "Whitespot",
    "days_late": "Fewest days since the last purchase",
    "intervals_late": "Fewest usual intervals since it",
}
TOP_SHARE = 0.1


@dataclass(frozen=True)
class Evaluation:
    """Of a chance, against what happened in the horizon after `day`."""

    day: int
    cases: int
    actual: int
    predicted: float
    # By method: average precision, and the share of its first tenth to which it happened.
    scores: dict[str, tuple[float, float]]


def evaluate_risk(then: Standing, data: pd.DataFrame, *, random_state: int) -> Evaluation | None:
    """Tries on `then` a model that learned only from the outcomes known on its day."""
    model = fit_risk(data[data["cut"] <= then.day - then.horizon], random_state=random_state)
    if model is None or not len(then.regular):
        return None
    chances = model.predict(risk_features(then))
    return _evaluate(then.day, then.share_kept() < HALF, chances, rule_scores(then))


def evaluate_overdue(past: pd.DataFrame, today: int, horizon: int) -> Evaluation | None:
    """`past` is as `past_lapses` gives it."""
    last = past["horizons_ago"] == 1
    model, pairs = ReturnModel.fit(past[~last], horizon), past[last]
    if np.isnan(model.rate):
        return None
    late = {"days_late": -pairs["quiet"], "intervals_late": pairs["interval_days"] / pairs["quiet"]}
    returned = (pairs["spend"] > 0).to_numpy()
    return _evaluate(today - horizon, returned, model.chance(pairs), pd.DataFrame(late))


def _evaluate(
    day: int, happened: np.ndarray, chances: np.ndarray, rules: pd.DataFrame
) -> Evaluation | None:
    if not happened.any():
        return None
    top = max(round(TOP_SHARE * len(happened)), 1)
    methods = {MODEL: chances} | {name: rules[name].to_numpy() for name in rules}
    scores = {
        name: (
            float(average_precision_score(happened, score)),
            float(happened[np.argsort(-score, kind="stable")[:top]].mean()),
        )
        for name, score in methods.items()
    }
    return Evaluation(day, len(happened), int(happened.sum()), float(chances.sum()), scores)
