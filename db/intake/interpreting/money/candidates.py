"""The question of which reading is the revenue, with the total of each."""

from collections.abc import Iterable
from typing import NamedTuple, NoReturn

from db.intake.interpreting.choices import Answer, Unclear
from db.intake.interpreting.columns.roles import Roles
from db.intake.interpreting.money.arithmetic import quoted
from db.intake.interpreting.money.figures import Figures
from db.intake.interpreting.money.prices import from_prices

MOST_OPTIONS = 8


class Option(NamedTuple):
    """A column as the revenue or, with a `quantity`, as the price of each unit."""

    header: str
    quantity: str | None = None


def worked_out(figures: Figures) -> Option:
    count, price = figures.factors
    return Option(price, count)


def ask_for_revenue(figures: Figures, cause: str, options: Iterable[Option]) -> NoReturn:
    answers, sums = [], []
    for option in list(dict.fromkeys(options))[:MOST_OPTIONS]:
        headers, total = [h for h in reversed(option) if h], f"{_total(figures, option):,.2f}"
        sums.append(f"{' × '.join(map(quoted, headers))} (sum {total})")
        choice = "\n".join(f"{role}={header}" for role, header in _roles(option).items())
        answers.append(Answer(f"{' × '.join(headers)}: {total}", "column", choice))
    question = f"The revenue may be {' or '.join(sums)}."
    raise Unclear(f"{figures.table.name}: {cause} {question}", answers)


def _roles(option: Option) -> dict[str, str]:
    if option.quantity is None:
        return {"revenue": option.header}
    return {"revenue": "", "quantity": option.quantity, "price": option.header}


def _total(figures: Figures, option: Option) -> float:
    if option.quantity is None:
        return figures.total(figures[option.header])
    roles = Roles(figures.table, figures.roles.chosen | figures.roles | _roles(option))
    roles.chosen = figures.roles.chosen | _roles(option)
    try:
        return figures.total(from_prices(figures.trial(roles)))
    except Unclear:  # about its discount, which is asked next
        return figures.total(figures[option.header] * figures[option.quantity])
