import numpy as np
import pytest
import scipy.sparse as sp


@pytest.fixture
def plant():
    """`plant(...)` gives shuffled diagonal blocks with flipped cells, and their true groups."""

    def make(blocks, noise, *, shape=(900, 200), seed=0):
        rng = np.random.default_rng(seed)
        rows, columns = (rng.permutation(size) % blocks for size in shape)
        bought = (rows[:, None] == columns) ^ (rng.random(shape) < noise)
        return sp.csr_array(bought), rows, columns

    return make


@pytest.fixture(scope="session")
def sparse_themes():
    """Six themes in a matrix about 4% full, under very uneven activity and popularity."""
    rng = np.random.default_rng(0)
    rows, columns = np.arange(1500) % 6, np.arange(420) % 6
    rate = np.outer(rng.lognormal(0, 0.8, 1500), rng.lognormal(0, 1, 420)) * 0.007
    rate[rows[:, None] == columns] *= 14
    return sp.csr_array(rng.poisson(rate) > 0), rows, columns
