import numpy as np
import scipy.sparse as sp

from analytics.coclusters import cocluster, white_spots
from analytics.coclusters.gaps import count_white_spots, with_earlier_purchases


def test_white_spots_are_for_real_members_and_were_never_bought():
    bought = np.kron(np.eye(2), np.ones((40, 10)))
    result = cocluster(sp.csr_array(bought), min_density=0.8)
    bought[0, 4:] = 0  # in the group, but with under half of what the others buy
    bought[1, 0] = bought[2, 1] = 0
    ever = bought.copy()
    ever[2, 1] = 1  # before the window
    analysed = sp.csr_array(bought)
    purchases = with_earlier_purchases(analysed, sp.csr_array(ever))
    spots = white_spots(purchases, result)
    assert spots[["customer", "product", "bought"]].to_numpy().tolist() == [[1, 0, 9]]
    assert count_white_spots(purchases, result, np.ones(20, bool)).sum() == 1
