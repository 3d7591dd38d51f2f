"""The demo's sales: accounts take products up, reorder them with a rhythm, and sometimes stop."""

import numpy as np
import pandas as pd

from whitespot.demo.accounts import NEEDS, Accounts
from whitespot.demo.calendar import DAYS, FIRST_DATE
from whitespot.demo.catalogue import FREIGHT_ID, Catalogue

STRAY_PURCHASE = 0.022
FREE_FREIGHT_FROM = 150
FREIGHT_PRICE = 12.5
RETURNED = 0.006
LEAVING = 0.14
FADING_DAYS = 150
PRICE_RISE = 0.03  # a year


def make_sales(rng: np.random.Generator, accounts: Accounts, catalogue: Catalogue) -> pd.DataFrame:
    lines = _reorders(rng, accounts, catalogue, _habits(rng, accounts, catalogue))
    account, product, day = (lines[name].to_numpy() for name in ("account", "product", "day"))

    years = day / 365
    price = catalogue.price[product]
    season = 1 + 0.12 * np.cos(2 * np.pi * (years - 0.83))
    demand = lines["volume"] * season * (0.98 + accounts.growth[account]) ** years
    lines["quantity"] = 1 + rng.poisson(demand * 22 / price**0.7)
    list_price = price * (1 + PRICE_RISE) ** np.floor(years)
    discount = np.clip(0.04 * np.log(accounts.size[account]), 0, 0.15)
    lines["revenue"] = lines["quantity"] * (list_price * (1 - discount)).round(2)
    lines["cost"] = lines["quantity"] * list_price * (1 - catalogue.margin[product])
    lines["product_id"] = catalogue.table["product_id"].to_numpy()[product]

    lines = pd.concat([lines, _freight(lines), _returns(rng, lines)])
    lines = lines.sort_values(["day", "account"], kind="stable", ignore_index=True)
    order = lines.groupby(["day", "account", lines["quantity"] < 0]).ngroup()
    dates = np.datetime_as_string(FIRST_DATE + np.arange(DAYS))
    return pd.DataFrame(
        {
            "order_id": "SO-" + (100_001 + order).astype(str),
            "date": dates[lines["day"]],
            "customer_id": accounts.table["customer_id"].to_numpy()[lines["account"]],
            **lines[["product_id", "quantity", "revenue", "cost"]].round(2),
        }
    )


def _habits(rng: np.random.Generator, accounts: Accounts, catalogue: Catalogue) -> pd.DataFrame:
    """One row for each product that an account takes up, with the days it starts and stops."""
    count = len(accounts.size)
    covers = np.array([np.isin(catalogue.subcategory, shelves) for shelves in NEEDS.values()])
    needed = accounts.needs @ covers
    # Larger accounts leave fewer gaps and stray further.
    loyalty = accounts.size[:, None] ** 0.3
    chance = np.where(needed, catalogue.appeal ** (1 / loyalty), STRAY_PURCHASE * loyalty)
    chance[~accounts.needs.any(axis=1)] = 0
    account, product = np.nonzero(rng.random(chance.shape) < chance)
    habits = len(account)

    joined = np.where(rng.random(count) < 0.86, 0, rng.uniform(0, DAYS - 30, count))
    left = np.where(rng.random(count) < LEAVING, rng.uniform(joined + 120, DAYS + 120), DAYS)
    rhythm = catalogue.reorder_days[product] * rng.lognormal(0, 0.25, habits)
    rhythm /= accounts.size[account] ** 0.2
    at_once = needed[account, product] & (rng.random(habits) < 0.7)
    wait = rng.random(habits) * np.where(at_once, rhythm, DAYS + 90)
    start = np.maximum(joined[account], catalogue.first_day[product]) + wait
    lapse = np.where(rng.random(habits) < 0.14, start + rng.uniform(200, 900, habits), DAYS)
    tried_once = ~needed[account, product] & (rng.random(habits) < 0.7)
    # Most accounts that leave take their products elsewhere one by one.
    fades = (left != DAYS) & (np.arange(count) % 3 > 0)
    moved = left[account] - fades[account] * rng.spawn(1)[0].uniform(0, FADING_DAYS, habits)
    stop = np.minimum.reduce([moved, catalogue.last_day[product], lapse])
    table = pd.DataFrame(
        {
            "account": account,
            "product": product,
            "start": start,
            "stop": np.where(tried_once, np.minimum(stop, start + 1), stop),
            "rhythm": rhythm,
            "volume": accounts.size[account] * rng.lognormal(0, 0.4, habits),
        }
    )
    return table[table["start"] < table["stop"]]


def _reorders(
    rng: np.random.Generator, accounts: Accounts, catalogue: Catalogue, habits: pd.DataFrame
) -> pd.DataFrame:
    """Repeat each habit at its rhythm, on the account's next ordering day."""
    repeats = np.ceil((habits["stop"] - habits["start"]) / habits["rhythm"]).astype(int)
    lines = habits.loc[habits.index.repeat(repeats)]
    turn = lines.groupby(level=0).cumcount().to_numpy()
    due = lines["start"] + lines["rhythm"] * (turn + (turn > 0) * rng.normal(0, 0.1, len(lines)))

    every = np.clip(28 / accounts.size**0.4, 7, 45)
    phase = rng.uniform(0, every)[lines["account"]]
    every = every[lines["account"]]
    day = (np.ceil((due - phase) / every) * every + phase).to_numpy().astype(int)
    lines = lines.assign(day=_working_day(day, lines["account"].to_numpy()))
    on_sale = lines["day"] < catalogue.last_day[lines["product"]]
    return lines[on_sale].drop_duplicates(["account", "product", "day"]).reset_index(drop=True)


def _working_day(day: np.ndarray, account: np.ndarray) -> np.ndarray:
    """Move a weekend order to the account's favourite day of the next week."""
    return np.where(day % 7 < 5, day, day - day % 7 + 7 + account % 5)


def _freight(lines: pd.DataFrame) -> pd.DataFrame:
    orders = lines.groupby(["day", "account"], as_index=False)["revenue"].sum()
    return orders[orders["revenue"] < FREE_FREIGHT_FROM].assign(
        product_id=FREIGHT_ID, quantity=1, revenue=FREIGHT_PRICE, cost=0.9 * FREIGHT_PRICE
    )


def _returns(rng: np.random.Generator, lines: pd.DataFrame) -> pd.DataFrame:
    returned = lines[rng.random(len(lines)) < RETURNED].copy()
    returned["day"] += 7 * rng.integers(1, 4, len(returned))
    returned[["quantity", "revenue", "cost"]] *= -1
    return returned[returned["day"] < DAYS]
