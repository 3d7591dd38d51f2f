from analytics.pipeline.segment_drafts import publish, write_draft
from analytics.pipeline.stored_segments import StoredSegments
from analytics.reports.explore.tables import open_table
from dashboard.pages.explore.colouring import SEGMENT, colour_by
from db.queries.snapshot import take_snapshot
from tests.support import report


def colours(database):
    with take_snapshot(database) as snapshot:
        table = open_table(snapshot)
        found = colour_by(snapshot, table, SEGMENT, None)
    names = (found.groups[group].name for group in found.of_row)
    return dict(zip(table.sample.ids, names, strict=True))


def segment_names(database):
    return {r.customer_id: r.segment_name for r in report(database, "segments") if r.segment}


def test_the_stars_colours_follow_a_published_merge(demo):
    before = colours(demo)
    assert before == segment_names(demo)
    with take_snapshot(demo) as snapshot:
        draft = write_draft(StoredSegments(snapshot), [["merge", 1, 2]])
    publish(demo, draft)
    assert colours(demo) == segment_names(demo) != before
