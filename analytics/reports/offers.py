"""The call list as a file, as a campaign list, and ready for a CRM."""

from datetime import date, timedelta

import sqlalchemy as sa

from analytics.reports.customers import CUSTOMER_COLUMNS
from analytics.reports.report import Column, Params, Report
from db.queries.campaign import countable_prospects, prospects
from db.queries.evidence import find_offer, peers_of, purchase_days
from db.queries.offers import OFFER_FILTERS, OFFERS, offers
from db.queries.products import find_item
from db.queries.ranking import TERMS
from db.queries.snapshot import Snapshot

CRM_NAME_LENGTH = 120  # Salesforce's limit for an opportunity's name
ORDER = ("-priority", "customer_id", "kind", "rank")
VALUE_COLUMNS = (
    Column("propensity", "Chance", "chance", help="Of a purchase within the horizon"),
    Column("typical_spend", "If bought", "money", help="What comparable accounts spend on it"),
    Column("expected_value", "Expected", "money", help="The chance times the spend if bought"),
)


def _opportunities(snapshot: Snapshot, params: Params) -> sa.Select:
    offer = offers(snapshot, params).subquery().c
    close = date.today() + timedelta(snapshot.require(OFFERS).summary["horizon"])
    name = offer.customer_name + " - " + offer.product_name
    fields = {
        "Opportunity Name": sa.func.substr(name, 1, CRM_NAME_LENGTH),
        "Account Name": offer.customer_name,
        "Account Number": offer.customer_id,
        "Opportunity Owner": offer.owner,
        "Stage": sa.literal("Prospecting"),
        "Amount": offer.typical_spend,
        "Probability (%)": sa.func.round(offer.propensity * 100),
        "Close Date": sa.literal(close, sa.Date),
        "Product Code": offer.product_id,
        "Lead Source": sa.literal("Whitespot"),
        "Description": offer.reason,
    }
    named = (values.label(header) for header, values in fields.items())
    return sa.select(*named, *offer["priority", "customer_id", "kind", "rank"])


def _product(snapshot: Snapshot, params: Params) -> str:
    return find_item(snapshot, params.get("product", "")).id


RECOMMENDATIONS = Report(
    "recommendations",
    (
        *CUSTOMER_COLUMNS,
        Column("product_id"),
        Column("product_name", width=2),
        Column("kind"),
        Column("rank", kind="count"),
        *VALUE_COLUMNS,
        Column("firmographic_score", kind="number"),
        Column("priority", kind="number"),
        Column("cocluster"),
        Column("cocluster_name"),
        Column("reason", "Reason", width=5),
        *(Column(f"{term}_effect", kind="percent") for term in TERMS),
        Column("category"),
        Column("owner", "Rep", width=1.2),
        Column("industry"),
        Column("region"),
        Column("segment"),
        Column("segment_name"),
        Column("status"),
        Column("note"),
    ),
    offers,
    ORDER,
    role="rep",
    help="The offers still to do, the highest priority first.",
    parameters=OFFER_FILTERS,
)
CRM = Report(
    "crm",
    (
        Column("Opportunity Name", width=3),
        Column("Account Name", width=2),
        Column("Account Number"),
        Column("Opportunity Owner"),
        Column("Stage"),
        Column("Amount", kind="money"),
        Column("Probability (%)", kind="count"),
        Column("Close Date", kind="date"),
        Column("Product Code"),
        Column("Lead Source"),
        Column("Description", width=5),
    ),
    _opportunities,
    ORDER,
    role="rep",
    help="The same offers, laid out for a CRM's opportunity import.",
    parameters=OFFER_FILTERS,
)
CAMPAIGN = Report(
    "product-campaign",
    (
        *CUSTOMER_COLUMNS,
        *VALUE_COLUMNS,
        Column("reason", "Reason", width=6),
        Column("owner", "Rep", width=1.2),
        Column("industry"),
        Column("region"),
    ),
    lambda snapshot, params: prospects(snapshot, _product(snapshot, params)),
    ("place", "-priority", "customer_id"),
    role="rep",
    help="One product's best prospects; needs --filter product=ID.",
    parameters=("product",),
    countable=lambda snapshot, params: countable_prospects(snapshot, _product(snapshot, params)),
)
PEERS = Report(
    "evidence-accounts",
    (
        *CUSTOMER_COLUMNS,
        Column("spend", "Spent on it", "money"),
        Column("last_purchase", "Last bought", "date"),
    ),
    lambda snapshot, params: peers_of(snapshot, find_offer(snapshot, params)),
    ("-spend", "customer_id"),
    role="rep",
)
RHYTHM = Report(
    "evidence-purchases",
    (Column("date", "Bought on", "date"), Column("spend", "Spend", "money")),
    lambda snapshot, params: purchase_days(snapshot, find_offer(snapshot, params)),
    ("-date",),
    role="rep",
)
REPORTS = (RECOMMENDATIONS, CRM, CAMPAIGN, PEERS, RHYTHM)
