import pytest

from analytics.reports.customers import CUSTOMERS
from analytics.reports.products import PRODUCTS
from db.queries.snapshot import take_snapshot
from db.queries.viewer import Viewer
from tests.support import report


@pytest.mark.parametrize("params", [{}, {"q": "er"}, {"buyers.from": "3"}])
def test_a_reps_products_are_counted_as_they_are_listed(demo, params):
    owner = next(row.owner for row in report(demo, "customers") if row.owner)
    with take_snapshot(demo, Viewer("ann", "rep", owner)) as snapshot:
        listed = snapshot.rows(PRODUCTS.select(snapshot, params))
        assert PRODUCTS.count(snapshot, params) == len(listed) > 2
        assert PRODUCTS.count(snapshot, params, at_most=2) == 2


def test_the_segment_filter_finds_exactly_the_members(demo):
    members = {row.customer_id for row in report(demo, "segments") if row.segment == 2}
    assert {row.customer_id for row in report(demo, "customers", segment="2")} == members
    with take_snapshot(demo) as snapshot:
        assert CUSTOMERS.count(snapshot, {"segment": "2"}) == len(members) > 0
