"""A load's outcome in words, for the terminal and the page."""

from db.common.text import counted
from db.intake.interpreting.choices import ROLES
from db.intake.interpreting.findings import Example, Findings, Reading
from db.intake.load import Outcome

EXAMPLE_HEADERS = ("Line", "Date", "Customer", "Product", "Quantity", "Revenue")


def columns_taken(reading: Reading) -> list[tuple[str, str]]:
    """Each role that was filled, with its header or formula."""
    taken = [
        (role, reading.columns[role]) for role in ROLES[reading.kind] if role in reading.columns
    ]
    if reading.formula:
        taken = [(role, header) for role, header in taken if role != "revenue"]
        taken.insert(3, ("revenue" if reading.kind == "sales" else "rows", reading.formula))
    return taken


def confirmation(reading: Reading) -> str | None:
    if not reading.confirmation:
        return None
    holds, reason = reading.confirmation
    return f"The revenue is {'confirmed' if holds else 'not confirmed'}: {reason}."


def example_cells(example: Example) -> list[str]:
    """Under `EXAMPLE_HEADERS`."""
    quantity = "" if example.quantity is None else f"{example.quantity:,.10g}"
    texts = str(example.day or ""), example.customer, example.product
    return [str(example.line), *texts, quantity, f"{example.revenue:,.2f}"]


def rows_set_aside(findings: Findings) -> list[str]:
    return [
        f"{counted(count, 'row')}: {reason}"
        + (f" (revenue {revenue:,.2f})" if (revenue := findings.aside_revenue[reason]) else "")
        for reason, count in findings.aside_counts.most_common()
    ]


def headline(outcome: Outcome) -> str:
    parts = []
    if outcome.lines:
        period = f", {outcome.first_date} to {outcome.last_date}" if outcome.first_date else ""
        parts.append(
            f"{counted(outcome.lines, 'line')}, {counted(outcome.customers, 'customer')}, "
            f"{counted(outcome.products, 'product')}, revenue {outcome.revenue:,.2f}"
            f"{f' {outcome.currency}' if outcome.currency else ''}{period}"
        )
    tables = {"customer": outcome.listed_customers, "product": outcome.listed_products}
    parts += [f"a table of {counted(rows, noun)}" for noun, rows in tables.items() if rows]
    return "; ".join(parts) or "no rows"


def overlap(outcome: Outcome) -> str | None:
    known, corrected = outcome.known_lines, outcome.corrected_lines
    if not known and not corrected:
        return None
    changed = f", {corrected:,} replace an earlier version" if corrected else ""
    return (
        f"Of these lines, {known:,} were loaded before and count once{changed}, and "
        f"{outcome.lines - known - corrected:,} are new."
    )
