"""A generated distributor of workplace supplies. Every name and figure in it is made up."""

from pathlib import Path

import numpy as np

from whitespot.demo.accounts import make_accounts
from whitespot.demo.catalogue import make_catalogue
from whitespot.demo.chains import form_chains
from whitespot.demo.orders import make_sales
from whitespot.demo.packs import add_cases

__all__ = ["write_company"]


def write_company(folder: Path, *, seed: int = 0, accounts: int = 2000) -> tuple[Path, Path, Path]:
    """Write three years of sales in euros, the customers and the products; return those paths."""
    rng = np.random.default_rng(seed)
    catalogue = make_catalogue(rng)
    book = make_accounts(rng, accounts)
    for_chains, for_cases = rng.spawn(2)
    form_chains(for_chains, book)
    sales, products = add_cases(for_cases, make_sales(rng, book, catalogue), catalogue.table)

    folder.mkdir(parents=True, exist_ok=True)
    paths = folder / "sales.csv", folder / "customers.csv", folder / "products.csv"
    for path, table in zip(paths, (sales, book.table, products), strict=True):
        table.to_csv(path, index=False, lineterminator="\n")
    return paths
