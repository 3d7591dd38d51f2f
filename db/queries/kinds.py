"""Each kind of signal, defined once. Lists, marks, exports and pages all work from these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa

from db.queries.focus import FOCUS, focus_signals
from db.queries.items import PRODUCT_LEVEL
from db.queries.offers import OFFERS, stored_offers
from db.queries.outcomes import half_was_kept, product_was_bought
from db.queries.risk import RISK, alerts
from db.queries.snapshot import TOTALS, Snapshot

ListName = Literal["grow", "keep"]


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str  # in files and addresses
    label: str  # on one signal
    plural: str  # in a filter
    tone: str  # its tag's colour: info, good, warning or danger
    list: ListName
    # Its rows, each with its reason, from `as_signals`; None while there are none. A kind that
    # concerns an account has NO_PRODUCT, and begins `lapse` with its own name.
    source: Callable[[Snapshot], sa.Select | None]
    part: str  # whose date and horizon a mark records
    level: str | None = None  # of its product ids, if it is not that part's
    ranks: bool = True  # whether it counts towards an account's place in the list
    evidence: str  # the report behind "See why"
    fulfilled: Callable[[sa.FromClause], sa.ColumnElement[bool]]  # given an alias of `marks`
    done: str = "Bought"  # the word for that
    spend: str = ""  # follows `typical_spend`
    odds: str = ""  # follows `propensity`
    stake: str = ""  # follows the sum of an account's `worth`
    formula: str = "spend × chance"  # of `worth`


NEW = Kind(
    name="new",
    label="New",
    plural="New products",
    tone="info",
    list="grow",
    source=stored_offers,
    part=OFFERS,
    evidence="evidence-accounts",
    fulfilled=product_was_bought,
    spend="if bought",
    odds="chance",
    stake="expected",
)
FOCUSED = Kind(
    name=FOCUS,
    label="Focus",
    plural="Focus products",
    tone="good",
    list="grow",
    source=focus_signals,
    part=TOTALS,
    level=PRODUCT_LEVEL,
    ranks=False,
    evidence="evidence-likes",
    fulfilled=product_was_bought,
    stake="a year on like products",
)
AT_RISK = Kind(
    name=RISK,
    label="At risk",
    plural="Accounts at risk",
    tone="danger",
    list="keep",
    source=alerts,
    part=RISK,
    evidence="evidence-orders",
    fulfilled=half_was_kept,
    done="Kept",
    spend="usual spend",
    odds="chance that it halves",
    stake="at risk",
)
LAPSED = Kind(
    name="lapsed",
    label="Overdue",
    plural="Overdue products",
    tone="warning",
    list="keep",
    source=stored_offers,
    part=OFFERS,
    evidence="evidence-purchases",
    fulfilled=product_was_bought,
    spend="if it resumes",
    odds="chance without a call",
    stake="to win back",
    formula="spend × chance × (1 − chance)",
)

# In the order in which an account's signals are shown.
KINDS = {kind.name: kind for kind in (FOCUSED, NEW, AT_RISK, LAPSED)}
OFFER_KINDS = (NEW, LAPSED)  # those of the report `recommendations`


def kinds_of(name: ListName) -> tuple[Kind, ...]:
    return tuple(kind for kind in KINDS.values() if kind.list == name)
