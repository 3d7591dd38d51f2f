from dataclasses import asdict

import pytest

from analytics.reports import all_reports
from analytics.reports.cells import PLAIN_FORMULA, as_text
from analytics.reports.crm import LAYOUTS, SETTING, CrmSettings
from analytics.reports.files import csv_chunks
from db.edits.settings import set_setting
from db.edits.users import add_user
from db.queries.snapshot import take_snapshot
from db.schema.sales import customers
from tests.support import read_csv, report


def text_of(database, name, **params):
    with take_snapshot(database) as snapshot:
        return b"".join(csv_chunks(all_reports()[name], snapshot, params, semicolons=True)).decode()


def test_each_layout_links_its_account_and_keeps_its_name(demo):
    offer = next(row for row in report(demo, "recommendations", kind="new") if row.owner)
    known = {"name": "+Plus Bau GmbH", "crm_id": "0015g00000AbCdE"}
    with demo.write() as connection:
        connection.execute(customers.update().filter_by(id=offer.customer_id).values(known))
        add_user(connection, "r", "rep", owner=offer.owner, password=None, email="r@a.example")
        set_setting(connection, SETTING, asdict(CrmSettings(stage="Idee", hubspot_stage="Neu")))
    one = {"customer": offer.customer_id, "product": offer.product_id}
    texts = {name: text_of(demo, name, **one) for name in (*LAYOUTS, "grow")}
    assert "'+Plus" in texts.pop("grow")
    assert all("+Plus" in text and "'+" not in text for text in texts.values())
    assert texts["crm"].startswith("\ufeffOpportunity Name;Account Name;Account Number;")
    assert texts["crm-salesforce"].startswith("Whitespot_Key__c,Name,AccountId,")

    (salesforce,), (external,), (hubspot,) = map(read_csv, list(texts.values())[1:])
    key = f"WS:{offer.customer_id}:{offer.product_id}:"
    assert salesforce["Whitespot_Key__c"] == hubspot["Whitespot key"] == key
    assert salesforce["AccountId"] == hubspot["Company record ID"] == known["crm_id"]
    assert salesforce["Owner.Email"] == hubspot["Deal owner"] == "r@a.example"
    assert external["Account.Customer_Number__c"] == offer.customer_id
    assert (salesforce["StageName"], hubspot["Deal stage"]) == ("Idee", "Neu")
    assert hubspot["Pipeline"] == "Sales Pipeline"
    assert float(salesforce["Amount"]) == pytest.approx(offer.typical_spend, abs=0.005)


def test_keys_are_unique_and_hold_no_date_of_a_run_and_offers_filter_by_value(demo):
    keys = [row[0] for row in report(demo, "crm-hubspot")]
    assert len(set(keys)) == len(keys) == len(report(demo, "recommendations"))
    alerts = {f"WS:{row.customer_id}::risk" for row in report(demo, "keep", kind="risk")}
    assert {row[0] for row in report(demo, "crm-hubspot", kind="risk")} == alerts != set()
    likely = {"propensity.from": "0.2"}
    assert 0 < len(report(demo, "crm", **likely)) == len(report(demo, "recommendations", **likely))


def test_only_what_is_plainly_a_formula_is_guarded():
    names = ("+Plus Bau GmbH", "@home (Nord) - Gin (70 cl)", "-eins- AG", '+A "B" | C', "Yes!")
    formulas = ("=1+1", " =A1", '+HYPERLINK("x")', "-2+3+cmd|' /C calc'!A0", "@\nSUM(1)")
    assert [as_text(name, PLAIN_FORMULA) for name in names] == list(names)
    assert all(as_text(text, PLAIN_FORMULA) == f"'{text}" for text in formulas)
