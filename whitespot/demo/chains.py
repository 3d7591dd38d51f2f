"""The demo's chains: sites of one industry under one name, with the same needs."""

import numpy as np

from whitespot.demo.accounts import Accounts

CHAINS = {
    "Lindholm Hotels": "Hospitality",
    "Rosenvik Care": "Healthcare",
    "Fenbrook Parcels": "Logistics",
    "Steingate Motors": "Automotive",
    "Quendal Kitchens": "Hospitality",
    "Ostermont Build": "Construction",
}
SITE_SHARE = (0.05, 0.2)  # of the industry's buyers
LEAST_SITES = 4


def form_chains(rng: np.random.Generator, accounts: Accounts) -> None:
    table, buying = accounts.table, accounts.needs.any(axis=1)
    table["parent"] = None
    for chain, industry in CHAINS.items():
        free = np.flatnonzero((table["industry"] == industry) & table["parent"].isna() & buying)
        count = max(round(rng.uniform(*SITE_SHARE) * len(free)), LEAST_SITES)
        if len(free) < 2 * count:
            continue
        sites = rng.choice(free, count, replace=False)
        cities = enumerate(table["city"].iloc[sites], start=1)
        table.loc[sites, "name"] = [f"{chain} #{number} / {city}" for number, city in cities]
        table.loc[sites, "parent"] = chain
        accounts.needs[sites] = accounts.needs[sites[0]]
