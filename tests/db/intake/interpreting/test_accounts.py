"""Contacts, parents and status in a customer table."""

import pytest
import sqlalchemy as sa

from db.intake.interpreting.choices import ACCOUNT_ROLES
from db.intake.storing import archive
from db.intake.storing.store import undo_load
from db.schema.sales import customers, load_parts
from db.upkeep.account_columns import fill_account_columns

TABLE = """\
Customer No,Name,Phone No.,E-Mail,Contact Person,Parent Account,Salesforce ID,Account Status
1,Alder North,+49 30 1234567,a@example.com,Ann A,2,001A000001abcDE,Active
2,Alder,030123456,,,,001A000001abcDF,Closed
3,Birch,,,,,,I
"""
ROWS = [
    ("+49 30 1234567", "a@example.com", "Ann A", "2", "001A000001abcDE", "Active", False),
    ("030123456", None, None, None, "001A000001abcDF", "Closed", True),
    (None, None, None, None, None, "I", None),
]


def stored_rows(database, *names):
    query = sa.select(*customers.c[names or tuple(ACCOUNT_ROLES)]).order_by(customers.c.id)
    with database.read() as connection:
        return [tuple(row) for row in connection.execute(query)]


def test_the_columns_are_found_and_stay_further_attributes(load, database):
    load(customers=TABLE)
    assert stored_rows(database) == ROWS
    assert stored_rows(database, "attributes")[2] == ({"Account Status": "I"},)


@pytest.mark.parametrize(
    ("header", "cells", "closed"),
    [
        ("Gesperrt", "X,,X", [1, 0, 1]),
        ("IsActive", "true,false,true", [0, 1, 0]),
        ("Statut", "Actif,Fermé,Inactif", [0, 1, 1]),
        ("Store Status", "A,I,1", [-1, -1, -1]),
    ],
)
def test_only_plain_words_close_an_account(header, cells, closed, read):
    rows = "".join(f"C{n},{cell}\n" for n, cell in enumerate(cells.split(",")))
    found = read(customers=f"customer,{header}\n{rows}").batch.listed["customer"]
    assert found["closed"].tolist() == closed


def test_a_later_status_overrules_even_if_it_is_a_code(load, database):
    load(customers="customer,status\nA,Closed\n")
    load(customers="customer,status\nA,K\n")
    assert stored_rows(database, "status", "closed") == [("K", None)]


@pytest.mark.parametrize(
    ("header", "cells", "is_parent"),
    [
        ("Group", "Alder,Alder,Birch", True),
        ("Group", "Oak Holding GmbH,Oak Holding GmbH,", True),
        ("Group", "Retail,Retail,Wholesale", False),
        ("Group", "1,1,2", False),
        ("Customer group", "Retail,Retail,Wholesale", False),
        ("Chain", "yes,yes,no", False),
        ("Bill-to Customer No.", "1,1,3", True),
    ],
)
def test_a_class_of_customers_is_no_parent(header, cells, is_parent, read):
    firms = zip(("1,Alder North", "2,Alder South", "3,Birch East"), cells.split(","), strict=True)
    table = f"customer no,name,{header}\n" + "".join(f"{firm},{cell}\n" for firm, cell in firms)
    assert ("parent" in read(customers=table).batch.listed["customer"]) == is_parent


def test_they_can_be_named_or_declined(load, database):
    table = "customer,Draht,Weg,Email\nA,12345,ja,a@example.com\n"
    load(customers=table, column=["phone=Draht", "closed=Weg", "email="])
    assert stored_rows(database, "phone", "closed", "email") == [("12345", True, None)]


def test_an_orders_status_is_not_the_accounts(load, database):
    load("email,product,amount,status\n" + "a@example.com,x,1,Closed\nb@example.com,x,1,Open\n" * 2)
    assert stored_rows(database, "email", "status", "closed")[0] == ("a@example.com", None, None)


def test_facts_of_the_first_format_give_the_same_columns(load, database):
    load(customers=TABLE)
    with database.write() as connection:
        said = archive.unpack_facts(connection.scalar(sa.select(load_parts.c.data)))
        older = archive.pack_facts(said.drop(columns=list(ACCOUNT_ROLES)))
        connection.execute(load_parts.update().values(data=older))
        connection.execute(customers.update().values(dict.fromkeys(ACCOUNT_ROLES)))
        fill_account_columns(connection)
    assert stored_rows(database) == ROWS
    undo_load(database, load("customer,product,amount\n1,x,1\n").load_id)
    assert stored_rows(database) == ROWS
