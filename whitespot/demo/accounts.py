"""Whom the demo company sells to, and what each of them needs."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

# A need is a set of subcategories that are bought together. Needs overlap.
NEEDS = {
    "site work": ("Protective wear", "Power tools", "Fasteners"),
    "metalwork": ("Welding", "Protective wear"),
    "machinery": ("Lubricants and bearings",),
    "installation": ("Electrical", "Fasteners"),
    "parcels": ("Shipping supplies",),
    "warehouse": ("Pallet handling", "Shipping supplies"),
    "premises": ("Washroom", "Floor care"),
    "care": ("Clinical hygiene", "First aid and fire"),
    "kitchen": ("Catering",),
    "desks": ("Paper and printing", "Break room"),
}
UNUSUAL_NEED = 0.025


class Industry(NamedTuple):
    weight: int
    growth: float
    trades: str
    needs: dict[str, float]  # the first is every such firm's; the rest have the given chance


INDUSTRIES = {
    "Construction": Industry(
        16, 0.012, "Builders, Roofing, Civil Works", {"site work": 1, "installation": 0.4}
    ),
    "Manufacturing": Industry(
        18,
        0.021,
        "Metalworks, Engineering, Precision",
        {"metalwork": 1, "machinery": 0.75, "warehouse": 0.35},
    ),
    "Automotive": Industry(
        9, -0.014, "Motors, Fleet Service, Autoparts", {"machinery": 1, "installation": 0.3}
    ),
    "Logistics": Industry(
        12, 0.048, "Logistics, Haulage, Fulfilment", {"warehouse": 1, "premises": 0.25}
    ),
    "Retail": Industry(9, 0.017, "Trading, Stores, Direct", {"parcels": 1, "desks": 0.3}),
    "Healthcare": Industry(11, 0.056, "Clinic, Care Homes, Dental", {"care": 1, "premises": 0.55}),
    "Hospitality": Industry(
        12, 0.034, "Hotels, Catering, Restaurants", {"kitchen": 1, "premises": 0.65}
    ),
    "Business services": Industry(
        13, 0.041, "Consulting, Software, Partners", {"desks": 1, "premises": 0.25}
    ),
}


class Region(NamedTuple):
    legal_form: str
    reps: tuple[str, ...]
    cities: dict[str, tuple[float, float]]


REGIONS = {
    "Germany North": Region(
        "GmbH",
        ("Katrin Albers", "Jonas Thiele"),
        {"Hamburg": (53.55, 9.99), "Berlin": (52.52, 13.40), "Hanover": (52.37, 9.73)},
    ),
    "Germany South": Region(
        "GmbH",
        ("Miriam Hofer", "Emre Kaplan"),
        {"Munich": (48.14, 11.58), "Stuttgart": (48.78, 9.18), "Frankfurt": (50.11, 8.68)},
    ),
    "Benelux": Region(
        "BV",
        ("Sanne de Wit", "Pieter Claes"),
        {"Utrecht": (52.09, 5.12), "Antwerp": (51.22, 4.40), "Eindhoven": (51.44, 5.48)},
    ),
    "France": Region(
        "SAS",
        ("Camille Roux", "Yanis Perrin"),
        {"Paris": (48.86, 2.35), "Lyon": (45.76, 4.84), "Lille": (50.63, 3.06)},
    ),
    "Ireland": Region(
        "Ltd", ("Niamh Doyle", "Owen Keane"), {"Dublin": (53.35, -6.40), "Cork": (51.95, -8.47)}
    ),
}
NAME_STARTS = (
    "Alder Ash Bel Birken Bram Cal Dor Eber Elm Falken Fen Gran Hal Hart Iver Kel Kron Lang Lin "
    "Mar Mont Nor Oster Pen Quen Raven Rosen Sal Stein Tal Thorn Ul Val Wen Wester Zel"
)
NAME_ENDS = "bach berg brook court dal field ford gate haven holm mont ridge stad ton vik wald"
PROSPECTS = 0.03


@dataclass(frozen=True)
class Accounts:
    """`table` is the customer file; the arrays have one row for each of its rows."""

    table: pd.DataFrame
    size: np.ndarray  # log-normal around 1
    growth: np.ndarray
    needs: np.ndarray  # (accounts, len(NEEDS)), boolean; none for a prospect


def make_accounts(rng: np.random.Generator, count: int) -> Accounts:
    industries = list(INDUSTRIES.values())
    weights = np.array([industry.weight for industry in industries])
    kind = rng.choice(len(industries), count, p=weights / weights.sum())
    size = rng.lognormal(0, 1.05, count)
    growth = np.array([industry.growth for industry in industries])[kind]
    chances = np.array(
        [[industry.needs.get(need, UNUSUAL_NEED) for need in NEEDS] for industry in industries]
    )
    needs = rng.random((count, len(NEEDS))) < chances[kind]
    needs[rng.random(count) < PROSPECTS] = False

    places = _places(rng, count)
    employees = np.ceil(35 * size * rng.lognormal(0, 0.45, count))
    turnover = (employees * rng.lognormal(np.log(160_000), 0.4, count)).round(-4)
    trades = [rng.choice(industries[position].trades.split(", ")) for position in kind]
    table = pd.DataFrame(
        {
            "customer_id": [f"C{10_001 + number}" for number in range(count)],
            "name": _names(rng, trades + (" " + places["legal_form"])),
            "industry": np.array(list(INDUSTRIES))[kind],
            "turnover": pd.Series(turnover, dtype="Int64").mask(rng.random(count) < 0.08),
            "industry_growth": growth,
            "employees": pd.Series(employees, dtype="Int64").mask(rng.random(count) < 0.05),
            **places[["region", "owner", "latitude", "longitude", "city"]],
            "channel": np.where(size * rng.lognormal(0, 0.7, count) > 1, "Field sales", "Web shop"),
        }
    )
    table["email"] = "purchasing@" + table["customer_id"].str.lower() + ".example"
    table.loc[rng.random(count) < 0.015, ["industry", "industry_growth"]] = np.nan
    return Accounts(table=table, size=size, growth=growth, needs=needs)


def _places(rng: np.random.Generator, count: int) -> pd.DataFrame:
    territories = pd.DataFrame(
        [
            (name, region.legal_form, rep, city, *point)
            for name, region in REGIONS.items()
            for rep, (city, point) in product(region.reps, region.cities.items())
        ],
        columns=["region", "legal_form", "owner", "city", "latitude", "longitude"],
    )
    places = territories.sample(count, replace=True, random_state=rng, ignore_index=True)
    point = ["latitude", "longitude"]
    places[point] = (places[point] + rng.normal(0, 0.12, (count, 2))).round(4)
    return places


def _names(rng: np.random.Generator, endings: pd.Series) -> pd.Series:
    """A made-up family name before each ending, with a partner's where that one is taken."""
    families = [
        start + end
        for start, end in product(NAME_STARTS.split(), NAME_ENDS.split())
        if start.lower() != end
    ]
    names = rng.choice(families, len(endings)) + (" " + endings)
    while (taken := names.duplicated()).any():
        names[taken] = rng.choice(families, taken.sum()) + (" & " + names[taken])
    return names
