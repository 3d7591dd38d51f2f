"""The periods and filters that a report's parameters ask for, and the tables that follow."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from analytics.reports.report import Params
from analytics.reports.sales.dimensions import Dimension
from analytics.reports.sales.source import PERIOD_PARAMETERS, SETTINGS, Source, source_of
from analytics.sales.bridge import Bridge
from analytics.sales.comparison import SUMMED, Comparison, earlier
from analytics.sales.ledger import Lines
from analytics.sales.periods import LAST_12_MONTHS, PERIOD_BEFORE, YEAR_BEFORE, Period
from db.common.errors import InputError
from db.queries.snapshot import Snapshot

# What is shown unasked: the first of these for which the sales go back far enough.
SUGGESTIONS = (
    (LAST_12_MONTHS, YEAR_BEFORE),
    ("ytd", YEAR_BEFORE),
    ("quarter", YEAR_BEFORE),
    ("quarter", PERIOD_BEFORE),
    ("month", PERIOD_BEFORE),
)


class SalesView:
    def __init__(self, source: Source, params: Params) -> None:
        self.source = source
        self.filters = {
            source.dimension(name).name: key for name, key in params.items() if name not in SETTINGS
        }
        self.params = {name: params[name] for name in PERIOD_PARAMETERS if name in params}
        self.params |= self.filters
        self.periods = source.calendar.periods(params)
        self.comparison = Comparison(source.ledger, self.periods, source.scope(self.filters))
        self.bridge = Bridge(self.comparison)
        self._breakdowns: dict[tuple[str, str | None], pd.DataFrame] = {}

    @property
    def has_previous(self) -> bool:
        """Whether the sales reach back over at least half of the earlier period."""
        previous = self.periods.previous
        return (self.source.span.first - previous.first).days * 2 <= previous.days

    @cached_property
    def history(self) -> Lines:
        """The lines of all periods up to today."""
        whole = Period(self.source.span.first, self.source.calendar.today)
        return self.source.ledger.lines(whole, self.comparison.scope)

    def part(self, name: str | None) -> str | None:
        """The name, if the bridge has such a part."""
        if name and name not in self.bridge.parts:
            raise InputError(f"part is one of {', '.join(self.bridge.parts)}, not {name!r}.")
        return name or None

    def breakdown(self, by: Dimension, part: str | None = None) -> pd.DataFrame:
        """A row for each group with a line in either period, or in that part of the bridge."""
        if (by.name, part) not in self._breakdowns:
            sums = self.bridge.rows(part, by.side) if part else self.comparison.sums(by.side)
            self._breakdowns[by.name, part] = _with_changes(by.roll_up(sums))
        return self._breakdowns[by.name, part]


_views: WeakKeyDictionary[Snapshot, dict[frozenset, SalesView]] = WeakKeyDictionary()


def select_sales(snapshot: Snapshot, params: Params) -> SalesView:
    """Reports that ask one snapshot for the same periods and filters share their sums."""
    chosen = {
        name: value
        for name, value in params.items()
        if value and "." not in name and (name in PERIOD_PARAMETERS or name not in SETTINGS)
    }
    made, key = _views.setdefault(snapshot, {}), frozenset(chosen.items())
    if key not in made:
        made[key] = SalesView(source_of(snapshot), chosen)
    return made[key]


def with_period(source: Source, params: Params) -> dict[str, str]:
    """The parameters and, where they name no period, one that can be compared."""
    given = {name: value for name, value in params.items() if value}
    if given.keys() & {"period", "from", "to"}:
        return given
    for period, compare in SUGGESTIONS:
        choice = {"period": period, "compare": compare} | given
        if source.calendar.periods(choice).previous.is_covered_from(source.span.first):
            return choice
    return {"period": LAST_12_MONTHS} | given


def _with_changes(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.reindex(columns=["key", "name", *SUMMED, *map(earlier, SUMMED), "effect"])
    for name in (str, earlier):
        uncosted = (rows[name("costed")] == 0) & (rows[name("margin")] == 0)
        rows[name("margin")] = rows[name("margin")].mask(uncosted & (rows[name("revenue")] != 0))
    money = ["revenue", "previous", "margin", "previous_margin", "effect"]
    rows[money] = rows[money].round(2)
    rows["change"] = (rows["revenue"] - rows["previous"]).round(2)
    rows["growth"] = rows["change"] / rows["previous"].where(rows["previous"] > 0)
    rows["margin_change"] = (rows["margin"] - rows["previous_margin"]).round(2)
    rows["effect"] = rows["effect"].fillna(rows["change"])
    rows["size"] = np.abs(rows["effect"])
    return rows.drop(columns=["costed", "previous_costed"])
