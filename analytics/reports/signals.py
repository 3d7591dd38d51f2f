"""The call lists as files, as a campaign list, and ready for a CRM."""

from collections.abc import Sequence
from datetime import date, timedelta

import sqlalchemy as sa

from analytics.reports.customers import CONTACT_COLUMNS, CUSTOMER_COLUMNS
from analytics.reports.report import Column, Params, Report
from db.queries.campaign import countable_prospects, prospects
from db.queries.kinds import KINDS, OFFER_KINDS, Kind, kinds_of
from db.queries.products import find_item
from db.queries.ranking import TERMS
from db.queries.signals import SIGNAL_FILTERS, signals
from db.queries.snapshot import Snapshot

CRM_NAME_LENGTH = 120  # Salesforce's limit for an opportunity's name
ORDER = ("-priority", "customer_id", "kind", "rank", "product_id")
VALUE_COLUMNS = (
    Column("propensity", "Chance", "chance", help="Of a purchase within the horizon"),
    Column("typical_spend", "If bought", "money", help="What comparable accounts spend on it"),
    Column("expected_value", "Expected", "money", help="The chance times the spend if bought"),
)
SIGNAL_COLUMNS = (
    *CUSTOMER_COLUMNS,
    Column("product_id"),
    Column("product_name", width=2),
    Column("product_label", width=2, since=2),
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
    Column("variant_of", since=2),
    Column("parent", since=2),
    *CONTACT_COLUMNS,
)


def _signal_report(name: str, kinds: Sequence[Kind], help: str) -> Report:
    return Report(
        name,
        SIGNAL_COLUMNS,
        lambda snapshot, params: signals(snapshot, params, kinds),
        ORDER,
        role="rep",
        help=help,
        parameters=SIGNAL_FILTERS,
    )


def _opportunities(snapshot: Snapshot, params: Params) -> sa.Select:
    """The offers or, where `kind` asks for it, the signals of any one kind."""
    kinds = [KINDS[params["kind"]]] if params.get("kind") in KINDS else OFFER_KINDS
    signal = signals(snapshot, params, kinds).subquery().c
    close = date.today() + timedelta(snapshot.require(kinds[0].part).options["horizon"])
    name = signal.customer_name + " - " + sa.func.coalesce(signal.product_label, kinds[0].label)
    fields = {
        "Opportunity Name": sa.func.substr(name, 1, CRM_NAME_LENGTH),
        "Account Name": signal.customer_name,
        "Account Number": signal.customer_id,
        "Opportunity Owner": signal.owner,
        "Stage": sa.literal("Prospecting"),
        "Amount": signal.typical_spend,
        # The chance of an alert is that of a loss, not of a sale.
        "Probability (%)": sa.case(
            (signal.product_id != "", sa.func.round(signal.propensity * 100))
        ),
        "Close Date": sa.literal(close, sa.Date),
        "Product Code": signal.product_id,
        "Lead Source": sa.literal("Whitespot"),
        "Description": signal.reason,
    }
    named = (values.label(header) for header, values in fields.items())
    return sa.select(*named, *signal["priority", "customer_id", "kind", "rank", "product_id"])


def _product(snapshot: Snapshot, params: Params) -> str:
    return find_item(snapshot, params.get("product", "")).id


RECOMMENDATIONS = _signal_report(
    "recommendations", OFFER_KINDS, "The offers still to do, the highest priority first."
)
GROW = _signal_report("grow", kinds_of("grow"), "The Grow list: new and focus products.")
KEEP = _signal_report(
    "keep", kinds_of("keep"), "The Keep list: accounts at risk, overdue products."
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
    parameters=SIGNAL_FILTERS,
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
        *CONTACT_COLUMNS,
    ),
    lambda snapshot, params: prospects(snapshot, _product(snapshot, params)),
    ("place", "-priority", "customer_id"),
    role="rep",
    help="One product's best prospects; needs --filter product=ID.",
    parameters=("product",),
    countable=lambda snapshot, params: countable_prospects(snapshot, _product(snapshot, params)),
)
REPORTS = (RECOMMENDATIONS, GROW, KEEP, CRM, CAMPAIGN)
