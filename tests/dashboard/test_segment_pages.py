import json

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

from analytics.options import SIMILARITIES, Options
from analytics.pipeline.run import analyze
from analytics.pipeline.stored_segments import StoredSegments
from analytics.reports import segment_details, segments
from analytics.segments.clusion import Picture
from analytics.segments.layout import Segment
from dashboard.figures.clusion import PIXELS, clicked_block, segment_bands, similarity_picture
from dashboard.pages.segments import compare, detail, moves, overview, quality, workbench
from dashboard.pages.segments import workbench_views as views
from db.common.errors import InputError
from db.intake.load import load_files
from db.queries.snapshot import take_snapshot

ODD_SALES = {
    "one line": ["A,P,5"],
    "one product": ["A,P,5", "B,P,6", "C,P,7"],
    "nothing shared": [f"C{n},P{n},5" for n in range(8)],
    "a key account and a return": ["Big,P,900", "R,P,-1", *(f"C{n},P{n % 2},5" for n in range(9))],
}


@pytest.mark.parametrize("lines", ODD_SALES.values(), ids=ODD_SALES)
def test_every_page_and_table_works_on_odd_undated_sales(database, tmp_path, lines):
    path = tmp_path / "sales.csv"
    path.write_text("\n".join(["customer_id,product_id,revenue", *lines]))
    load_files(database, [path])
    for count, method in (("auto", "opossum"), ("auto", "fit"), (3, "fit")):
        analyze(database, Options(only=("segments",), segments=count, segment_method=method))
    with take_snapshot(database) as snapshot:
        stored = StoredSegments(snapshot)
        layout = stored.layout
        shown = [
            p.render(None, snapshot, {}) for p in (overview, compare, moves, quality, workbench)
        ]
        shown += [views.suggestions(stored, layout), views.inspector(stored, layout[:2])]
        shown += [views.draft_picture(stored, layout, layout[:1], equalise=True, edits=True)]
        for measure, order in zip(SIMILARITIES, [*workbench.ORDERS] * 2, strict=True):
            shown.append(views.picture_beside(stored, layout, measure, order, equalise=False))
        for segment in layout:
            number = str(segment.number)
            shown += [detail.render(None, snapshot, {"id": number})]
            shown += [views.inspector(stored, [segment])]
            params = {"segment": number, "other": number, "kind": "descriptive"}
            counts = {
                report.name: len(snapshot.rows(report.select(snapshot, params)))
                for report in (*segments.REPORTS, *segment_details.REPORTS)
            }
            assert counts["segments"] == stored.cells.sizes[segment.cells].sum()
            assert counts["profiles"] == counts["segment-profile"] > 0
    assert "nan" not in to_json_plotly(shown).lower().split()


def test_a_segment_that_is_gone_is_explained(demo):
    with take_snapshot(demo) as snapshot, pytest.raises(InputError, match="no segment 99"):
        detail.render(None, snapshot, {"id": "99"})


def test_the_picture_widens_small_segments_keeps_names_as_text_and_reads_clicks():
    cells = np.r_[np.zeros(99, dtype=int), 4]
    picture = Picture(cells, np.eye(100, dtype=np.uint16), cells)
    layout = [Segment(7, [0], 0, "<i>Many</i>"), Segment(3, [4], 1, "One")]
    figure = similarity_picture(picture, segment_bands(picture, layout), related=np.eye(2))
    blocks = figure.data[1]
    assert np.diff(blocks.x)[1] > PIXELS / 10
    assert "<i>" not in json.dumps(blocks.text)
    assert clicked_block({"points": [{"z": blocks.z[1][0]}]}) == (1, 0)
