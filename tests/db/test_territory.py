import pytest
import sqlalchemy as sa

from db.queries.snapshot import take_snapshot
from db.queries.viewer import Viewer
from db.schema import metadata
from db.schema.sales import customers, lines


def test_every_table_about_customers_shows_a_rep_exactly_their_part(demo):
    with demo.read() as connection:
        book = connection.execute(customers.select()).all()
    owner = next(row.owner for row in book if row.owner)
    mine = {
        "customer_id": {row.id for row in book if row.owner == owner},
        "customer_key": {row.key for row in book if row.owner == owner},
    }
    checked = 0
    for table in metadata.sorted_tables:
        for name in mine.keys() & table.c.keys():
            query = sa.select(table.alias().c[name])
            with take_snapshot(demo, Viewer("rep", "rep", owner)) as snapshot:
                seen = sorted(snapshot.connection.scalars(query))
            with demo.read() as connection:
                assert seen == sorted(key for key in connection.scalars(query) if key in mine[name])
            checked += bool(seen)
    assert checked >= 6


@pytest.mark.parametrize("owner", [None, "nobody", "' OR 1=1 --"])
def test_a_rep_without_accounts_sees_none(demo, owner):
    with take_snapshot(demo, Viewer("rep", "rep", owner)) as snapshot:
        assert snapshot.rows(sa.select(customers.c.key).union(sa.select(lines.c.id))) == []
    with take_snapshot(demo) as snapshot:  # the pooled connection is free again
        assert snapshot.row(customers.select()) is not None


def test_what_cannot_be_confined_is_refused(demo):
    with take_snapshot(demo, Viewer("rep", "rep", "x")) as snapshot, pytest.raises(TypeError):
        snapshot.rows(sa.text("SELECT * FROM customers"))
