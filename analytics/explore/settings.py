"""The settings of a search for subspace clusters, as people choose them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np

from analytics.explore.density import DensityModel
from analytics.explore.space import SEARCHED_ROWS
from db.common.errors import InputError


class Effort(NamedTuple):
    budget: float  # comparisons of two rows
    seconds: int  # a guard for slow machines; the budget normally ends the search long before


class Parameter(NamedTuple):
    label: str
    least: float
    most: float


EFFORTS = {"quick": Effort(6e8, 60), "thorough": Effort(6e9, 600)}
SCALES = ("ranks", "values")
PARAMETERS = {
    "radius": Parameter("Radius ε", 0.01, 0.5),
    "factor": Parameter("Density factor F", 1, 1000),
    "guard": Parameter("Neighbours η", 0.5, 50),
    "smallest": Parameter("Smallest cluster (%)", 0.1, 50),
    "redundancy": Parameter("Redundancy R (%)", 0, 100),
}
FEWEST_MEMBERS = 8  # smaller clusters arise by chance in a table of a few hundred rows


@dataclass(frozen=True, kw_only=True)
class Setting:
    radius: float = 0.15
    factor: float = 4
    guard: float = 2
    smallest: float = 2
    redundancy: float = 0
    scale: str = "ranks"
    effort: str = "quick"

    @classmethod
    def read(cls, params: Mapping[str, Any], *, uploaded: bool) -> "Setting":
        """From a page's parameters. An uploaded table starts on values, as in the paper."""
        default = cls(scale="values") if uploaded else cls()
        given = {
            name: params[name] for name in asdict(default) if params.get(name) not in ("", None)
        }
        for name, allowed in (("scale", SCALES), ("effort", EFFORTS)):
            if given.get(name, next(iter(allowed))) not in allowed:
                raise InputError(f"The {name} is one of {', '.join(allowed)}.")
        for name in PARAMETERS.keys() & given.keys():
            given[name] = _number(PARAMETERS[name], given[name])
        return replace(default, **given)

    @property
    def params(self) -> dict[str, str]:
        return {name: f"{v:g}" if name in PARAMETERS else v for name, v in asdict(self).items()}

    @property
    def key(self) -> str:
        return urlencode(self.params)

    def model(self, rows: int) -> DensityModel:
        return DensityModel(
            radius=self.radius,
            factor=self.factor,
            guard=self.guard,
            smallest=max(self.smallest / 100, FEWEST_MEMBERS / rows),
            redundancy=self.redundancy / 100,
        )

    def allowance(self, rows: int, *, uploaded: bool) -> Effort:
        """Every run makes a quick search of its customers, so that shrinks with their number."""
        effort = EFFORTS[self.effort]
        if uploaded or self.effort != "quick":
            return effort
        return effort._replace(budget=effort.budget * min(rows / SEARCHED_ROWS, 1))

    def bracket(self, name: str) -> list["Setting"]:
        """This setting between its neighbours, which differ from it only in that parameter."""
        if name not in PARAMETERS:
            raise InputError(f"The parameter to vary is one of {', '.join(PARAMETERS)}.")
        now, (_, least, most) = getattr(self, name), PARAMETERS[name]
        step = 1.4 if name == "radius" else 2.0
        around = (0, 25, 50, 90) if name == "redundancy" else now * step ** np.array([-2.0, -1, 1])
        values = {now, *(float(f"{np.clip(value, least, most):.2g}") for value in around)}
        changes: list[dict[str, Any]] = [{name: value} for value in sorted(values)]
        return [replace(self, **change) for change in changes]


def _number(parameter: Parameter, given: Any) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError):
        value = np.nan
    if not parameter.least <= value <= parameter.most:
        raise InputError(
            f"“{parameter.label}” takes a number from {parameter.least:g} to {parameter.most:g}, "
            f"not {given!r}."
        )
    return float(f"{value:g}")
