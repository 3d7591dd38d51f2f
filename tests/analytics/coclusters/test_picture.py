import numpy as np
import pytest
import scipy.sparse as sp

from analytics.coclusters import picture
from analytics.coclusters.picture import Window, bin_cells, cut_strips


@pytest.mark.parametrize(
    "window", [Window(0, 50, 0, 30), Window(13, 19, 4, 9), Window(7, 41, 29, 30)]
)
def test_tiles_add_up_the_reordered_matrix(window, monkeypatch):
    monkeypatch.setattr(picture, "STRIP_ROWS", 8)
    monkeypatch.setattr(picture, "MOST_BINS", 7)
    rng = np.random.default_rng(0)
    spend = rng.integers(0, 3, (50, 30)) * 10.0
    rows, columns = rng.permutation(50), rng.permutation(30)
    shown = spend[rows][:, columns]
    share = (shown > 0).sum(axis=0) / (shown > 0).sum()
    strips = list(cut_strips(sp.csr_array(spend), rows, columns))

    tiles = bin_cells(np.hstack([strips[number] for number in window.strips]), share, window)

    assert max(tiles.ones.shape) <= 7
    assert (
        tiles.revenue.sum() == shown[window.top : window.bottom, window.left : window.right].sum()
    )
    for row, column in np.ndindex(tiles.ones.shape):
        down, across = (
            slice(*tiles.row_edges[row : row + 2]),
            slice(*tiles.column_edges[column : column + 2]),
        )
        assert tiles.density[row, column] == pytest.approx((shown[down, across] > 0).mean())
        assert tiles.expected[row, column] == pytest.approx(
            (shown[down] > 0).sum() * share[across].sum()
        )


def test_a_window_is_cut_to_the_matrix_and_never_empty():
    assert Window(-5, 99, 3, 4).within(10, 10) == Window(0, 10, 3, 4)
    assert Window(50, 20, 12, 12).within(10, 10) == Window(9, 10, 9, 10)
