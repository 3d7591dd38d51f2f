import numpy as np
import pandas as pd
import pytest

from analytics.options import Options
from analytics.pipeline.inputs import read_history
from analytics.pipeline.run import analyze
from analytics.reports import all_reports
from db.common.errors import InputError
from db.connection.bulk import read_frame
from db.intake.load import load_files
from db.queries.coclusters import join_cocluster, list_scopes
from db.queries.snapshot import NoResult, take_snapshot
from db.schema.coclusters import coclusters, white_spots
from db.schema.recommendations import product_choices

ONLY = ("coclusters",)


def report(database, name, **params):
    with take_snapshot(database) as snapshot:
        params = {key: str(value) for key, value in params.items()}
        return read_frame(snapshot.connection, all_reports()[name].select(snapshot, params))


@pytest.fixture
def history(demo):
    with demo.read() as connection:
        return read_history(connection)


@pytest.fixture
def spend(history):
    ids = history.customers["id"], history.products["id"]
    return pd.DataFrame(history.spend.toarray(), *ids)


def members(groups, axis, group):
    return groups.loc[(groups["axis"] == axis) & (groups["group"] == group), "id"]


@pytest.mark.parametrize("scope", [{}, {"industry": "Manufacturing"}])
def test_the_figures_can_be_recomputed_from_the_sales(demo, spend, scope):
    groups, listed = report(demo, "groups", **scope), report(demo, "coclusters", **scope)
    assert len(listed) and listed["name"].is_unique and listed["importance"].max() == 1
    for own in listed.itertuples():
        rows = spend.loc[members(groups, "customer", own.customer_group)]
        block = rows[members(groups, "product", own.product_group)]
        ones = (block > 0).sum(axis=None)
        share = (spend[block.columns] > 0).sum(axis=None) / (spend > 0).sum(axis=None)
        assert block.shape == (own.customers, own.products)
        assert own.density == pytest.approx(ones / block.size)
        assert own.lift == pytest.approx(ones / ((rows > 0).sum(axis=None) * share))
        assert own.revenue == pytest.approx(block.sum(axis=None))
        assert 0 < own.white_spots <= block.size - ones


def test_a_coclusters_members_products_and_attributes(demo, history, spend):
    first, groups = report(demo, "coclusters").iloc[0], report(demo, "groups")
    ids = members(groups, "customer", first["customer_group"])
    assert set(report(demo, "cocluster-customers", cocluster=1)["customer_id"]) == set(ids)

    products = report(demo, "cocluster-products", cocluster=1)
    assert np.allclose(products["share"], (spend.loc[ids, products["product_id"]] > 0).mean())

    industry = history.customers.set_index("id")["industry"]
    top = report(demo, "cocluster-attributes", cocluster=1).query("attribute == 'Industry'").iloc[0]
    assert top["share"] == pytest.approx((industry[ids] == top["value"]).mean())
    active = industry[spend.any(axis=1)]
    assert top["overall_share"] == pytest.approx((active == top["value"]).mean())


def test_white_spots_are_unbought_on_sale_and_ranked_by_the_weights(demo, history, spend):
    spots = report(demo, "white-spots")
    assert not any(spend.at[spot.customer_id, spot.product_id] for spot in spots.itertuples())
    withdrawn = history.products.loc[history.products["discontinued"], "id"]
    assert not spots["product_id"].isin([*withdrawn, "FREIGHT"]).any()
    assert spots["priority"].is_monotonic_decreasing
    assert np.allclose(spots["priority"], spots["firmographic_score"] * spots["importance"])

    by_turnover = report(demo, "cocluster-campaign", cocluster=1, weight_revenue=0, weight_growth=0)
    turnover = history.customers.set_index("id")["turnover"][by_turnover["customer_id"]]
    assert turnover.index.is_unique and turnover.dropna().is_monotonic_decreasing


def test_an_exclusion_acts_at_once(demo):
    product = report(demo, "white-spots")["product_id"][0]
    with demo.write() as connection:
        connection.execute(product_choices.insert().values(product_id=product, excluded=True))
    assert product not in set(report(demo, "white-spots")["product_id"])


def test_a_pair_joins_to_its_cocluster(demo):
    with take_snapshot(demo) as snapshot:
        run_id = snapshot.require("coclusters").run_id
        joined, found = join_cocluster(
            white_spots.join(coclusters, coclusters.c.cocluster == white_spots.c.cocluster),
            run_id,
            white_spots.c.customer_id,
            white_spots.c.product_id,
        )
        query = joined.select().with_only_columns(white_spots.c.cocluster, found.c.cocluster)
        pairs = snapshot.rows(query.select_from(joined).where(coclusters.c.scope == 0))
    assert pairs and all(stored == joined for stored, joined in pairs)


def test_the_papers_method_and_density(demo):
    analyze(demo, Options(only=ONLY, cocluster_method="paco", max_groups=20, min_density=0.8))
    assert report(demo, "coclusters")["density"].min() >= 0.8
    assert report(demo, "groups")["group"].max() <= 20


@pytest.mark.parametrize(
    ("option", "flag"),
    [
        ({"cocluster_method": "magic"}, "--cocluster-method"),
        ({"max_groups": 1}, "--max-groups"),
        ({"min_density": 80}, "--min-density"),
    ],
)
def test_bad_options_are_named(demo, option, flag):
    with pytest.raises(InputError, match=flag):
        analyze(demo, Options(only=ONLY, **option))


def test_unknown_coclusters_and_industries_are_named(demo):
    with pytest.raises(InputError, match="no co-cluster 9999"):
        report(demo, "white-spots", cocluster=9999)
    with pytest.raises(InputError, match="no industry 'Piracy'"):
        report(demo, "groups", industry="Piracy")


def analyse_lines(database, folder, *lines):
    path = folder / "sales.csv"
    path.write_text("\n".join(["customer_id,product_id,revenue,industry", *lines]))
    load_files(database, [path])
    analyze(database, Options(only=ONLY))


def test_one_product_is_explained(database, tmp_path):
    analyse_lines(database, tmp_path, "a,x,1,", "b,x,2,", "c,x,3,")
    with pytest.raises(NoResult, match="these sales have 3 and 1"):
        report(database, "groups")


def test_tiny_data_has_groups_but_no_cocluster(database, tmp_path):
    analyse_lines(
        database, tmp_path, "a,x,1,Big", "a,y,1,Big", "b,x,2,Big", "c,y,3,Lone", "d,y,-3,"
    )
    assert sorted(report(database, "groups")["id"]) == ["a", "b", "c", "x", "y"]
    assert report(database, "coclusters").empty and report(database, "white-spots").empty
    with take_snapshot(database) as snapshot:
        scopes = [(scope.industry, bool(scope.problem)) for scope in list_scopes(snapshot)]
    assert scopes == [(None, False), ("Big", False), ("Lone", True)]
