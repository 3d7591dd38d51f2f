import pytest

from analytics.options import Options
from analytics.pipeline.run import analyze
from analytics.reports.explore.selections import customers_in, select
from analytics.reports.explore.tables import open_table
from analytics.reports.explore.uploads import add_upload, read_upload
from db.common.errors import InputError
from db.edits.lists import delete_list, rename_list, save_list
from db.queries.snapshot import take_snapshot
from tests.support import report


def save(database, name, ids):
    with database.write() as connection:
        return str(save_list(connection, name, ids, origin="a test"))


def selected(database, rule, table_id=None):
    with take_snapshot(database) as snapshot:
        table = open_table(snapshot, table_id)
        return customers_in(snapshot, table, [select(snapshot, table, rule)])[0]


def test_a_list_of_a_segments_members_has_the_segments_profile(demo):
    segment = report(demo, "profiles")[0].segment
    listed = save(demo, "Copy", selected(demo, {"segment": segment}))
    ours = report(demo, "list-profile", list=listed)
    theirs = report(demo, "profiles", segment=str(segment))
    assert len(ours) == len(theirs) > 20
    for one, other in zip(ours, theirs, strict=True):
        for name in ("kind", "rank", "product_id", "average_spend", "lift", "buyers", "caution"):
            assert getattr(one, name) == pytest.approx(getattr(other, name), abs=1e-3)


def test_a_list_filters_reports_and_outlasts_runs(demo):
    ids = selected(demo, {"range": 0, "from": 20_000})
    assert set(ids) == {r.customer_id for r in report(demo, "segments") if r.revenue >= 20_000}
    listed = save(demo, "Large", ids)
    assert {row.customer_id for row in report(demo, "recommendations", list=listed)} == set(ids)
    analyze(demo, Options(level="category"))
    assert len(report(demo, "customers", list=listed)) == len(ids)
    assert "Tools" in {row.product_id for row in report(demo, "list-profile", list=listed)}
    assert sorted(selected(demo, {"list": listed})) == sorted(ids)


def test_an_upload_with_customer_ids_yields_only_known_customers(demo):
    ids = [row.customer_id for row in report(demo, "customers")[:15]] + ["stranger"]
    text = "customer,a,b\n" + "".join(f"{key},{n},{n % 5}\n" for n, key in enumerate(ids))
    table_id = add_upload(
        demo, "t", read_upload("t.csv", text.encode()), ids="customer", label=None
    )
    assert sorted(selected(demo, {"range": 0, "from": 13}, table_id)) == sorted(ids[13:15])


def test_names_are_required_and_distinct(database):
    first, second = (int(save(database, name, ["a", "a"])) for name in ("One", "Two"))
    for name, ids, problem in (
        (" ", ["a"], "a name"),
        (" One ", ["a"], "already"),
        ("x", [], "no customer"),
    ):
        with pytest.raises(InputError, match=problem):
            save(database, name, ids)
    with database.write() as connection:
        rename_list(connection, first, "One")
        delete_list(connection, second)
        rename_list(connection, first, "Two")
        with pytest.raises(InputError, match="no such list"):
            rename_list(connection, second, "Three")
    assert [(row.list_name, row.customers) for row in report(database, "lists")] == [("Two", 1)]
