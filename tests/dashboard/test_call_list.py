from types import SimpleNamespace

import pytest

from analytics.pipeline.run import analyze
from dashboard.app import create_app
from dashboard.pages.calls import OFFERS_PER_ACCOUNT, _best_of_each_kind
from tests.support import load_sales, write_csv
from tests.visitor import Visitor


@pytest.mark.parametrize(("priority", "shown"), [(10.5, True), (9.5, False)])
def test_an_overdue_product_takes_a_place_unless_it_is_a_long_shot(priority, shown):
    new = [SimpleNamespace(kind="new", priority=100 - n) for n in range(OFFERS_PER_ACCOUNT)]
    overdue = SimpleNamespace(kind="lapsed", priority=priority)
    assert _best_of_each_kind([*new, overdue]) == ([*new[:-1], overdue] if shown else new)


@pytest.fixture
def sold_out(database, tmp_path):
    """Every account buys every product."""
    sales = [(name, product, "2025-03-14", 10) for name in "abc" for product in "PQ"]
    firms = [(name, 600 + n, 1970 + n) for n, name in enumerate("abc")]
    path = write_csv(tmp_path / "c.csv", ("customer_id", "GeographyKey", "YearOpened"), firms)
    load_sales(database, tmp_path, sales, customers=[path])
    analyze(database)
    return Visitor(create_app(database).server.test_client())


def test_an_empty_call_list_blames_filters_only_where_there_are_some(sold_out):
    assert "Nothing to offer" in sold_out.page("/recommendations").text
    assert "Clear the filters" in sold_out.page("/recommendations?kind=new").text
    assert "Nothing is overdue" in sold_out.page("/recommendations?kind=lapsed").text


def test_an_account_shows_its_facts_in_words_and_no_internal_keys(sold_out):
    shown = sold_out.page("/customers/a").text
    assert "Year opened" in shown
    assert "Geography" not in shown
