import re
from datetime import date, timedelta

import pandas as pd
import sqlalchemy as sa

from analytics.options import Options
from analytics.pipeline.run import analyze
from analytics.recommendations.labels import BASELINES
from db.edits.exclusions import set_choice
from db.queries.kinds import KINDS
from db.queries.offers import OFFERS
from db.queries.snapshot import take_snapshot
from db.schema.recommendations import recommendations
from db.schema.sales import customers, lines, products
from tests.analytics.recommendations.companies import themed_sales
from tests.support import load_sales, report, whitespot

ONLY = ("recommendations",)
START = date(2024, 1, 1)


def stored(database):
    with take_snapshot(database) as snapshot:
        run = snapshot.require(OFFERS)
        query = recommendations.select().filter_by(run_id=run.run_id)
        rows = snapshot.rows(query.order_by(*recommendations.c["customer_id", "kind", "rank"]))
    return run.summary, pd.DataFrame(rows).drop(columns="run_id")


def dated(sales):
    return [(f"C{c}", f"P{p}", START + timedelta(int(d)), r) for c, p, d, r in sales]


def test_the_reasons_agree_with_the_loaded_lines(demo):
    query = (
        sa.select(customers.c.id.label("customer"), products.c.id.label("product"))
        .add_columns(
            products.c.name, *customers.c["industry", "region"], *lines.c["date", "revenue"]
        )
        .join_from(lines, customers, customers.c.key == lines.c.customer_key)
        .join(products, products.c.key == lines.c.product_key)
    )
    with take_snapshot(demo) as snapshot:
        sales = pd.DataFrame(snapshot.rows(query))
    bought = sales.pivot_table("revenue", "customer", "product", "sum").round(2) > 0
    firms, names = sales.groupby("customer").first(), sales.groupby("product")["name"].first()
    daily = sales.groupby(["customer", "product", "date"])["revenue"].sum().round(2)
    _, offers = stored(demo)
    assert set(offers["basis"]) >= {"together", "similar_firms", "rhythm", "sisters"}
    for offer in offers.groupby("basis").head(120).itertuples():
        if offer.kind == "lapsed":
            spend = daily[offer.customer_id, offer.product_id]
            days = pd.Series(spend.index[spend > 0])
            interval = pd.to_datetime(days).diff().dt.days.median()
            assert (offer.purchases, offer.last_purchase) == (len(days), days.max())
            assert offer.interval_days == int(interval + 0.5)
            assert offer.reason.startswith(f"Bought this {len(days)} times")
            continue
        anchors = [anchor for anchor in (offer.anchor_1, offer.anchor_2) if pd.notna(anchor)]
        peers = bought[bought.any(axis=1) & bought[anchors].all(axis=1)]
        if offer.basis == "similar_firms":
            peers = peers[firms.loc[peers.index, offer.attribute] == offer.attribute_value]
        elif offer.basis == "sisters":
            sites = {
                row.customer_id for row in report(demo, "customers", parent=offer.attribute_value)
            }
            peers = peers[peers.index.isin(sites - {offer.customer_id})]
            key = {"customer": offer.customer_id, "product": offer.product_id, "kind": "new"}
            assert len(report(demo, KINDS["new"].evidence, **key)) == len(peers)
        counts = peers[offer.product_id].sum(), len(peers)
        assert (offer.peer_buyers, offer.peers) == counts
        said = "{} of its {} sister" if offer.basis == "sisters" else "{} of the {} accounts"
        assert offer.reason.startswith(said.format(*counts))
        assert all(name in offer.reason for name in names[anchors])


def test_sales_after_the_as_of_date_change_nothing(new_database, tmp_path):
    past = dated(themed_sales(customers=100, days=300))
    later = dated(
        (c + 30, p + 7, d + 301, r) for c, p, d, r in themed_sales(customers=100, days=60)
    )
    results = []
    for sales in (past, past + later):
        database = new_database()
        load_sales(database, tmp_path, sales)
        analyze(database, Options(only=ONLY, as_of=START + timedelta(300)))
        summary, offers = stored(database)
        known = offers[offers["customer_id"].isin({line[0] for line in past})]
        results.append((summary, known.reset_index(drop=True)))
    assert results[0][0]["measured"]
    assert results[0][0]["verdict"] == results[1][0]["verdict"]
    pd.testing.assert_frame_equal(results[0][1], results[1][1], rtol=1e-3, check_dtype=False)


def test_choices_overrule_the_rules_in_later_runs(demo):
    _, before = stored(demo)
    favourite = before["product_id"].mode()[0]
    detected = {row.product_id: row.cause for row in report(demo, "exclusions")}
    assert detected["FREIGHT"] == "charge"
    assert not set(detected) & set(before["product_id"])
    with demo.write() as connection:
        set_choice(connection, favourite, True)
        set_choice(connection, "FREIGHT", False)
    analyze(demo, Options(only=ONLY))
    offered = set(stored(demo)[1]["product_id"])
    assert "FREIGHT" in offered
    assert favourite not in offered
    status = {row.product_id: row.status for row in report(demo, "exclusions")}
    assert (status["FREIGHT"], status[favourite]) == ("Offered anyway", "Excluded by hand")


def test_the_command_repeats_the_stored_backtest(demo):
    done = whitespot(demo.engine.url.render_as_string(hide_password=False), "backtest")
    assert done.stdout.startswith(stored(demo)[0]["verdict"])
    scores = report(demo, "backtest")
    assert [row.method for row in scores] == ["model", *BASELINES]
    for row in scores:
        line = next(line for line in done.stdout.splitlines() if line.startswith(row.method_name))
        assert f"{row.ndcg:.3f}" in line
    assert all(row.money_found > 0 for row in scores)
    assert "Largest fifth" in done.stdout
    kept = report(demo, "keep-backtest")
    assert "risk" in {row.subject for row in kept}
    assert "overdue products" in done.stdout
    for row in kept:
        assert re.search(rf"{row.method_name} +{row.average_precision:.3f}", done.stdout)
    assert "Found/recommended" in done.stdout
