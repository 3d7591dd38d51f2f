"""What sells with each product."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

BLOCK_PRODUCTS = 1000
LEAST_BUYERS = 2


def find_companions(spend: sp.csr_array, *, top: int = 10) -> pd.DataFrame:
    """Each product's `top` companions by the Jaccard overlap of their buyers.

    Only pairs with a lift above 1 count. `spend` is customers × products; the result has the
    positions `product` and `companion`, and `rank`, `buyers`, `share` and `lift`.
    """
    bought = (spend > 0).astype(np.float32)
    by_product = bought.T.tocsr()
    buyers = np.diff(by_product.indptr).astype(float)
    customers = np.count_nonzero(np.diff(bought.indptr))
    found = [np.empty((0, 4))]
    for start in range(0, len(buyers), BLOCK_PRODUCTS):
        shared = by_product[start : start + BLOCK_PRODUCTS] @ bought
        for row, product in enumerate(range(start, start + shared.shape[0])):
            span = slice(*shared.indptr[row : row + 2])
            others, both = shared.indices[span], shared.data[span].astype(float)
            telling = (both >= LEAST_BUYERS) & (both * customers > buyers[product] * buyers[others])
            others, both = (values[telling & (others != product)] for values in (others, both))
            overlap = both / (buyers[product] + buyers[others] - both)
            floor = np.partition(overlap, -top)[-top] if len(overlap) > top else 0
            best = np.flatnonzero(overlap >= floor)
            best = best[np.lexsort((others[best], -overlap[best]))][:top]
            ranks = np.arange(1, len(best) + 1)
            found.append(np.c_[np.full(len(best), product), others[best], ranks, both[best]])
    columns = ["product", "companion", "rank", "buyers"]
    table = pd.DataFrame(np.concatenate(found).astype(np.int64), columns=columns)
    table["share"] = table["buyers"] / buyers[table["product"]]
    table["lift"] = table["share"] * customers / buyers[table["companion"]]
    return table
