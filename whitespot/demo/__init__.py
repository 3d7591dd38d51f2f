"""A generated distributor of workplace supplies. Every name and figure in it is made up."""

from pathlib import Path

import numpy as np

from whitespot.demo.accounts import make_accounts
from whitespot.demo.catalogue import make_catalogue
from whitespot.demo.orders import make_sales

__all__ = ["write_company"]


def write_company(folder: Path, *, seed: int = 0, accounts: int = 2000) -> tuple[Path, Path, Path]:
    """Write three years of sales in euros, the customers and the products; return those paths."""
    rng = np.random.default_rng(seed)
    catalogue = make_catalogue(rng)
    book = make_accounts(rng, accounts)
    sales = make_sales(rng, book, catalogue)

    folder.mkdir(parents=True, exist_ok=True)
    paths = folder / "sales.csv", folder / "customers.csv", folder / "products.csv"
    for path, table in zip(paths, (sales, book.table, catalogue.table), strict=True):
        table.to_csv(path, index=False, lineterminator="\n")
    return paths
