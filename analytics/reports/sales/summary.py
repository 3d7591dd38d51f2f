"""A comparison in a few figures and plain sentences, for pages, the review and mails."""

from dataclasses import dataclass

from analytics import formats
from analytics.reports.report import Params, Target
from analytics.reports.sales.selection import Selection, select_sales, with_period
from analytics.reports.sales.source import source_of
from analytics.sales.comparison import growth
from analytics.sales.ledger import SIDES
from db.queries.snapshot import Snapshot

QUIET_DAYS = 4  # a long weekend without sales is no gap in the history
NEARLY_ALL = 0.995
# The bridge's parts as they are spoken of: those that offset each other are taken together.
CAUSES = {
    "new and lost accounts": ("new", "lost"),
    "products taken up and dropped": ("taken-up", "dropped"),
    "prices": ("price",),
    "volumes": ("volume",),
    "prices and volumes": ("rest",),
}


@dataclass(frozen=True)
class Mention:
    """A name within a sentence, which a page turns into a link."""

    target: Target
    key: str
    name: str

    def __str__(self) -> str:
        return self.name


class Sentence(tuple[str | Mention, ...]):
    def __str__(self) -> str:
        return "".join(map(str, self))


@dataclass(frozen=True)
class Figure:
    """Finished texts. The last two are None where there is nothing to compare with."""

    label: str
    value: str
    previous: str | None
    change: str | None


@dataclass(frozen=True)
class Summary:
    title: str
    figures: list[Figure]
    sentences: list[Sentence]
    notes: list[str]  # what the reader has to know to read the figures rightly
    params: Params  # of the Sales page that shows it


def sales_summary(snapshot: Snapshot, params: Params | None = None) -> Summary:
    """Of the viewer's sales, by default for the last 12 months. `NoResult` if none has a date."""
    selection = select_sales(snapshot, with_period(source_of(snapshot), params or {}))
    return Summary(
        title(selection),
        figures(selection),
        sentences(selection),
        notes(selection),
        selection.params,
    )


def title(selection: Selection) -> str:
    periods = selection.periods
    return f"{periods.current}" + (f" against {periods.previous}" if selection.has_previous else "")


def figures(selection: Selection) -> list[Figure]:
    found = []
    for name, measure in selection.comparison.measures.items():
        if name == "accounts" and "customer" in selection.filters:
            continue
        values = selection.comparison.total(name)
        now, before = (
            _money(selection, v) if measure.is_money else formats.count(v) for v in values
        )
        share = growth(*values) if selection.has_previous else None
        change = None if share is None else formats.percent(share, signed=True)
        found.append(Figure(measure.label, now, before if selection.has_previous else None, change))
    return found


def sentences(selection: Selection) -> list[Sentence]:
    found = [headline(selection)]
    if selection.has_previous:
        found += [_causes(selection), _movers(selection)]
    return [sentence for sentence in found if sentence]


def headline(selection: Selection) -> Sentence:
    periods, comparison = selection.periods, selection.comparison
    now, before = comparison.total("revenue")
    text = f"Revenue was {_money(selection, now)} in {periods.current}"
    if not len(comparison.current):
        text = f"Nothing was sold in {periods.current}"
    if not selection.has_previous:
        return Sentence([f"{text}."])
    if not len(comparison.previous):
        none = "against nothing in" if len(comparison.current) else "nor in"
        return Sentence([f"{text}, {none} {periods.previous}."])
    if now == before:
        return Sentence([f"{text}, the same as in {periods.previous}."])
    share = growth(now, before)
    change = f"{'up' if now > before else 'down'} {_money(selection, abs(now - before))}"
    change += "" if share is None else f" ({formats.percent(abs(share))})"
    return Sentence([f"{text}, {change} on {periods.previous}."])


def notes(selection: Selection) -> list[str]:
    source, periods, comparison = selection.source, selection.periods, selection.comparison
    first, found = formats.day(source.span.first), []
    if periods.current.first > source.span.last:
        found.append(f"The loaded sales end on {formats.day(source.span.last)}.")
    if not selection.has_previous:
        found.append(
            f"The loaded sales begin on {first}, so {periods.previous} cannot be compared."
        )
    elif (missing := (source.span.first - periods.previous.first).days) > QUIET_DAYS:
        found.append(
            f"The loaded sales begin on {first}, so {missing:,} of the earlier period's "
            f"{periods.previous.days:,} days are missing, and growth looks larger than it was."
        )
    if periods.previous.last >= periods.current.first:
        found.append("The period is longer than a year, so it overlaps the one a year before.")
    if len(undated := source.ledger.lines(None, comparison.scope)):
        amount = _money(selection, undated.total("revenue"))
        found.append(
            f"Without a date, and so in no period: {formats.counted(len(undated), 'line')} "
            f"worth {amount}."
        )
    if "margin" in comparison.measures:
        both = comparison.current, comparison.previous
        shares = [x.total("costed") / total for x in both if (total := x.total("revenue")) > 0]
        if shares and min(shares) < NEARLY_ALL:
            covered = " and ".join(map(formats.percent, shares))
            found.append(f"Margin is of the lines that have a cost: {covered} of revenue.")
    return found


def _causes(selection: Selection) -> Sentence:
    amounts = selection.bridge.amounts
    net = {
        cause: round(sum(amounts.get(part, 0) for part in parts), 2)
        for cause, parts in CAUSES.items()
    }
    clauses = []
    # Those that went the way of the whole come first.
    for sign in (1, -1) if sum(net.values()) >= 0 else (-1, 1):
        ranked = sorted((c for c in net if net[c] * sign > 0), key=lambda c: -abs(net[c]))
        verb = "added" if sign > 0 else "took away"
        said = [f"{c} {verb} {_money(selection, abs(net[c]))}" for c in ranked]
        if said:
            clauses.append(", ".join(said[:-1]) + ", and " + said[-1] if said[1:] else said[0])
    return Sentence([f"On balance, {', while '.join(clauses)}."] if clauses else [])


def _movers(selection: Selection) -> Sentence:
    """The account and the product that gained most, and those that lost most."""
    pieces: list[str | Mention] = []
    for side in SIDES:
        if side in selection.filters:
            continue
        dimension = selection.source.dimensions[side]
        sums = selection.comparison.sums(side, ("revenue",)).round(2)
        moved = (sums["revenue"] - sums["previous"]).round(2)
        joint = f"{'; of' if pieces else 'Of'} the {dimension.label.lower()}s, "
        for verb, sign in (("gained", 1), ("lost", -1)):
            if (changes := moved * sign).max() > 0:
                row = dimension.members.loc[mover := changes.idxmax()]
                change = _money(selection, moved[mover], signed=True)
                pieces += [
                    joint,
                    Mention(side, row["key"], row["name"]),
                    f" {verb} most ({change})",
                ]
                joint = " and "
    return Sentence([*pieces, "."] if pieces else [])


def _money(selection: Selection, amount: float, *, signed: bool = False) -> str:
    return formats.money(amount, selection.source.snapshot.currency, compact=True, signed=signed)
