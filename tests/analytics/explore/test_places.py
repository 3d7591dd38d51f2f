import numpy as np
import pytest

from analytics.explore.attributes import numeric
from analytics.explore.table import build_table
from dashboard.figures.places import mercator, place_map


def drawn(tiles):
    steps = np.linspace(0, 1, 10)
    columns = [
        numeric("a", steps),
        numeric("b", steps),
        numeric("lat", 48 + 5 * steps, role="latitude"),
        numeric("lon", 2 + 11 * steps, role="longitude"),
    ]
    table = build_table(np.arange(10), columns)
    return place_map(table, np.zeros(10, int), np.array(["red"]), None, tiles=tiles)


def test_a_map_has_no_tiles_unless_given_an_address():
    assert drawn(None).layout.images == ()


def test_the_tile_under_a_place_has_the_usual_number():
    x, y = 13.405, mercator(np.array(52.52))  # Berlin
    (under,) = (
        tile
        for tile in drawn("/tiles/{z}/{x}/{y}.png").layout.images
        if tile.x <= x < tile.x + tile.sizex and tile.y - tile.sizey <= y < tile.y
    )
    assert under.source == "/tiles/6/34/20.png"
    assert mercator(np.array(85.0)) == pytest.approx(180, abs=1)
