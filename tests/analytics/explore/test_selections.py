import numpy as np
import pandas as pd
import pytest

from analytics.explore.grid import find_cells
from analytics.explore.settings import Setting
from analytics.pipeline.explore_tables import pack_table, write_table
from analytics.reports.explore.selections import from_token, label_all, select, to_token
from analytics.reports.explore.subspace_searches import find_search, run_searches
from analytics.reports.explore.tables import delete_upload, open_table
from analytics.reports.explore.uploads import (
    add_upload,
    guess_columns,
    read_upload,
    to_features,
)
from dashboard.app import create_app
from db.common.errors import InputError
from db.queries.snapshot import take_snapshot
from tests.support import read_csv
from tests.tables import table_of
from tests.visitor import Visitor

RANDOM = np.random.default_rng(0)
VALUES = RANDOM.random((1000, 3)).astype(np.float32)
VALUES[:200, :2] = RANDOM.normal(0.8, 0.015, (200, 2))
LEFT, LOW = {"range": 0, "to": 0.5}, {"range": 1, "from": 0.1, "to": 0.3}


@pytest.fixture
def table(database):
    """Pages see only its first 300 rows."""
    packed = pack_table(table_of(VALUES), block_rows=300)
    with database.write() as connection:
        write_table(connection, packed, name="t", of_customers=False)
    with take_snapshot(database) as snapshot:
        return open_table(snapshot, packed.id)


def labels(database, table, *rules):
    found = np.zeros(1000, int)
    with take_snapshot(database) as snapshot:
        selections = from_token(snapshot, table, to_token(table, list(rules)))
        for block, label in label_all(snapshot, table, selections):
            found[block.ids.astype(int)] = label
    return found


def test_rules_join_and_reach_the_rows_left_out_of_the_sample(database, table):
    assert (len(table.sample), table.rows) == (300, 1000)
    left, low = VALUES[:, 0] <= 0.5, (VALUES[:, 1] >= 0.1) & (VALUES[:, 1] <= 0.3)
    for join, expected in {"or": left | low, "and": left & low, "minus": left & ~low}.items():
        assert (labels(database, table, {join: [LEFT, LOW]}) == 0).tolist() == expected.tolist()
    assert (
        labels(database, table, LEFT, LOW).tolist() == np.select([low, left], [1, 0], -1).tolist()
    )


def test_a_drawn_region_labels_every_row(database, table):
    right_half = [[0, -1], [1, -1], [1, 1], [0, 1]]
    rule = {"region": right_half, "weights": [0, 1, 1], "angles": [0, 90, 0]}
    middle = (VALUES[:, 2].min() + VALUES[:, 2].max()) / 2
    assert (labels(database, table, rule) == 0).tolist() == (VALUES[:, 2] > middle).tolist()


def test_cells_and_subspace_clusters_label_every_row(database, table):
    setting = Setting(radius=0.05, factor=8, smallest=10, scale="values", redundancy=90)
    run_searches(database.url, table.id, [setting])
    with take_snapshot(database) as snapshot:
        search = find_search(snapshot, table, setting)
    number = [cluster.columns for cluster in search.clusters].index((0, 1))
    held = labels(database, table, {"cluster": number, "setting": setting.params}) == 0
    assert held[:200].mean() > 0.95
    assert search.sizes[number] == held[table.sample.ids.astype(int)].sum()
    assert held[200:].mean() < 0.02
    in_cell = labels(database, table, {"cells": [0], "columns": [0, 1]}) == 0
    assert in_cell.sum() > 2 * find_cells(table.sample, (0, 1)).counts[0]
    assert np.ptp(VALUES[in_cell, :2], axis=0).max() < 0.3


@pytest.mark.parametrize(
    "rule",
    [
        None,
        {},
        {"range": 9},
        {"or": [LEFT]},
        {"cells": [0], "columns": []},
        {"range": 0, "to": "x"},
    ],
)
def test_a_damaged_rule_is_bad_input(database, table, rule):
    with take_snapshot(database) as snapshot, pytest.raises(InputError, match="damaged"):
        select(snapshot, table, rule)


def test_a_token_belongs_to_its_table(database, table, demo):
    token = to_token(table, [LEFT])
    with take_snapshot(demo) as snapshot:
        for text, problem in ((token, "another table"), (token[:-9], "damaged"), ("ü", "damaged")):
            with pytest.raises(InputError, match=problem):
                from_token(snapshot, open_table(snapshot), text)
    with database.write() as connection:
        delete_upload(connection, table.id)
    with take_snapshot(database) as snapshot, pytest.raises(InputError, match="no longer there"):
        open_table(snapshot, table.id)


def test_settings_are_checked_and_bracketed(table):
    with pytest.raises(InputError, match=r"from 0\.01 to 0\.5, not 'nan'"):
        Setting.read({"radius": "nan"}, uploaded=table.uploaded)
    assert [one.factor for one in Setting(factor=8).bracket("factor")] == [2, 4, 8, 16]
    assert [one.factor for one in Setting(factor=1).bracket("factor")] == [1, 2]
    assert Setting.read(Setting(radius=0.123).params, uploaded=table.uploaded) == Setting(
        radius=0.123
    )


def test_an_upload_keeps_text_as_text_to_the_download(database):
    lines = [f"00{n};{n},5;{n % 7}%;{'=1+1' if n % 2 else '<b>'};{'AB'[n % 2]}" for n in range(20)]
    upload = read_upload(
        "../a.csv", "\n".join(["id;Größe;@share;kind;label", *lines]).encode("cp1252")
    )
    assert guess_columns(upload) == ("id", "label")
    table_id = add_upload(database, "a.csv", upload, ids="id", label="label")
    with take_snapshot(database) as snapshot:
        table = open_table(snapshot, table_id)
    assert (table.sample.features, table.of_customers) == ([0, 1, 2], False)
    groups = to_token(table, [{"range": 0, "from": 3.5, "to": 3.5}])
    visitor = Visitor(create_app(database).server.test_client())
    address = f"/explore/rows.csv?table={table_id}&groups={groups}"
    assert read_csv(visitor.get(address).text) == [
        {"id": "003", "Größe": "3.5", "'@share": "0.03", "kind": "'=1+1", "label": "B"}
    ]
    labelled = read_csv(visitor.get(f"{address}&labelled=1").text)
    assert sorted(row["cluster"] for row in labelled) == [""] * 19 + ["1"]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "empty"),
        ("a,b\n1,2\n3,4\n", "at least 10 rows"),
        ("a,b\n" + "1,2\n" * 20, "2 attributes that vary"),
        (pd.DataFrame(np.eye(201)).add_prefix("c").to_csv(index=False), "Explore takes 200"),
    ],
    ids=["empty", "short", "constant", "wide"],
)
def test_a_table_that_cannot_be_explored_says_why(text, problem):
    with pytest.raises(InputError, match=problem):
        to_features(read_upload("t.csv", text.encode()), ids=None, label=None)
