"""Offers laid out for a CRM's import. docs/crm.md says how each file is imported."""

from dataclasses import dataclass
from datetime import date, timedelta

import sqlalchemy as sa

from analytics.reports.cells import PLAIN_FORMULA
from analytics.reports.files import Dialect, ImportReport
from analytics.reports.report import Column, Kind, Params
from analytics.reports.signals import ORDER, VALUE_COLUMNS
from db.queries.kinds import KINDS, OFFER_KINDS
from db.queries.offers import NO_PRODUCT
from db.queries.settings import get_setting
from db.queries.signals import SIGNAL_FILTERS, signals
from db.queries.snapshot import Snapshot
from db.schema.access import users
from db.schema.sales import customers

SETTING = "crm"
NAME_LENGTH = 120  # Salesforce's limit for an opportunity's name
LAYOUTS = {
    "crm": "Any CRM, by names",
    "crm-salesforce": "Salesforce, by AccountId",
    "crm-salesforce-external": "Salesforce, by customer number",
    "crm-hubspot": "HubSpot",
}
# Salesforce's tools have taken a byte-order mark for part of the first field's name.
BARE = Dialect(PLAIN_FORMULA, for_excel=False)
FILTERS = (*VALUE_COLUMNS, Column("rank", kind="count"), Column("priority", kind="number"))
KINDS_OF_FIELDS: dict[str, Kind] = {"amount": "money", "probability": "count", "close_date": "date"}
WIDTHS = {"key": 2, "name": 3, "customer_name": 2, "reason": 5}


@dataclass(frozen=True)
class CrmSettings:
    """The defaults are those of a new Salesforce org and a new HubSpot account."""

    layout: str = "crm"  # the report behind "For a CRM"
    stage: str = "Prospecting"
    hubspot_pipeline: str = "Sales Pipeline"
    hubspot_stage: str = "Appointment Scheduled"


def crm_settings(connection: sa.Connection) -> CrmSettings:
    return CrmSettings(**get_setting(connection, SETTING, {}))


def _opportunities(snapshot: Snapshot, params: Params) -> sa.Subquery:
    """The offers or, where `kind` asks for it, the signals of any one kind, with every field."""
    kinds = [KINDS[params["kind"]]] if params.get("kind") in KINDS else OFFER_KINDS
    signal, chosen = (
        signals(snapshot, params, kinds).subquery().c,
        crm_settings(snapshot.connection),
    )
    close = date.today() + timedelta(snapshot.require(kinds[0].part).options["horizon"])
    name = signal.customer_name + " - " + sa.func.coalesce(signal.product_label, kinds[0].label)
    is_offer = signal.product_id != NO_PRODUCT
    # An alert's `lapse` moves with each run, until it is marked.
    case = sa.case((is_offer, signal.lapse), else_=signal.kind)
    crm_id = sa.select(customers.c.crm_id).where(customers.c.id == signal.customer_id)
    address = sa.select(sa.func.min(users.c.email)).where(users.c.owner == signal.owner)
    fields = {
        "key": "WS:" + _escaped(signal.customer_id) + _escaped(signal.product_id) + case,
        "name": sa.func.substr(name, 1, NAME_LENGTH),
        "crm_id": crm_id.scalar_subquery(),
        "owner_email": address.scalar_subquery(),
        "amount": signal.typical_spend,
        # The chance of an alert is that of a loss, not of a sale.
        "probability": sa.case((is_offer, sa.func.round(signal.propensity * 100))),
        "close_date": sa.literal(close, sa.Date),
        "source": sa.literal("Whitespot"),
        "stage": sa.literal(chosen.stage),
        "hubspot_pipeline": sa.literal(chosen.hubspot_pipeline),
        "hubspot_stage": sa.literal(chosen.hubspot_stage),
    }
    return sa.select(*signal, *(values.label(name) for name, values in fields.items())).subquery()


def _escaped(part: sa.ColumnElement[str]) -> sa.ColumnElement[str]:
    """A part of a key with its closing colon, which it cannot hold itself."""
    return sa.func.replace(sa.func.replace(part, "%", "%25"), ":", "%3A", type_=sa.Text) + ":"


def _layout(name: str, help: str, headers: dict[str, str], dialect: Dialect = BARE) -> ImportReport:
    """`headers` gives each header's field of `_opportunities`."""

    def query(snapshot: Snapshot, params: Params) -> sa.Select:
        row = _opportunities(snapshot, params).c
        unseen = {*(key.removeprefix("-") for key in ORDER), *(column.name for column in FILTERS)}
        named = (row[field].label(header) for header, field in headers.items())
        return sa.select(*named, *row[*sorted(unseen)])

    columns = tuple(
        Column(header, kind=KINDS_OF_FIELDS.get(field, "text"), width=WIDTHS.get(field, 1))
        for header, field in headers.items()
    )
    return ImportReport(
        name,
        columns,
        query,
        ORDER,
        role="rep",
        help=help,
        parameters=SIGNAL_FILTERS,
        dialect=dialect,
        filters=FILTERS,
    )


def _salesforce(account: dict[str, str]) -> dict[str, str]:
    return {
        "Whitespot_Key__c": "key",
        "Name": "name",
        **account,
        "Owner.Email": "owner_email",
        "StageName": "stage",
        "CloseDate": "close_date",
        "Amount": "amount",
        "Probability": "probability",
        "LeadSource": "source",
        "Description": "reason",
    }


REPORTS = (
    _layout(
        "crm",
        "The offers, laid out for a CRM's opportunity import.",
        {
            "Opportunity Name": "name",
            "Account Name": "customer_name",
            "Account Number": "customer_id",
            "Opportunity Owner": "owner",
            "Stage": "stage",
            "Amount": "amount",
            "Probability (%)": "probability",
            "Close Date": "close_date",
            "Product Code": "product_id",
            "Lead Source": "source",
            "Description": "reason",
        },
        Dialect(PLAIN_FORMULA, for_excel=True),
    ),
    _layout(
        "crm-salesforce",
        "The offers as Salesforce opportunities, linked by each account's CRM id.",
        _salesforce({"AccountId": "crm_id"}),
    ),
    _layout(
        "crm-salesforce-external",
        "The offers as Salesforce opportunities, linked by your customer number.",
        _salesforce({"Account.Customer_Number__c": "customer_id"}),
    ),
    _layout(
        "crm-hubspot",
        "The offers as HubSpot deals, linked by each account's CRM id.",
        {
            "Whitespot key": "key",
            "Deal name": "name",
            "Company record ID": "crm_id",
            "Deal owner": "owner_email",
            "Pipeline": "hubspot_pipeline",
            "Deal stage": "hubspot_stage",
            "Close date": "close_date",
            "Amount": "amount",
            "Deal description": "reason",
        },
    ),
)
