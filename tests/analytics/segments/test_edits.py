"""A manager's merges, splits and names, and what later runs make of them."""

import pandas as pd
import pytest

from analytics.pipeline import segments as step
from analytics.pipeline.segment_drafts import apply_edits, publish, write_draft
from analytics.pipeline.segment_pins import pin_account
from analytics.pipeline.stored_segments import StoredSegments
from analytics.segments.layout import relatedness, suggest
from db.common.errors import InputError
from db.edits.segments import unpin
from db.queries.snapshot import take_snapshot
from db.results.runs import KEPT_PER_PART

OPTIONS = {"segments": 4, "balance": "customers"}


@pytest.fixture
def segmented(company, planted):
    company.load(planted(140, 4)[0][:120])
    company.segment(**OPTIONS)
    return company


def draft(company, *edits):
    with take_snapshot(company.database) as snapshot:
        return write_draft(StoredSegments(snapshot), list(edits))


def layout(company, *edits):
    with take_snapshot(company.database) as snapshot:
        return apply_edits(StoredSegments(snapshot), list(edits))


def shape(company):
    publish(company.database, draft(company, ["merge", 1, 2], ["split", 3], ["rename", 4, "Ours"]))
    return company.members()


def test_a_draft_shows_only_once_published(segmented):
    before = segmented.members()
    text = draft(segmented, ["merge", 1, 2])
    (merged,) = {s.number for s in layout(segmented, ["merge", 1, 2])} & {1, 2}
    foreseen = segmented.report(
        "segment-profile", draft=text, segment=str(merged), kind="descriptive"
    )
    pd.testing.assert_frame_equal(segmented.members(), before)

    publish(segmented.database, text)
    expected = before["segment"].replace({1: merged, 2: merged})
    assert segmented.members()["segment"].equals(expected)
    published = segmented.report("profiles", segment=str(merged), kind="descriptive")
    assert published["lift"].tolist() == foreseen["lift"].tolist()
    assert sorted(segmented.report("segment-list")["share"]) == pytest.approx([0.75, 0.75, 1.5])


def test_a_split_adds_a_neighbour_and_takes_a_merge_apart_again(segmented):
    split = layout(segmented, ["split", 2])
    assert [segment.number for segment in split] == [1, 2, 5, 3, 4]
    assert len({s.colour for s in split}) == len({s.label for s in split}) == 5
    (merged,) = {s.number for s in layout(segmented, ["merge", 1, 3])} & {1, 3}
    again = layout(segmented, ["merge", 1, 3], ["split", merged])
    assert sorted(s.cells for s in again) == sorted(s.cells for s in layout(segmented))


def test_an_empty_name_brings_the_generated_one_back(segmented):
    generated = layout(segmented)[0].label
    publish(segmented.database, draft(segmented, ["rename", 1, "  <b>Müller's</b>\n=1 "]))
    assert layout(segmented)[0].label == "<b>Müller's</b> =1"
    publish(segmented.database, draft(segmented, ["rename", 1, ""]))
    assert layout(segmented)[0].label == generated


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([["merge", 1, 9]], "no segment 9"),
        ([["merge", 1, 1]], "cannot be read"),
        ([["split", 1]] * 3, "cannot be split any further"),
        ([["rename", 1, "x" * 61]], "up to 60 characters"),
        ([["rename", 1, "Same"], ["rename", 2, "same"]], "already called"),
    ],
)
def test_bad_edits_are_refused_and_change_nothing(segmented, edits, message):
    before = layout(segmented)
    with pytest.raises(InputError, match=message):
        publish(segmented.database, draft(segmented, *edits))
    assert layout(segmented) == before


def test_a_draft_does_not_overwrite_what_another_manager_published(segmented):
    late = draft(segmented, ["split", 1])
    shape(segmented)
    with pytest.raises(InputError, match="no longer applies"):
        publish(segmented.database, late)


@pytest.mark.parametrize(("count", "suggested"), [(2, {1}), (4, set()), (8, {2})])
def test_too_few_segments_suggest_splits_and_too_many_merges(segmented, count, suggested):
    segmented.segment(segments=count, balance="customers")
    with take_snapshot(segmented.database) as snapshot:
        stored = StoredSegments(snapshot)
        assert {len(each.numbers) for each in suggest(stored.layout, stored.cells)} == suggested


def test_related_segments_are_adjacent(company, planted):
    company.load(planted(120, 3)[0])
    company.segment(segments=6, balance="customers")
    with take_snapshot(company.database) as snapshot:
        stored = StoredSegments(snapshot)
        related = relatedness([segment.cells for segment in stored.layout], stored.cells)
    assert related.argsort(axis=1)[:, -2].tolist() == [1, 0, 3, 2, 5, 4]


def test_running_again_changes_nothing(demo_company):
    before = layout(demo_company), demo_company.members()["segment"].tolist()
    demo_company.segment()
    assert layout(demo_company) == before[0]
    assert demo_company.members()["segment"].tolist() == pytest.approx(before[1], nan_ok=True)
    assert demo_company.report("segment-moves").empty


def test_another_seed_keeps_numbers_names_and_colours(segmented):
    before = [(s.number, s.label, s.colour) for s in layout(segmented)]
    segmented.segment(**OPTIONS, seed=5)
    assert [(s.number, s.label, s.colour) for s in layout(segmented)] == before


def test_published_edits_outlast_new_sales_and_pruning(segmented, planted):
    before = shape(segmented)
    segmented.load(planted(140, 4)[0])
    segmented.segment(**OPTIONS)
    assert segmented.report("segment-moves")["customers"].sum() == 20
    for _ in range(KEPT_PER_PART):
        segmented.segment(**OPTIONS)
    after = segmented.members().loc[before.index, ["segment", "segment_name"]]
    assert after.equals(before[["segment", "segment_name"]])


def test_they_outlast_runs_that_found_nothing(segmented, planted):
    before = shape(segmented)
    segmented.load([("A", "P", -1)])
    for _ in range(KEPT_PER_PART):
        assert segmented.segment(**OPTIONS).problem
    segmented.load(planted(140, 4)[0][:120])
    segmented.segment(**OPTIONS)
    assert segmented.members()["segment_name"].equals(before["segment_name"])


def test_what_is_published_during_a_run_is_not_lost(segmented, monkeypatch):
    summarise, shaped = step.summarise_cells, []

    def publish_meanwhile(*args, **options):
        shaped.append(shape(segmented))
        return summarise(*args, **options)

    monkeypatch.setattr(step, "summarise_cells", publish_meanwhile)
    segmented.segment(**OPTIONS)
    assert segmented.members()["segment_name"].equals(shaped[0]["segment_name"])


def test_other_options_start_afresh_but_keep_names(segmented):
    before = shape(segmented)
    part = segmented.segment(**OPTIONS, similarity="damped")
    after = segmented.members()
    assert "found afresh" in part.warnings[0]
    assert after["segment"].value_counts().tolist() == [30] * 4
    assert set(after["segment_name"][before["segment_name"] == "Ours"]) == {"Ours"}


def test_moves_name_who_changed_segments(segmented, planted):
    before = segmented.members()["segment"]
    order = [1, 0, *range(2, 120)]
    segmented.load(planted(140, 4)[0][order])
    segmented.segment(**OPTIONS)
    moved = segmented.report("segments", moved="yes").sort_values("customer_id")
    assert moved[["customer_id", "previous_segment", "segment"]].to_numpy().tolist() == [
        ["C0", before["C0"], before["C1"]],
        ["C1", before["C1"], before["C0"]],
    ]
    assert moved["previous_name"].tolist() == moved["segment_name"].tolist()[::-1]
    assert segmented.report("segment-moves")["customers"].tolist() == [1, 1]


def move_c0(company):
    """To the segment of C1, which has another taste."""
    number = int(company.members()["segment"]["C1"])
    pin_account(company.database, "C0", number, "Ann")
    return number


def with_c1(company):
    segments = company.members()["segment"]
    return segments["C0"] == segments["C1"]


def test_a_move_shows_at_once_in_the_counts_and_profiles(segmented, planted):
    number, members = move_c0(segmented), segmented.members()
    listed = segmented.report("segment-list").set_index("segment")
    assert listed["customers"][number] == 31
    sums = members.groupby("segment")["revenue"].sum()
    assert listed["revenue"].to_dict() == pytest.approx(sums.to_dict())
    spend = pd.DataFrame(planted(140, 4)[0][:120].toarray())
    spend = spend.rename(index="C{}".format, columns="P{}".format).groupby(members["segment"])
    averages, buyers = spend.mean(), spend.agg(lambda column: (column > 0).sum())
    for row in segmented.report("profiles").itertuples():
        cell = row.segment, row.product_id
        assert row.average_spend == pytest.approx(averages.loc[cell], abs=1e-4)
        assert row.buyers == buyers.loc[cell]


def test_a_pin_outlasts_runs_other_options_and_merges_until_it_is_lifted(segmented):
    number = move_c0(segmented)
    segmented.segment(**OPTIONS)
    moved = segmented.members().loc["C0"]
    assert (moved["segment"], moved["fit"] < 0.6) == (number, True)
    assert moved["next_segment"] == segmented.members()["segment"]["C4"]
    other = int(segmented.members()["segment"]["C2"])
    publish(
        segmented.database,
        draft(segmented, ["merge", number, other], ["split", moved["next_segment"].item()]),
    )
    segmented.segment(**OPTIONS)
    assert with_c1(segmented)
    segmented.segment(**OPTIONS, similarity="damped", segment_method="opossum")
    assert segmented.report("segments", pinned="yes")["customer_id"].tolist() == ["C0"]
    assert segmented.members()["segment"]["C0"] != segmented.members()["segment"]["C4"]
    with segmented.database.write() as connection:
        unpin(connection, "C0")
    segmented.segment(**OPTIONS)
    assert segmented.members()["segment"]["C0"] == segmented.members()["segment"]["C4"]


def test_a_move_during_a_run_is_not_lost(segmented, monkeypatch):
    summarise = step.summarise_cells
    monkeypatch.setattr(step, "summarise_cells", lambda *a: move_c0(segmented) and summarise(*a))
    segmented.segment(**OPTIONS)
    assert with_c1(segmented)


def test_moves_that_cannot_be_are_refused(company):
    small = [(f"C{n}", f"P{n % 2}", 10) for n in range(20)]
    company.load([*small, ("Whale", "P0", 500), ("Returner", "P0", -8)])
    company.segment(segments=3)
    whale, other = company.members()["segment"][["Whale", "C0"]].astype(int)
    for account, number, message in (
        ("Whale", other, "only account"),
        ("C0", whale, "stands alone"),
        ("Returner", other, "no segment"),
        ("C0", 99, "no segment 99"),
    ):
        with pytest.raises(InputError, match=message):
            pin_account(company.database, account, number, None)
    assert company.report("segments", pinned="yes").empty
