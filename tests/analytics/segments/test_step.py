"""From loaded sales to the reports."""

import numpy as np
import pandas as pd
import pytest

from analytics.options import SIMILARITIES, segment_count
from analytics.pipeline import segment_notes
from analytics.pipeline.segment_pins import pin_account
from analytics.pipeline.stored_segments import StoredSegments
from analytics.segments import measures
from db.common.errors import InputError
from db.queries.snapshot import take_snapshot


def spread(values, members):
    loads = pd.Series(values, members.index).groupby(members["segment"]).sum()
    return loads / loads.mean()


@pytest.mark.parametrize("balance", ["revenue", "customers", "margin"])
def test_each_balance_holds(company, planted, balance):
    spend, _ = planted(120, 3, spread=0.8)
    rows, revenue = spend.tocoo().row, spend.tocoo().data
    company.load(spend, cost=(revenue * np.where(rows % 3, 0.9, 0.5)).round(2))
    company.segment(segments=5, balance=balance)
    members = company.members()
    thin = members.index.str[1:].astype(int) % 3 > 0
    weights = {
        "revenue": members["revenue"],
        "customers": 1,
        "margin": members["revenue"] * np.where(thin, 0.1, 0.5),
    }
    assert spread(weights[balance], members).round(3).between(0.9, 1.05).tolist() == [True] * 5


@pytest.mark.parametrize("similarity", SIMILARITIES)
def test_many_customers_take_the_sampled_path_and_stay_balanced(
    company, planted, monkeypatch, similarity
):
    monkeypatch.setattr(measures, "EXACT_CUSTOMERS", 50)
    monkeypatch.setattr(measures, "EXACT_SEQUENCES", 50)
    company.load(planted(90, 3)[0])
    assert not company.segment(segments=3, similarity=similarity).summary["exact"]
    members = company.members()
    assert spread(members["revenue"], members).between(0.9, 1.05).all()


def test_key_accounts_and_the_unassigned(company):
    small = [(f"C{n}", f"P{n % 2}", 10) for n in range(20)]
    company.load([*small, ("Whale", "P0", 500), ("Returner", "P0", 5), ("Returner", "P0", -8)])
    part = company.segment(segments=3)
    members = company.members()
    assert members.loc["Whale", "segment_name"] == "Key account: Whale"
    assert sorted(members["segment"].value_counts()) == [1, 10, 10]
    assert "1 key account, with 71% of revenue" in part.warnings[0]
    unassigned = company.report("segments", segment="unassigned")
    assert unassigned[["customer_id", "revenue", "net_revenue"]].to_numpy().tolist() == [
        ["Returner", 0, -3]
    ]


def test_impossible_balance_is_explained(company):
    company.load([(f"C{n}", "P", 10) for n in range(3)])
    assert "3 large accounts leave no even way" in company.segment(segments=2).warnings[0]


@pytest.mark.parametrize("segments", [10, "auto"])
def test_three_customers_and_one_product(company, segments):
    company.load([("A", "P", 1), ("B", "P", 2), ("C", "P", 3)], date="2025-01-01")
    company.segment(segments=segments)
    assert set(company.members()["segment_name"]) == {"All customers"}


def test_only_returns_are_explained(company):
    company.load([("A", "P", -1), ("B", "P", -2)])
    assert "nobody to segment" in company.segment().problem


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"segments": segment_count("ten")}, "--segments takes"),
        ({"segments": 101}, "from 1 to 100"),
        ({"segment_method": "best"}, "--segment-method takes one of"),
        ({"window": -1}, "--window takes"),
        ({"dormant_after": 0}, "--dormant-after takes"),
        ({"balance": "profit"}, "--balance takes one of"),
        ({"similarity": "near"}, "--similarity takes one of"),
        ({"balance": "margin"}, "no cost column"),
        ({"drop_common": 0}, "--drop-common takes"),
        ({"drop_negligible": float("nan")}, "--drop-negligible takes"),
        ({"drop_negligible": 1e9}, "Every product was dropped"),
    ],
)
def test_bad_options_are_refused(company, options, message):
    company.load([("A", "P", 1), ("B", "P", 2)])
    with pytest.raises(InputError, match=message):
        company.segment(**options)


def test_dropped_products_do_not_shape_segments_but_their_revenue_counts(company):
    sales = [(f"C{n}", f"Fee{n // 10}", 1000) for n in range(20)]
    sales += [(f"C{n}", f"P{n % 4}", 10) for n in range(20)] + [("C0", "Pin", 0.5)]
    company.load(sales)
    part = company.segment(segments=4, drop_common=40, drop_negligible=1)
    assert (part.summary["too_common"], part.summary["negligible"]) == (2, 1)
    members = company.members()
    assert (members.groupby(members.index.str[1:].astype(int) % 4)["segment"].nunique() == 1).all()
    assert members["revenue"].sum() == 20200.5


def test_the_run_says_when_metis_is_missing(company, monkeypatch):
    monkeypatch.setattr(segment_notes, "has_metis", lambda: False)
    company.load([("A", "P", 1), ("B", "Q", 1)])
    assert "spectral bisection" in company.segment(segments=2).warnings[0]


def test_profiles_can_be_recomputed_from_the_lines(company, planted):
    spend, _ = planted(60, 3)
    company.load(spend)
    company.segment(segments=3)
    table = pd.DataFrame(spend.toarray()).rename(index="C{}".format, columns="P{}".format)
    averages = table.groupby(company.members()["segment"]).mean()
    profiles = company.report("profiles")
    assert len(profiles.groupby(["segment", "kind"])) == 6
    for row in profiles.itertuples():
        average = averages.loc[row.segment, row.product_id]
        lift = average / table[row.product_id].mean()
        assert (row.average_spend, row.lift) == pytest.approx((average, lift), abs=1e-4)


def test_postage_is_in_the_profile_but_is_not_what_marks_a_segment(company):
    baskets = {"POSTAGE": 50, "Tea": 10}, {"Nails": 60}
    company.load([(f"C{n}", *line) for n in range(12) for line in baskets[n % 2].items()])
    company.segment(segments=2)
    listed = company.report("segment-list")
    assert set(listed["descriptive_id"]) == set(listed["discriminative_id"]) == {"Tea", "Nails"}
    assert "POSTAGE" in set(company.report("profiles")["product_id"])


def test_hand_worked_behaviour(company):
    sales = [("A", "P", 10), ("A", "Q", 20), ("A", "P", 30), ("B", "P", 40), ("B", "P", -10)]
    company.load(sales, date=["2025-01-01", "2025-01-01", "2025-02-10", "2025-01-21", "2025-02-20"])
    company.segment(segments=1)
    with take_snapshot(company.database) as snapshot:
        behaviour = StoredSegments(snapshot).behaviour
    assert behaviour.averages(slice(None)).tolist() == [20, 1.5, 45, 1.5, 40]
    assert behaviour.revenue.sum(axis=0).tolist() == [70, 20]


def test_the_window_leaves_old_sales_out_of_patterns_but_not_of_totals(company):
    sales = [("A", "Old", 900), ("Gone", "Old", 50), ("Quiet", "P", 30), ("A", "P", 10)]
    company.load(sales, date=["2020-01-01", "2020-01-01", "2023-01-01", "2025-01-01"])
    assert "since 2 Jan 2022" in company.segment(segments=1).headline
    members = company.members()
    assert members[["revenue", "window_revenue"]].to_numpy().tolist() == [
        [910, 10],
        [50, 0],
        [30, 30],
    ]
    assert members["segment"].isna().tolist() == [False, True, False]
    assert members["activity"].tolist() == ["active", "dormant", "dormant"]
    assert set(company.report("profiles")["product_id"]) == {"P"}
    assert company.report("segment-list")[["revenue", "window_revenue"]].to_numpy().tolist() == [
        [940, 40]
    ]
    with take_snapshot(company.database) as snapshot:
        behaviour = StoredSegments(snapshot).behaviour
    assert behaviour.averages(slice(None), active=True).tolist() == [0, 1, 10, 1, 1827]
    assert behaviour.dormant(slice(None)) == 1
    company.segment(segments=1, window=0)
    assert company.members()["segment"].notna().all()


def test_opossum_as_published_refuses_too_many_accounts(company, monkeypatch):
    monkeypatch.setattr(measures, "EXACT_CUSTOMERS", 1)
    company.load([("A", "P", 1), ("B", "P", 2)])
    with pytest.raises(InputError, match="2 accounts are too many"):
        company.segment(segment_method="opossum")


def test_a_moved_account_takes_its_categories_along(demo_company):
    account = demo_company.report("segments").dropna(subset="next_segment").iloc[0]
    number = str(int(account.next_segment))

    def spend():
        table = demo_company.report(
            "segment-profile", segment=number, level="category", kind="descriptive"
        )
        assert table["spend_share"].sum() == pytest.approx(1, abs=1e-4)
        return table["average_spend"].sum() * len(demo_company.report("segments", segment=number))

    before = spend()
    pin_account(demo_company.database, account.customer_id, number, None)
    assert spend() - before == pytest.approx(account.window_revenue, abs=0.1)


def test_rolling_up_the_hierarchy(demo_company):
    demo_company.segment(level="category", segments=4)
    assert demo_company.report("profiles")["product_id"].nunique() <= 9


def test_the_demo_has_distinct_short_names_and_telling_attributes(demo_company):
    listed = demo_company.report("segment-list")
    assert listed["segment_name"].is_unique
    assert listed["segment_name"].str.len().max() <= 70
    largest = str(listed.loc[listed["customers"].idxmax(), "segment"])
    assert demo_company.report("segment-attributes", segment=largest)["attribute"][0] == "Industry"
    confusion = demo_company.report("segment-confusion", attribute="Industry")
    purity = demo_company.report("segment-purity", attribute="Industry").set_index("segment")
    shares = confusion.groupby("segment")["share"].max()
    np.testing.assert_allclose(purity["purity"], shares[purity.index])
