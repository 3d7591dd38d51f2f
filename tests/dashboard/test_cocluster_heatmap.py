from dataclasses import replace

import numpy as np
import pytest

from analytics.coclusters.picture import Window
from analytics.pipeline.inputs import read_history
from dashboard.figures.coclusters import MOST_LABELS, SHADINGS, Label, heatmap_figure, spaced
from dashboard.pages.coclusters import zoom
from dashboard.pages.coclusters.matrix import Matrix, read_window
from db.queries.snapshot import take_snapshot


@pytest.fixture
def matrix(demo):
    with take_snapshot(demo) as snapshot:
        yield Matrix(snapshot, None)


def test_blocks_and_cells_tell_the_same_story(matrix):
    first = matrix.coclusters["1"]
    blocks = matrix.heatmap(None, first)
    tile = first.customer_group - 1, first.product_group - 1
    cells = matrix.heatmap(matrix.block(first), first).tiles
    assert blocks.titles[tile] == first.name
    assert cells.single_cells
    assert cells.ones.mean() == pytest.approx(blocks.tiles.density[tile])
    assert cells.ones.sum() / cells.expected.sum() == pytest.approx(first.lift)
    assert cells.revenue.sum() == pytest.approx(first.revenue)


def test_cells_carry_the_right_names_and_only_gaps_are_red(matrix):
    history = read_history(matrix.snapshot.connection)
    heatmap = matrix.heatmap(matrix.everything, None)
    rows = [history.customers["name"].tolist().index(name) for name in heatmap.row_names]
    columns = [history.products["label"].tolist().index(name) for name in heatmap.column_names]
    assert np.allclose(heatmap.tiles.revenue, history.spend.toarray()[rows][:, columns])
    for spots in (heatmap.spots, matrix.heatmap(None, None).spots):
        assert len(spots) and not heatmap.tiles.ones[*spots.T].any()
        assert all(matrix.cocluster_at(*spot) for spot in spots)


@pytest.mark.parametrize("shading", SHADINGS)
def test_names_stay_text(matrix, shading):
    evil = "<a href='x'>%{y}</a>"
    heatmap = replace(
        matrix.heatmap(None, None),
        titles={(0, 0): evil},
        row_labels=[Label(1, evil)],
        column_names=[evil] * (len(matrix.column_edges) - 1),
    )
    figure = heatmap_figure(heatmap, shading, "EUR")
    shown = (
        figure.data[0].text[0][0],
        figure.layout.annotations[0].text,
        *figure.layout.xaxis.ticktext,
    )
    assert all("&lt;a" in text and "%{" not in text for text in shown)


@pytest.mark.parametrize("text", [None, "", "1-2-3", "a-b-c-d", "-1-2-3", "1-2-3-" + "9" * 30])
def test_a_broken_zoom_shows_the_whole(matrix, text):
    assert read_window(matrix, text) is None


def test_zooming_in_reaches_names_and_out_the_whole():
    home, block = Window(0, 1_000_000, 0, 2000), Window(300_000, 350_000, 900, 1000)
    window = zoom.closer(home, block)
    assert window == zoom.around(block)
    for _ in range(6):
        window = zoom.closer(window, block)
    assert (window.top, window.left) == (block.top, block.left)
    assert max(window.height, window.width) <= MOST_LABELS
    for _ in range(12):
        window = window and zoom.further(window.within(1_000_000, 2000), home, home)
    assert window is None


def test_a_drag_along_one_axis_keeps_the_other():
    change = {"yaxis.range[0]": 40.2, "yaxis.range[1]": 9.7}
    assert zoom.dragged(Window(0, 99, 5, 50), change) == Window(9, 41, 5, 50)


def test_the_chosen_label_wins_its_room():
    labels = [Label(10, "first"), Label(11, "chosen", True), Label(50, "far"), Label(200, "out")]
    assert [label.text for label in spaced(labels, 0, 100)] == ["chosen", "far"]
