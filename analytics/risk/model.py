"""The chance that a regular account halves its usual spend, learned from earlier days.

A logistic regression and gradient boosting are averaged. Both learn a smoothed outcome, since an
account that kept 55% says nearly as much as one that kept 45%, and few accounts halve. Their
predictions for accounts they did not see are then calibrated to the true outcome (Platt, 1999).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from analytics.risk.activity import HALF, Activity, Standing
from analytics.risk.features import risk_features

CUTS_PER_HORIZON = 6
MOST_CUTS = 24
LEAST_HISTORY = 2 / 3  # horizons before a cut
LEAST_ACCOUNTS = 5  # that halved, and that did not
SPLITS = 3
SMOOTHING = 0.12  # of the share kept
INVERSE_PENALTY = 0.03
BOOSTING = {
    "max_iter": 100,
    "learning_rate": 0.05,
    "max_leaf_nodes": 8,
    "min_samples_leaf": 30,
    "max_features": 0.3,
    "early_stopping": False,
}
SCORES = (1e-3, 1 - 1e-3)
CHANCES = (1e-3, 0.99)
# What speaks for a halving in any business, as weights of the standardised features.
RULE_OF_THUMB = {
    "margin_long": -1,
    "ordinary_revenue": -1,
    "lines_medium": -1,
    "silence_over_longest": 1,
    "orders_missed": 1,
}
# With this many accounts that halved, the rule of thumb counts as much as the model.
RULE_WORTH_ACCOUNTS = 30


@dataclass(frozen=True)
class RuleOfThumb:
    """The fixed weights, on this company's scale. Only their common slope is learned."""

    weights: pd.Series
    regression: Any

    @classmethod
    def fit(cls, features: pd.DataFrame, target: np.ndarray) -> "RuleOfThumb":
        weights = pd.Series(RULE_OF_THUMB) / StandardScaler().fit(features[[*RULE_OF_THUMB]]).scale_
        return cls(weights, _soft_logistic(features[weights.index] @ weights.to_frame(), target))

    def blend(self, learned: np.ndarray, features: pd.DataFrame, weight: float) -> np.ndarray:
        """(rows, 1): the log-odds of a weighted mean of the learned scores and its own."""
        own = self.regression.predict_proba(features[self.weights.index] @ self.weights.to_frame())
        return logit(((1 - weight) * learned + weight * own[:, 1]).clip(*SCORES))[:, None]


@dataclass(frozen=True)
class RiskModel:
    learners: list[tuple[Any, Any]]  # a regression and a boosted model for each split
    rule: RuleOfThumb
    rule_weight: float
    calibration: Any

    def predict(self, features: pd.DataFrame) -> np.ndarray:
        learned = np.mean([_score(pair, features) for pair in self.learners], axis=0)
        scores = self.rule.blend(learned, features, self.rule_weight)
        return self.calibration.predict_proba(scores)[:, 1].clip(*CHANCES)


def training_data(activity: Activity, today: int, horizon: int) -> pd.DataFrame:
    """The features of each regular account on earlier days, with `account`, `cut` and `kept`."""
    step, earliest = max(horizon // CUTS_PER_HORIZON, 1), activity.start + LEAST_HISTORY * horizon
    cuts = range(today - horizon, int(earliest) - 1, -step)[:MOST_CUTS]
    standings = (Standing(activity, cut, horizon) for cut in cuts)
    tables = [
        risk_features(then).assign(account=then.regular, cut=then.day, kept=then.share_kept())
        for then in standings
        if len(then.regular)
    ]
    none = pd.DataFrame(columns=["account", "cut", "kept"])
    return pd.concat(tables, ignore_index=True) if tables else none


def fit_risk(data: pd.DataFrame, *, random_state: int) -> RiskModel | None:
    """None where too few accounts have halved, or too few have not, to learn from."""
    halved = (data["kept"] < HALF).to_numpy()
    lost, held = (data["account"][outcome].nunique() for outcome in (halved, ~halved))
    if min(lost, held) < LEAST_ACCOUNTS:
        return None
    features = data.drop(columns=["account", "cut", "kept"])
    smoothed = expit((HALF - data["kept"].to_numpy()) / SMOOTHING)
    learners, unseen = [], np.zeros(len(data))
    for train, test in GroupKFold(SPLITS).split(features, groups=data["account"]):
        rows, target = features.iloc[train], smoothed[train]
        boosted = HistGradientBoostingRegressor(**BOOSTING, random_state=random_state)
        learners.append((_soft_logistic(rows, target), boosted.fit(rows, target)))
        unseen[test] = _score(learners[-1], features.iloc[test])

    rule = RuleOfThumb.fit(features, smoothed)
    rule_weight = RULE_WORTH_ACCOUNTS / (RULE_WORTH_ACCOUNTS + lost)
    calibration = LogisticRegression().fit(rule.blend(unseen, features, rule_weight), halved)
    return RiskModel(learners, rule, rule_weight, calibration)


def _soft_logistic(features: pd.DataFrame, target: np.ndarray) -> Any:
    """A logistic regression on targets between 0 and 1: each row stands in both classes."""
    model = make_pipeline(StandardScaler(), LogisticRegression(C=INVERSE_PENALTY, max_iter=200))
    classes, weights = np.repeat([1, 0], len(target)), np.append(target, 1 - target)
    return model.fit(pd.concat([features] * 2), classes, logisticregression__sample_weight=weights)


def _score(learners: tuple[Any, Any], features: pd.DataFrame) -> np.ndarray:
    regression, boosted = learners
    return (regression.predict_proba(features)[:, 1] + boosted.predict(features)) / 2
