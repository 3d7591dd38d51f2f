from collections import defaultdict

import pytest
import sqlalchemy as sa

from analytics.reports import all_reports
from db.edits import outbox
from db.edits.closed_accounts import choose_account
from db.edits.marks import new_mark
from db.edits.settings import set_setting
from db.queries.call_list import calls, open_worth
from db.queries.evidence import peers_of, purchase_days
from db.queries.ranking import DEFAULTS, SETTING, Ranking
from db.queries.signals import offers
from db.queries.snapshot import take_snapshot
from db.queries.viewer import EVERYONE, Viewer
from db.schema.recommendations import product_choices
from tests.support import report


@pytest.fixture
def worked(demo):
    """Offers are dismissed, and a product and an account excluded, so stored sums overstate."""
    with take_snapshot(demo) as snapshot:
        best = sorted(snapshot.rows(offers(snapshot, {})), key=lambda offer: -offer.priority)
        made = [new_mark(snapshot, offer, "dismissed") for offer in best[:25]]
    for mark in made:
        outbox.submit(demo, "mark", mark)
    with demo.write() as connection:
        connection.execute(
            product_choices.insert().values(product_id=best[3].product_id, excluded=True)
        )
        choose_account(connection, best[30].customer_id, True, author=None)
    return demo


def test_the_order_of_accounts_equals_adding_up_everything(worked):
    sample = report(worked, "recommendations")[0]
    weighted = {"weight_turnover": "100", "weight_revenue": "0", "weight_influence": "100"}
    for name, params in (
        ("grow", {}),
        ("grow", weighted),
        ("grow", {"category": sample.category}),
        ("grow", {"owner": sample.owner, "kind": "new"}),
        ("grow", {"segment": str(sample.segment)}),
        ("grow", {"status": "dismissed"}),
        ("grow", {"least": "40"}),
        ("grow", {"view": "paper"}),
        ("grow", {"view": "paper", "weight_turnover": "100", "weight_revenue": "0"}),
        ("keep", {}),
        ("keep", weighted),
        ("keep", {"kind": "risk"}),
        ("keep", {"kind": "lapsed"}),
        ("keep", {"owner": sample.owner}),
    ):
        priorities = defaultdict(list)
        for signal in report(worked, name, **params):
            priorities[signal.customer_id].append(signal.priority)
        combine = max if "view" in params else sum
        expected = sorted(priorities, key=lambda key: (-round(combine(priorities[key]), 9), key))
        with take_snapshot(worked) as snapshot:
            found = calls(snapshot, name, params, start=0, size=3)
            found += calls(snapshot, name, params, start=3, size=4)
        assert expected, params
        assert [call.signals[0].customer_id for call in found] == expected[:7], params


def viewers(database):
    owners = {row.owner for row in report(database, "marks")}
    return [EVERYONE, *(Viewer("A rep", "rep", owner) for owner in sorted(owners)[:2])]


def test_open_worth_leaves_out_what_is_closed(worked):
    for viewer in viewers(worked):
        with take_snapshot(worked, viewer) as snapshot:
            to_do = snapshot.rows(offers(snapshot, {"kind": "new"}))
            assert open_worth(snapshot) == pytest.approx(sum(offer.worth for offer in to_do))


@pytest.mark.parametrize("common", [1, 10_000])
def test_the_quick_ways_to_list_and_count_agree_with_the_plain_one(worked, common, monkeypatch):
    monkeypatch.setattr("db.queries.customers.COMMON", common)
    monkeypatch.setattr("db.queries.campaign.ENOUGH", common)
    reports = all_reports()
    for viewer in viewers(worked):
        with take_snapshot(worked, viewer) as snapshot:
            everyone = snapshot.rows(reports["customers"].select(snapshot, {}))
            for names in (["owner"], ["industry"], ["segment"], ["region", "segment"]):
                params = {name: str(everyone[0]._mapping[name]) for name in names}
                wanted = [
                    row for row in everyone if all(str(row._mapping[n]) == params[n] for n in names)
                ]
                assert snapshot.rows(reports["customers"].select(snapshot, params)) == wanted
                assert reports["customers"].count(snapshot, params) == len(wanted)
            every = snapshot.rows(offers(snapshot, {"status": "all", "kind": "new"}))
            for offer in [offer for offer in every if offer.status != "open"][:3] + every[:1]:
                campaign, key = reports["product-campaign"], {"product": offer.product_id}
                listed = snapshot.rows(campaign.select(snapshot, key))
                assert campaign.count(snapshot, key) == len(listed)


def test_priority_is_the_worth_moved_by_the_shown_effects(demo):
    with take_snapshot(demo) as snapshot:
        found = snapshot.rows(offers(snapshot, {"weight_growth": "10", "weight_influence": "80"}))
    for offer in found:
        moved = offer.turnover_effect + offer.revenue_effect + offer.growth_effect
        assert offer.priority == pytest.approx(offer.worth * (1 + moved))
        assert moved == pytest.approx(0.8 * (2 * offer.firmographic_score - 1))


def test_a_term_without_data_passes_its_weight_on():
    ranking = Ranking(DEFAULTS | {"turnover": 75, "revenue": 25}, ("turnover", "revenue"))
    assert ranking.shares == {"turnover": 0.75, "revenue": 0.25}
    assert ranking.describe() == (
        "turnover (75%) and past revenue (25%) (the data has no industry growth to rank by)"
    )


def test_the_evidence_recounts_to_the_reasons_numbers(demo):
    with take_snapshot(demo) as snapshot:
        by_basis = defaultdict(list)
        for offer in snapshot.rows(offers(snapshot, {})):
            by_basis[offer.basis].append(offer)
        assert {"together", "rhythm", "similar_firms"} <= set(by_basis)
        for offer in (
            offer for found in by_basis.values() for offer in found[:: len(found) // 8 + 1]
        ):
            if offer.basis == "rhythm":
                days = [row.date for row in snapshot.rows(purchase_days(snapshot, offer))]
                assert (len(days), max(days)) == (offer.purchases, offer.last_purchase)
            else:
                peers = snapshot.rows(peers_of(snapshot, offer))
                buyers = [peer for peer in peers if peer.spend]
                assert (len(buyers), len(peers)) == (offer.peer_buyers, offer.peers)


def test_every_offerable_product_has_prospects_who_never_bought_it(demo):
    offered = {offer.product_id for offer in report(demo, "recommendations", kind="new")}
    for product in sorted(offered)[::10]:
        listed = [row.customer_id for row in report(demo, "product-campaign", product=product)]
        buyers = {row.customer_id for row in report(demo, "product-buyers", product=product)}
        first = [
            row.customer_id for row in report(demo, "recommendations", product=product, kind="new")
        ]
        assert listed[: len(first)] == first
        assert len(set(listed)) == len(listed)
        assert not buyers & set(listed)
    assert report(demo, "product-campaign", product="FREIGHT") == []


@pytest.mark.parametrize("weights", [None, {"turnover": 90, "growth": 0, "influence": 100}])
def test_the_sql_view_agrees_with_the_report(worked, weights):
    with worked.write() as connection:
        set_setting(connection, SETTING, weights)
        viewed = connection.execute(sa.text("SELECT * FROM whitespot_recommendations")).all()
    reported = report(worked, "recommendations", status="all")

    def by_offer(rows, name):
        return {(row.customer_id, row.product_id, row.kind): getattr(row, name) for row in rows}

    assert by_offer(viewed, "priority") == pytest.approx(by_offer(reported, "priority"))
    for name in ("status", "cocluster", "reason"):
        assert by_offer(viewed, name) == by_offer(reported, name)
