"""From a shaped sales table to lines."""

from datetime import date

import numpy as np
import pandas as pd

from db.common.days import to_date
from db.common.text import counted
from db.intake.interpreting.choices import PARTIES
from db.intake.interpreting.columns.attributes import find_attributes
from db.intake.interpreting.columns.roles import Roles
from db.intake.interpreting.days import DayReader
from db.intake.interpreting.documents.credits import credit_signs
from db.intake.interpreting.documents.status import check_status
from db.intake.interpreting.findings import Findings
from db.intake.interpreting.headers.meanings import is_decoy
from db.intake.interpreting.lines import Lines
from db.intake.interpreting.money.cost import read_cost, read_quantity
from db.intake.interpreting.money.currency import currency_of_rows, exchange
from db.intake.interpreting.money.figures import Figures
from db.intake.interpreting.money.revenue import ledger_sign, read_revenue, unit_of_amounts
from db.intake.interpreting.parties import facts
from db.intake.interpreting.parties.keys import Spellings
from db.intake.interpreting.shape import Sales
from db.intake.interpreting.sifting import sift
from db.intake.interpreting.values import Values
from db.intake.reading.ids import clean_ids
from db.intake.reading.table import Column

LARGEST_AMOUNT = 1e15


def read_sales(
    sales: Sales,
    spellings: dict[str, Spellings],
    catalogue: pd.DataFrame,
    currency: str | None,
    findings: Findings,
) -> tuple[Lines, dict[str, pd.DataFrame], str | None]:
    """The lines, what they say of each party, and their currency."""
    roles, table = sales.roles, sales.roles.table
    values = Values(table, sales.reading, findings)
    customer, product = (_respell(sales.ids[p], spellings[p], p, findings) for p in PARTIES)
    check_status(roles, ~product.blank, sales.reading, findings)
    figures = Figures(roles, values, customer, product, catalogue)
    revenue = read_revenue(figures)
    revenue[np.abs(revenue) > LARGEST_AMOUNT] = np.nan
    revenue *= ledger_sign(figures, revenue)
    quantity = read_quantity(figures, revenue)
    cost = read_cost(figures, revenue, quantity)
    signs = credit_signs(roles, revenue, sales.reading, findings)
    days, undated = DayReader(table, sales.reading, findings).days(roles)
    find_attributes(roles, "sales")
    keep = sift(sales, customer, product, revenue, undated, findings)
    rows = np.flatnonzero(keep)
    factors, currency = exchange(
        currency_of_rows(roles, values).take(rows), table.name, currency, findings
    )
    factors = factors * unit_of_amounts(figures, revenue)
    order = clean_ids(table[roles["order"]]) if "order" in roles else Column.repeat("", len(table))
    lines = Lines(
        source=table.source.take(rows),
        customer=customer.take(rows),
        product=product.take(rows),
        order=order.take(rows),
        day=days[rows],
        # Adding zero turns the -0.0 of a free return into 0.0.
        revenue=((revenue * signs)[rows] * factors).round(6) + 0.0,
        quantity=np.where(signs < 0, -np.abs(quantity), quantity)[rows],
        cost=(np.where(signs < 0, -np.abs(cost), cost)[rows] * factors).round(6) + 0.0,
    )
    _warn_of_oddities(lines, roles, findings)
    _warn_of_copies(lines, roles, rows, findings)
    said = {
        party: facts.gather(party, getattr(lines, party), roles, values, rows, lines.day)
        for party in PARTIES
    }
    return lines, said, currency


def _respell(ids: Column, spellings: Spellings, party: str, findings: Findings) -> Column:
    spelled = spellings.of_lines(ids)
    if joined := len(ids.values) - len(spelled.values):
        findings.note(
            f"{counted(joined, f'{party} id')} that differ from another only in case or spaces "
            "were joined with it."
        )
    return spelled


def _warn_of_copies(lines: Lines, roles: Roles, rows: np.ndarray, findings: Findings) -> None:
    """A true repeated line has a number of its own. A join with, say, payments copies that too."""
    for _, header in roles.free("line_number")[:1]:
        number = roles.table[header].take(rows)
        parts = (lines.source, lines.order, lines.customer, lines.product, number)
        keys = pd.DataFrame(dict(enumerate([lines.revenue, *(part.codes for part in parts)])))
        copies = keys.duplicated().to_numpy() & ~number.blank & ~lines.order.blank
        if copies.any():
            findings.warn(
                f"{counted(copies.sum(), 'line')} with revenue {lines.revenue[copies].sum():,.2f} "
                f'repeat another down to the order and "{header}", first at '
                f"{roles.table.place(rows[copies.argmax()])}. All were counted: check the export."
            )


def _warn_of_oddities(lines: Lines, roles: Roles, findings: Findings) -> None:
    name, undated = roles.table.name, np.count_nonzero(np.isnan(lines.day))
    if undated == len(lines):
        findings.warn(f"{name} has no dates, so trends and purchase chances cannot be worked out.")
    elif undated:
        findings.warn(f"{name}: {counted(undated, 'line')} loaded without a date.")
    if undated < len(lines) and (last := to_date(np.nanmax(lines.day))) > date.today():
        findings.warn(f"{name} has dates in the future, up to {last}.")
    if "date" in roles and "date" not in roles.chosen and is_decoy(roles["date"], "date"):
        findings.warn(f'{name} has no order or invoice date, so "{roles["date"]}" was taken.')
    if lines.revenue.sum() < 0:
        findings.warn(
            f"The revenue of {name} is negative in total. If it writes sales as negative amounts, "
            "load it with --sign flip."
        )
