import pytest

from analytics.options import Options
from analytics.pipeline.run import analyze
from analytics.reports import all_reports
from analytics.reports.paging import read_page
from dashboard.app import create_app
from dashboard.hosting import Hosting
from db.common.errors import InputError
from db.queries.snapshot import take_snapshot
from tests.support import read_csv, report

REPORTS = "/api/v1/reports"


def pages(client, address):
    while address:
        answer = client.get(address)
        assert answer.status_code == 200, answer.text
        yield answer.json["rows"]
        address = answer.json["next"]


def test_rows_are_those_of_the_file_with_the_same_filters(client_of, signed_in, owner):
    query = {"owner": owner, "propensity.from": "0.05", "sort": "-typical_spend"}
    rows = client_of("manager").get(f"{REPORTS}/recommendations", query_string=query).json["rows"]
    lines = read_csv(
        signed_in("manager").get("/export/recommendations.csv", query_string=query).text
    )
    assert len(rows) == len(lines) > 5
    for row, line in zip(rows, lines, strict=True):
        assert list(row) == list(line)
        for name, value in row.items():
            if isinstance(value, int | float):
                assert value == pytest.approx(float(line[name]), abs=1e-6)
            else:
                assert (value or "") == line[name].removeprefix("'")


def test_every_report_has_a_unique_order_that_a_page_can_continue(demo):
    offer, paged = report(demo, "recommendations")[0], 0
    params = {"customer": offer.customer_id, "product": offer.product_id, "kind": offer.kind}
    with take_snapshot(demo) as snapshot:
        for name, listed in all_reports().items():
            chosen = {} if listed.help and name != "product-campaign" else params
            try:
                query, keys = listed.select_with_keys(snapshot, chosen)
            except InputError:  # it needs other parameters
                continue
            order = snapshot.rows(query.with_only_columns(*(key.values for key in keys)))
            assert len(set(order)) == len(order), name
            if len(order) > 2:
                second = read_page(listed, snapshot, chosen, size=1, after=order[0])
                assert second.last == order[1], name
                paged += 1
    assert paged > 30


@pytest.mark.parametrize("sort", ["parent", "-last_date", "-turnover"])
def test_paging_passes_through_nulls_and_ties(demo, client_of, sort):
    found = pages(client_of("manager"), f"{REPORTS}/customers?sort={sort}&limit=23")
    wanted = [row.customer_id for row in report(demo, "customers", sort=sort)]
    assert [row["customer_id"] for page in found for row in page] == wanted


def test_a_mark_shifts_no_page_and_a_new_run_is_told(demo, client_of):
    client, address = client_of("rep"), f"{REPORTS}/recommendations?limit=3"
    first = client.get(address).json
    second = client.get(first["next"]).json["rows"]
    offer = {name: first["rows"][0][name] for name in ("customer_id", "product_id", "kind")}
    assert client.post("/api/v1/marks", json=offer | {"status": "dismissed"}).status_code == 201
    assert client.get(first["next"]).json["rows"] == second
    assert "these filters" in client.get(first["next"] + "&kind=new").json["message"]
    analyze(demo, Options(only=()))
    assert client.get(first["next"]).status_code == 409


def test_no_filter_is_ignored_and_each_error_names_its_remedy(demo, client_of):
    client = client_of("admin")
    rows = client.get(f"{REPORTS}/segments?segment_name.has=e&segment=1").json["rows"]
    assert {row["segment"] for row in rows} == {"1"}
    for path, code, remedy in (
        ("/customers?colour=red", 400, "It has: customer_id"),
        ("/customers?owner=a&owner=b", 400, "one value at a time"),
        ("/customers?revenue.from=much", 400, "takes a number"),
        ("/customers?cursor=x", 400, "Follow `next`"),
        ("/customers?limit=0", 422, "10000"),
        ("/nothing", 404, "lists them"),
    ):
        answer = client.get(REPORTS + path)
        assert (answer.status_code, remedy in answer.text) == (code, True), answer.text
        assert answer.json["message"]


def test_it_works_under_a_prefix(demo, client_of):
    client = create_app(demo, Hosting("https://example.com/sales")).server.test_client()
    client.environ_base = client_of("rep").environ_base
    page = client.get(f"/sales{REPORTS}/customers?limit=1")
    assert page.json["next"].startswith(f"/sales{REPORTS}/customers?limit=1&cursor=")
    assert page.headers["Cache-Control"] == "no-store"
    assert client.get("/api/v1/openapi.json").json["servers"] == [{"url": "/sales"}]
