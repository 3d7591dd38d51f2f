from datetime import date, timedelta

import numpy as np
import pytest

from analytics.pipeline.run import analyze
from analytics.recommendations.daily_spend import DailySpend
from analytics.recommendations.exclusions import find_exclusions
from dashboard.app import create_app
from db.queries.evidence import find_signal, purchase_days
from db.queries.snapshot import take_snapshot
from tests.analytics.recommendations.companies import history_of
from tests.support import load_sales, report, write_csv
from tests.visitor import Visitor, components

EARLY, MIDDLE, LATE = range(0, 100, 5), range(100, 200, 5), range(200, 300, 5)


def successors(products, choices=None):
    """Of (name, category, the days on which it sold)."""
    names, categories, days = zip(*products, strict=True)
    sales = [(0, product, day, 1) for product, sold in enumerate(days) for day in sold]
    history = history_of(sales, products={"name": list(names)})
    history.hierarchy["name"] = categories
    found = find_exclusions(
        history, DailySpend.from_history(history), horizon=90, choices=choices or {}
    )
    return found.successor.tolist()


def test_each_earlier_code_leads_to_the_newest():
    caps = [("Cap", None, MIDDLE), ("CAP", None, LATE), ("Cap", None, EARLY), ("Cap", None, ())]
    assert successors([*caps, ("Mug", None, LATE)]) == [1, 1, 1, 3, 4]
    assert successors(caps, {"P002": False}) == [1, 1, 2, 3]


@pytest.mark.parametrize(
    ("old", "new", "joined"),
    [
        (range(0, 131, 5), range(100, 300, 5), True),
        (range(0, 136, 5), range(100, 300, 5), False),
        (range(5), range(10, 15), True),  # 1 order in 252
        (range(5), range(10, 14), False),  # 1 in 126
    ],
)
def test_codes_must_sell_in_turn_and_not_by_chance(old, new, joined):
    assert successors([("Cap", "Hats", old), ("Cap", "Hats", new)]) == [int(joined), 1]


def test_a_code_that_hardly_sold_joins_a_chain_that_is_beyond_doubt():
    assert successors([("Cap", None, [1]), ("Cap", None, MIDDLE), ("Cap", None, LATE)]) == [2, 2, 2]


def test_a_habit_and_its_evidence_carry_over_to_the_new_code(database, tmp_path):
    sales = [
        (who, "new" if day > 100 else "old", date(2024, 1, 1) + timedelta(day), 10)
        for who, last in (("steady", 300), ("late", 120))
        for day in range(0, last + 1, 20)
    ]
    names = write_csv(tmp_path / "p.csv", ("product_id", "name"), [("old", "Cap"), ("new", "Cap")])
    load_sales(database, tmp_path, sales, products=[names])
    analyze(database)
    (offer,) = report(database, "recommendations")
    assert (offer.customer_id, offer.product_id, offer.kind) == ("late", "new", "lapsed")
    with take_snapshot(database) as snapshot:
        stored = find_signal(snapshot, {"customer": "late", "product": "new", "kind": "lapsed"})
        assert len(snapshot.rows(purchase_days(snapshot, stored))) == stored.purchases == 7
    page = Visitor(create_app(database).server.test_client()).page("/products/old")
    assert "/products/new" in [props.get("href") for props in components(page.json)]


def test_a_name_shared_by_sizes_or_across_categories_joins_nothing():
    assert successors([("Cap", "Hats", EARLY), ("Cap", "Valves", LATE)]) == [0, 1]
    sizes = [("Shirt", None, EARLY), ("Shirt", None, LATE), ("Shirt", None, LATE)]
    assert successors(sizes) == [0, 1, 2]


@pytest.mark.usefixtures("brief_training")
def test_no_list_offers_an_account_what_it_bought_under_the_old_code(database, tmp_path):
    rng = np.random.default_rng(0)
    sales = [
        (f"c{account}", f"{account % 3 * 12 + k}{'ab'[int(day > 200)]}", day)
        for account in range(120)
        for k in rng.choice(12, 8, replace=False)
        for day in rng.integers(0, 400, 1).tolist()
    ]
    codes = sorted({code for _, code, _ in sales})
    named = [(code, f"Item {code[:-1]}") for code in codes]
    load_sales(
        database,
        tmp_path,
        [(who, code, date(2024, 1, 1) + timedelta(day), 10) for who, code, day in sales],
        products=[write_csv(tmp_path / "p.csv", ("product_id", "name"), named)],
    )
    analyze(database)
    owned = {(who, code[:-1]) for who, code, _ in sales}
    for name, params in (("recommendations", {"kind": "new"}), ("white-spots", {})):
        offers = {(row.customer_id, row.product_id) for row in report(database, name, **params)}
        assert len(offers) > 100
        assert {code[-1] for _, code in offers} == {"b"}
        assert not {(who, code[:-1]) for who, code in offers} & owned
    prospects = {row.customer_id for row in report(database, "product-campaign", product="0b")}
    assert prospects
    assert not {(who, "0") for who in prospects} & owned
