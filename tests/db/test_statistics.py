import pandas as pd

from db.results.runs import Part, write_run
from db.schema.follow_up import offer_totals

ESTIMATES = {
    "sqlite": "SELECT max(CAST(stat AS INTEGER)) FROM sqlite_stat1 WHERE tbl = 'offer_totals'",
    "postgresql": "SELECT reltuples FROM pg_class WHERE relname = 'offer_totals'",
}


def test_the_planner_knows_a_runs_rows_before_they_are_added_up(database):
    rows, seen = pd.DataFrame({"customer_id": list("abcde"), "offers": "all", "worth": 1.0}), []

    def finish(connection, _run_id):
        seen.append(connection.exec_driver_sql(ESTIMATES[connection.dialect.name]).scalar())

    parts = [Part("first", finish=finish), Part("second", tables={offer_totals: rows})]
    with database.write() as connection:
        write_run(connection, parts, as_of=None, level="", options={}, data_version="", seconds=0)
    assert seen == [5]
