"""From a sales history to each regular account's risk, and the alerts among them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.errors import NotEnoughData
from analytics.history import History
from analytics.recommendations.arrays import at_most
from analytics.risk.activity import LEAST_ORDER_DAYS, Activity, Standing
from analytics.risk.evaluation import Evaluation, evaluate_risk
from analytics.risk.features import risk_features
from analytics.risk.model import fit_risk, training_data
from analytics.risk.reasons import risk_reasons
from analytics.risk.signs import ALARMING, find_signs

LEARNED_FROM = 4_000  # accounts
LEAST_RISK = 0.1  # for an alert, which also needs a sign
UNMEASURED_RISK = 0.5  # stands in, for sorting alone


@dataclass(frozen=True)
class AccountRisk:
    """accounts: `customer`, `usual_revenue`, `risk` (NaN if unmeasured), `revenue_at_risk`,
    `worth` (that, or a stand-in to sort by), `sign`, `alert` and `reason`."""

    accounts: pd.DataFrame
    measured: bool
    evaluation: Evaluation | None


def assess_risk(
    history: History, activity: Activity, *, horizon: int, currency: str | None, random_state: int
) -> AccountRisk:
    today = history.today or 0
    standing = Standing(activity, today, horizon)
    if not len(standing.regular):
        raise NotEnoughData(
            f"Accounts at risk are found among those that ordered on {LEAST_ORDER_DAYS} days of "
            f"the last {2 * horizon}, and none did. A longer horizon may find some."
        )
    often = np.flatnonzero(activity.total(standing.ordered) >= LEAST_ORDER_DAYS)
    sample = activity.of(at_most(often, LEARNED_FROM, np.random.default_rng(random_state)))
    data = training_data(sample, today, horizon)
    model = fit_risk(data, random_state=random_state)

    signs, usual = find_signs(standing), standing.usual[standing.regular].round(2)
    alert = signs["sign"].isin(ALARMING).to_numpy()
    risk = np.full(len(usual), np.nan)
    if model:
        risk = model.predict(risk_features(standing)).round(4)
        alert = alert & (risk >= LEAST_RISK)
    accounts = {
        "customer": standing.regular,
        "usual_revenue": usual,
        "risk": risk,
        "revenue_at_risk": (risk * usual).round(2),
        "worth": (np.nan_to_num(risk, nan=UNMEASURED_RISK) * usual).round(2),
        "sign": signs["sign"].to_numpy(),
        "alert": alert,
        "reason": risk_reasons(signs, history, horizon=horizon, currency=currency),
    }
    then = Standing(sample, today - horizon, horizon)
    evaluation = evaluate_risk(then, data, random_state=random_state)
    return AccountRisk(pd.DataFrame(accounts), model is not None, evaluation)
