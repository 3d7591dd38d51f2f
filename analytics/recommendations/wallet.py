"""Categories on which an account spends far less than comparable accounts do."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.history import History
from analytics.recommendations.arrays import along, best_columns, in_blocks
from db.common.days import YEAR

LEAST_PEERS = 5
LEAST_REACH = 0.3  # of the peers must buy a category for it to be expected
FAR_LESS = 0.5
LEAST_SHARE = 0.01  # of the account's spend
PER_CUSTOMER = 5
CATEGORIES_PER_GROUP = 100


def category_gaps(history: History, groups: np.ndarray, offerable: np.ndarray) -> pd.DataFrame:
    """`customer`, `category`, `spend`, `peer_spend`, `gap` and `peers`, over the last year.

    The peers are the other accounts of the same industry or, where that has too few, of the same
    one of `groups` (-1 for none). `peer_spend` is the account's total times the mean share of
    their spend that they put into the category, so no large peer outweighs the others.
    Without a hierarchy, the products are the categories.
    """
    spend, categories = _recent_spend(history, offerable)
    total = spend.sum(axis=1)
    industry = np.where(total > 0, pd.factorize(history.customers["industry"])[0], -1)
    by_industry = (industry >= 0) & (np.bincount(industry + 1)[industry + 1] > LEAST_PEERS)
    found = [np.empty((0, 5))]
    for labels, served in ((industry, by_industry), (groups, ~by_industry)):
        rows = np.flatnonzero((total > 0) & (labels >= 0))
        for members in pd.Series(rows).groupby(labels[rows]).indices.values():
            if len(members) > LEAST_PEERS:
                found += _gaps_in_group(spend, total, rows[members], served)
    customer, category, own, usual, peers = np.vstack(found).T
    own, usual = own.round(2), usual.round(2)
    table = pd.DataFrame(
        {
            "customer": customer.astype(np.int32),
            "category": pd.Categorical.from_codes(category.astype(int), categories),
            "spend": own,
            "peer_spend": usual,
            "gap": (usual - own).round(2),
            "peers": peers.astype(np.int32),
        }
    )
    return table[table["gap"] > 0]


def _recent_spend(history: History, offerable: np.ndarray) -> tuple[sp.csr_array, pd.Index]:
    """Net spend per category, for the categories that have something left to offer."""
    products, lines = history.products, history.lines
    labels = products["category"]
    if labels.nunique() < 2:
        labels = products["name"]
    codes, categories = pd.factorize(labels.where(labels.isin(labels[offerable])))
    category = codes[lines["product"]]
    kept = category >= 0
    if history.today is not None:
        kept &= ~(lines["day"] <= history.today - YEAR).to_numpy()
    cells = lines["customer"].to_numpy()[kept], category[kept]
    shape = history.shape[0], len(categories)
    spend = sp.csr_array((lines["revenue"].to_numpy()[kept], cells), shape=shape)
    spend.data = np.maximum(spend.data.round(2), 0)
    spend.eliminate_zeros()
    return spend, categories


def _gaps_in_group(
    spend: sp.csr_array, total: np.ndarray, members: np.ndarray, served: np.ndarray
) -> list[np.ndarray]:
    group, peers = spend[members], len(members) - 1
    shares = group.T @ (1 / total[members])
    buyers = np.bincount(group.indices, minlength=len(shares))
    common = np.flatnonzero(buyers >= LEAST_REACH * peers)
    common = common[np.argsort(-shares[common], kind="stable")[:CATEGORIES_PER_GROUP]]
    found = []
    for rows in in_blocks(members[served[members]], 20_000):
        own, size = spend[rows][:, common].toarray(), total[rows, None]
        usual = (shares[common] * size - own) / peers
        wide = (own < FAR_LESS * usual) & (usual - own >= LEAST_SHARE * size)
        wide &= buyers[common] - (own > 0) >= LEAST_REACH * peers
        best = best_columns(np.where(wide, usual - own, 0), PER_CUSTOMER)
        row, place = np.nonzero(along(wide, best))
        cell = row, best[row, place]
        columns = rows[row], common[cell[1]], own[cell], usual[cell], np.full(len(row), peers)
        found.append(np.column_stack(columns))
    return found
