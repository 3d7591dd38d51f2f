"""Loading again, overlapping exports, corrections, undo and remembered choices."""

import random

import pytest
import sqlalchemy as sa

from db.common.errors import InputError
from db.intake.interpreting.choices import Unclear
from db.intake.load import load_files
from db.intake.reading import limits
from db.intake.storing.growth import save_growth
from db.intake.storing.store import load_ids, undo_load
from db.queries.settings import get_setting
from db.schema.sales import corrected_lines, customers, hierarchy, levels, loads, products

HEAD = "order,date,customer,product,revenue\n"
JANUARY = "1,2024-01-15,A,x,10\n1,2024-01-15,A,x,10\n2,2024-01-20,B,y,20\n"
FEBRUARY = "3,2024-02-15,B,x,30\n4,2024-02-20,C,z,40\n"
MARCH = "5,2024-03-15,A,y,50\n"


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """So that loads and undos cross the edges of blocks, which `stored` holds against the table."""
    monkeypatch.setattr("db.intake.storing.line_blocks.BLOCK_LINES", 3)


def revenue(rows):
    return sum(row[3] for row in rows)


def column(database, *columns):
    with database.read() as connection:
        return sorted(map(tuple, connection.execute(sa.select(*columns))), key=repr)


def test_the_same_export_again_changes_nothing_but_keeps_its_repeated_line(load, stored):
    load(HEAD + JANUARY)
    again = load(HEAD + JANUARY)
    assert (again.lines, again.known_lines) == (3, 3)
    assert [row[3] for row in stored()] == [10, 10, 20]


def test_overlapping_exports_count_once_and_undo_keeps_what_the_other_holds(load, stored, database):
    first = load(HEAD + JANUARY + FEBRUARY)
    load(HEAD + FEBRUARY + MARCH)
    assert revenue(stored()) == 160
    undo_load(database, first.load_id)
    assert revenue(stored()) == 120
    assert column(database, loads.c.lines, loads.c.new_lines) == [(3, 3)]


def test_overlapping_files_in_one_load_count_once(load):
    found = load(HEAD + JANUARY + FEBRUARY, HEAD + FEBRUARY + MARCH)
    assert found.revenue == 160
    assert "overlap" in found.findings.warnings[0]


def test_a_table_cut_between_two_equal_lines_keeps_both(load):
    day = "".join(f"1,2024-01-15,A,{product},10\n" for product in "abcxxdef").splitlines(True)
    assert load(HEAD + "".join(day[:4]), HEAD + "".join(day[4:])).revenue == 80


def test_a_corrected_amount_replaces_the_old_one_until_it_is_undone(load, stored, database):
    load(HEAD + FEBRUARY)
    second = load(HEAD + FEBRUARY.replace("z,40", "z,45"))
    assert (second.corrected_lines, revenue(stored())) == (1, 75)
    undo_load(database, second.load_id)
    assert revenue(stored()) == 70


def test_a_return_on_the_same_order_and_day_is_no_correction(load, stored):
    load(HEAD + MARCH)
    load(HEAD + MARCH.replace("50", "-50"))
    assert [row[3] for row in stored()] == [50, -50]


def test_the_same_sales_without_their_order_numbers_count_once(load, stored):
    load(HEAD + JANUARY)
    load("".join(line.partition(",")[2] for line in (HEAD + JANUARY).splitlines(True)))
    assert revenue(stored()) == 40


def test_other_amounts_without_order_numbers_are_pointed_out(load):
    text = "date,customer,product,revenue\n" + "".join(f"2024-01-15,A,{p},%d\n" for p in "xyz")
    load(text % (1, 2, 3))
    assert "undo one of the loads" in load(text % (4, 5, 6)).findings.warnings[0]


@pytest.mark.parametrize("seed", range(6))
def test_undo_leaves_exactly_what_the_other_loads_give(seed, load, stored, database):
    rng = random.Random(seed)

    def export():
        rows = (
            f"{rng.choice(['1', '2', ''])},{rng.choice(['2024-01-15', '2024-01-16', ''])},"
            f"{rng.choice('AB')},{rng.choice('xy')},{rng.choice([1, 2, -3])},{rng.choice('12')},"
            f"{rng.choice('NS')},{rng.choice('gh')}\n"
            for _ in range(rng.randint(3, 40))
        )
        text = "order,date,customer,product,revenue,qty,region,category\n" + "".join(rows)
        table = f"customer,industry\n{rng.choice('ABC')},{rng.choice(['Food', 'Steel'])}\n"
        return text, {"column": "revenue=revenue", "customers": rng.choice([[], [table]])}

    def state():
        return (
            sorted(stored(), key=repr),
            column(database, *customers.c["id", "region", "industry"]),
            column(database, products.c.id),
            column(database, hierarchy.c.value),
            column(database, loads.c.lines, loads.c.new_lines),
        )

    exports = [export() for _ in range(5)]
    made = {load(text, **options).load_id: (text, options) for text, options in exports}
    for load_id in rng.sample(sorted(made), 2):
        undo_load(database, load_id)
        del made[load_id]
    after_undo = state()
    for number, (text, options) in enumerate(made.values()):
        load(text, replace=not number, **options)
    assert after_undo == state()


def test_undoing_everything_leaves_nothing(load, stored, database):
    ids = [
        load(HEAD + FEBRUARY, products="product,category\nx,Tools\n", currency="EUR").load_id,
        load(HEAD + FEBRUARY.replace("40", "45")).load_id,
    ]
    for load_id in ids:
        undo_load(database, load_id)
    assert stored() == []
    for table in (customers, products, levels, corrected_lines):
        assert column(database, table) == []
    with database.read() as connection:
        assert get_setting(connection, "currency") is None
    with pytest.raises(InputError, match="no load 1"):
        undo_load(database, 1)


def test_every_change_gives_new_load_ids(load, stored, database):
    seen = []
    for sales, options in (
        ([HEAD + JANUARY], {}),
        ([], {"customers": "customer,industry\nA,Food\n"}),
        ([HEAD + MARCH], {"replace": True}),
    ):
        load(*sales, **options)
        with database.read() as connection:
            seen.append(load_ids(connection))
    assert seen == [[1], [1, 2], [3]]
    assert revenue(stored()) == 50
    assert column(database, customers.c.id, customers.c.industry) == [("A", None)]


def test_a_refused_or_dry_load_writes_nothing(load, stored, database, write):
    load(HEAD + JANUARY)
    with pytest.raises(InputError):
        load(HEAD + MARCH, "just some words\nand more\n", replace=True)
    assert load_files(database, [write(HEAD + MARCH)], dry_run=True).revenue == 50
    assert revenue(stored()) == 40


def test_a_failure_while_writing_leaves_the_earlier_data(load, stored, database, write):
    load(HEAD + JANUARY)

    def fail(step, fraction=None):
        if step == "Finishing the load":
            raise OSError

    many = "".join(f"{number},2024-04-15,N,n,1\n" for number in range(11_000))
    with pytest.raises(OSError):
        load_files(database, [write(HEAD + many)], progress=fail)
    assert revenue(stored()) == 40
    assert load(HEAD + many).lines + 3 == len(stored())
    assert len(sa.inspect(database.engine).get_indexes("lines")) == 2


def test_choices_are_remembered_for_the_next_file_of_that_layout(load, database):
    head = "date,customer,product,amount,total,stage\n"
    choices = {"column": "revenue=total", "where": "stage=Won", "date_order": "mdy"}
    first = load(head + "01/02/2024,A,x,1,5,Won\n01/02/2024,A,y,2,6,Lost\n", **choices)
    later = head + "03/04/2024,B,x,3,7,Won\n03/04/2024,B,y,4,8,Lost\n"
    second = load(later)
    assert (second.revenue, str(second.first_date)) == (7, "2024-03-04")
    for outcome in (first, second):
        undo_load(database, outcome.load_id)
    with pytest.raises(Unclear):
        load(later)


def test_a_filter_on_anything_but_a_status_is_not_remembered(load):
    load(HEAD + JANUARY, where="customer=A")
    assert load(HEAD + FEBRUARY).revenue == 70


def test_a_customer_table_outranks_later_sales_lines(load, database):
    head = "date,customer,product,revenue,country,sales rep\n"
    load(head + "2024-01-15,A,x,1,France,Ann\n", customers="customer,region\na ,North\n")
    load(head + "2024-03-15,A,x,1,Spain,Cy\n2024-02-15,A,x,1,Spain,Bo\n2024-02-15,B,x,1,Peru,Bo\n")
    assert column(database, *customers.c["id", "region", "owner"]) == [
        ("B", "Peru", "Bo"),
        ("a", "North", "Cy"),
    ]


def test_prices_from_an_earlier_product_table_serve_later_sales(load):
    load(products="sku,price\nx,2.50\n")
    assert load("date,customer,sku,qty\n2024-01-15,A,x,4\n").revenue == 10


def test_another_currency_than_the_stored_one_needs_its_rate(load, stored):
    head = "date,customer,product,revenue,currency\n"
    load(head + "2024-01-15,A,x,10,EUR\n")
    with pytest.raises(Unclear, match="--rate USD=FACTOR"):
        load(head + "2024-02-15,A,x,10,USD\n")
    assert load(head + "2024-02-15,A,x,10,USD\n", rate="USD=0.9").currency == "EUR"
    assert revenue(stored()) == 19


def test_typed_growth_overrules_the_files_and_outlasts_loads(load, database):
    table = "customer,industry,industry growth\nA,Food,2%\nB,Steel,1%\n"
    load(HEAD + JANUARY, customers=table)
    save_growth(database, {"Food": 0.07})
    load(customers=table + "C,Food,2%\n")
    growth = customers.c["id", "industry_growth"]
    assert column(database, *growth) == [("A", 0.07), ("B", 0.01), ("C", 0.07)]
    save_growth(database, {"Food": None})
    assert column(database, *growth) == [("A", 0.02), ("B", 0.01), ("C", 0.02)]


def test_running_out_of_memory_is_said_in_plain_words(database, write):
    def fail(step, fraction=None):
        raise MemoryError

    with pytest.raises(InputError, match=r"memory ran out on file1\.csv, and nothing was loaded"):
        load_files(database, [write(HEAD + MARCH)], progress=fail)


def test_only_stored_lines_of_the_same_period_need_memory(load, monkeypatch):
    load(HEAD + JANUARY * 10)
    monkeypatch.setattr(limits, "memory", lambda: 20 * limits.BYTES_TO_COMPARE)
    assert load(HEAD + MARCH).lines == 1
    with pytest.raises(InputError, match="too large"):
        load(HEAD + JANUARY)
