"""Why an account is at risk, in numbers that its order lines bear out."""

from typing import Any

import pandas as pd

from analytics import formats
from analytics.history import History
from analytics.risk.signs import ALARMING, Sign
from db.common.days import to_date

NOTABLE = 0.75  # of the earlier rate of orders, or of their earlier size
COMPANY_MOVED = 0.1
MOST_NAMED = 2
LEAST_SHARE = 0.1  # of the fall, for a category to be named
GONE = 0.6  # of its earlier rate, or it has hardly fallen


def risk_reasons(
    signs: pd.DataFrame, history: History, *, horizon: int, currency: str | None
) -> list[str]:
    """A sentence or three for each row of `find_signs`."""
    today = history.today or 0
    falling = signs[signs["sign"].isin(ALARMING) & ~signs["silent"]]
    losses = _losses(falling, history, horizon, currency)
    reasons = []
    for account in signs.itertuples():
        parts = [_silence(account, today) if account.silent else _change(account, currency)]
        if account.sign == Sign.SEASON:
            parts.append("It did the same at this time last year, and came back.")
        elif account.sign == Sign.ONE_OFF:
            order = formats.money(account.largest, currency)
            parts.append(f"One order of {order} makes most of its usual spend.")
        elif account.sign == Sign.FALLING:
            parts += [_orders(account, currency), losses.get(account.Index, ""), _company(account)]
            if account.is_new:
                parts.append("It is a new account, so the earlier days include its first stock.")
        reasons.append(" ".join(filter(None, parts)))
    return reasons


def _silence(account: Any, today: int) -> str:
    last = formats.day(to_date(today - account.silence))
    return (
        f"Ordered about {formats.every(round(account.interval))}, but not in the "
        f"{account.silence:,.0f} days since {last}. Its longest recent pause before that was "
        f"{formats.counted(account.longest_pause, 'day')}."
    )


def _change(account: Any, currency: str | None) -> str:
    recent = f"Spent {formats.money(account.spend, currency)} in the last {account.days} days"
    if account.earlier_days < account.days:
        return f"{recent}. Its first order came in the last {2 * account.days} days."
    earlier = formats.money(account.earlier_spend * account.days / account.earlier_days, currency)
    if account.earlier_days == account.days:
        return f"{recent}, against {earlier} in the {account.days} before."
    return f"{recent}, against {earlier} at its pace of the {account.earlier_days:.0f} days before."


def _orders(account: Any, currency: str | None) -> str:
    """Whether it orders less often, or less at a time."""
    usual = account.earlier_orders * account.days / account.earlier_days
    said = []
    if account.orders <= NOTABLE * usual:
        said.append(
            f"it ordered on {formats.counted(account.orders, 'day')} instead of {usual:.0f}"
        )
    size, before = (
        account.spend / max(account.orders, 1),
        account.earlier_spend / account.earlier_orders,
    )
    if 0 < size <= NOTABLE * before:
        sizes = (formats.money(value, currency) for value in (before, size))
        said.append("its average order shrank from {} to {}".format(*sizes))
    sentence = ", and ".join(said)
    return sentence and f"{sentence[0].upper()}{sentence[1:]}."


def _company(account: Any) -> str:
    if account.company > 1 - COMPANY_MOVED:
        return ""
    return f"Other accounts are down {formats.percent(1 - account.company)}."


def _losses(
    falling: pd.DataFrame, history: History, horizon: int, currency: str | None
) -> dict[int, str]:
    """For each account, the categories that fell most or, without categories, the products."""
    lines = history.lines[["customer", "product", "day", "revenue"]]
    age = (history.today or 0) - lines["day"]
    kept = (age < 2 * horizon) & lines["customer"].isin(falling.index)
    lines, account = lines[kept], falling.loc[lines["customer"][kept]]
    days, earlier_days = account["days"].to_numpy(), account["earlier_days"].to_numpy()
    recent = age[kept].to_numpy() < days
    category = history.products["category"]
    item, names = pd.factorize(category if category.nunique() > 1 else history.products["label"])
    rates = pd.DataFrame(
        {
            "now": lines["revenue"] * recent,
            "before": lines["revenue"] * ~recent * days / earlier_days,
        }
    )
    rates = rates.groupby([lines["customer"], item[lines["product"]]]).sum()
    rates["fall"] = rates["before"] - rates["now"]
    whole = rates.groupby(level=0)["fall"].transform("sum")
    named = (rates["fall"] >= LEAST_SHARE * whole) & (rates["now"] < GONE * rates["before"])
    rates = rates[named & (rates.index.get_level_values(1) >= 0)]
    phrases: dict[int, list[str]] = {}
    for row in (
        rates.sort_values("fall", ascending=False).groupby(level=0).head(MOST_NAMED).itertuples()
    ):
        before, now = (formats.money(max(value, 0), currency) for value in (row.before, row.now))
        phrases.setdefault(row.Index[0], []).append(f"{names[row.Index[1]]} ({before} to {now})")
    return {account: f"Down most: {' and '.join(said)}." for account, said in phrases.items()}
