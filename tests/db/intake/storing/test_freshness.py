import pytest

from db.intake.storing.store import undo_load
from db.queries.snapshot import TOTALS, take_snapshot
from db.results.runs import Part, write_run

SALES = "customer,product,date,revenue\nA,X,2025-01-05,10\nB,Y,2025-01-06,20\n"
ACCOUNTS = "customer,name,region\nA,Alder,North\nB,Birch,South\n"
PRODUCTS = "product,name,category\nX,Bolt,Steel\nY,Plank,Wood\n"


@pytest.fixture(autouse=True)
def analysed_once(database, load):
    load(SALES, customers=ACCOUNTS, products=PRODUCTS)
    with database.write() as connection:
        run = {"as_of": None, "level": "product", "options": {}, "seconds": 0}
        write_run(connection, [Part(TOTALS)], data_version="1", **run)


def is_current(database):
    with take_snapshot(database) as snapshot:
        return snapshot.part(TOTALS).data_version == snapshot.data_version


@pytest.mark.parametrize("replace", [False, True])
def test_the_same_files_again_leave_the_analysis_current(database, load, replace):
    load(SALES, customers=ACCOUNTS, products=PRODUCTS, replace=replace)
    assert is_current(database)


@pytest.mark.parametrize(
    ("sales", "options"),
    [
        (SALES + "A,Y,2025-01-07,5\n", {}),
        (SALES, {"customers": ACCOUNTS.replace("South", "East")}),
        (SALES, {"products": PRODUCTS.replace("Wood", "Steel")}),
        (SALES.replace("20\n", "21\n"), {"customers": ACCOUNTS, "replace": True}),
    ],
)
def test_anything_new_makes_it_due_and_a_repeat_does_not_undo_that(database, load, sales, options):
    for _ in range(2):
        load(sales, **options)
        assert not is_current(database)


@pytest.mark.parametrize("first", [1, 2])
def test_undoing_one_of_two_equal_loads_changes_nothing(database, load, first):
    load(SALES, customers=ACCOUNTS, products=PRODUCTS)
    undo_load(database, first)
    assert is_current(database)
    undo_load(database, 3 - first)
    assert not is_current(database)


def test_undoing_the_load_that_brought_the_tables_makes_it_due(database, load):
    load(SALES)
    assert is_current(database)
    undo_load(database, 1)
    assert not is_current(database)
