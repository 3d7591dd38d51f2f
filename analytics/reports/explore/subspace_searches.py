"""Running DUSC on a stored table in the background, and keeping what each setting found."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np
import sqlalchemy as sa

from analytics.errors import NotEnoughData
from analytics.explore.density import DensityModel, densities, expected_density
from analytics.explore.description import describe_rows
from analytics.explore.dusc import Cluster, SearchResult, search, without_redundant
from analytics.explore.space import Space, choose_space
from analytics.explore.table import FeatureTable
from analytics.explore.visa import cluster_distances, most_telling, scale_to_plane
from analytics.reports.explore.tables import StoredTable, open_table
from db.common.errors import InputError
from db.common.progress import Progress, silent
from db.connection.database import Database
from db.opening import open_database
from db.queries.snapshot import Snapshot, take_snapshot
from db.schema.explore import explore_searches, explore_tables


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
MOST_SHOWN = 60
COUNTED_ROWS = 10_000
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
    def read(cls, params: Mapping[str, Any], table: StoredTable) -> "Setting":
        """From a page's parameters. An uploaded table starts on values, as in the paper."""
        default = cls(scale="values") if table.uploaded else cls()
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


@dataclass(frozen=True)
class Search:
    """What one setting found. `clusters` are those shown, by falling interest."""

    setting: Setting
    space: Space
    clusters: list[Cluster]
    interest_of_rows: list[np.ndarray]
    words: list[str]
    sizes: list[int]  # among the first `counted` rows, with those that join unsearched
    places: np.ndarray  # (clusters, 2), by MDS
    counted: int
    found: int  # non-redundant clusters, shown or not
    coverage: float  # the share of rows in one of those
    subspaces: int
    complete: bool

    def columns_of(self, cluster: Cluster) -> list[int]:
        """A cluster's attributes as columns of the table."""
        return [self.space.columns[dimension] for dimension in cluster.columns]

    def members(self, number: int, block: FeatureTable) -> np.ndarray:
        model = self.setting.model(len(self.space.searched))
        return self.space.members(self.clusters[number], model, block)


def space_of(table: StoredTable, setting: Setting) -> Space:
    try:
        return choose_space(table.sample, table.relations, ranks=setting.scale == "ranks")
    except NotEnoughData as error:
        raise InputError(str(error)) from error


def find_search(snapshot: Snapshot, table: StoredTable, setting: Setting) -> Search | None:
    query = sa.select(explore_searches.c.result).filter_by(table_id=table.id, setting=setting.key)
    if (result := snapshot.scalar(query)) is None:
        return None
    shown = result.pop("clusters")
    interests = [np.array(cluster["interests"]) for cluster in shown]
    clusters = [Cluster(tuple(c["columns"]), np.array(c["rows"]), c["interest"]) for c in shown]
    words, sizes = ([cluster[key] for cluster in shown] for key in ("words", "size"))
    places = np.array([cluster["place"] for cluster in shown]).reshape(-1, 2)
    space = space_of(table, setting)
    return Search(setting, space, clusters, interests, words, sizes, places, **result)


def run_searches(
    url: str, table_id: str, settings: Sequence[Setting], *, progress: Progress = silent
) -> None:
    """Search with each setting and store the results. Runs in a process of its own."""
    with closing(open_database(url)) as database:
        with take_snapshot(database) as snapshot:
            table, currency = open_table(snapshot, table_id), snapshot.currency
        counted = next(table.sample.blocks(COUNTED_ROWS))
        searched: dict[Setting, SearchResult] = {}  # settings that differ only in R share a search
        for number, setting in enumerate(settings):
            space = space_of(table, setting)
            points, effort = space.place(space.searched), EFFORTS[setting.effort]
            model, shared = setting.model(len(points)), replace(setting, redundancy=0)

            def report(done: float, number: int = number) -> None:
                progress("Searching combinations of attributes", (number + done) / len(settings))

            if shared not in searched:
                searched[shared] = search(points, model, **effort._asdict(), progress=report)
            result = _summarise(space, model, searched[shared], counted, currency)
            _store(database, table_id, setting, result)


def _summarise(
    space: Space,
    model: DensityModel,
    found: SearchResult,
    counted: FeatureTable,
    currency: str | None,
) -> dict[str, Any]:
    points = space.place(space.searched)
    kept = without_redundant(found.clusters, model.redundancy)
    shown = most_telling(kept, MOST_SHOWN)
    covered = np.zeros(len(points), bool)
    for cluster in kept:
        covered[cluster.rows] = True

    def record(cluster: Cluster, place: np.ndarray) -> dict[str, Any]:
        known, own = points[:, cluster.columns], [space.columns[i] for i in cluster.columns]
        density = densities(known[cluster.rows], known, model.radius) - 1  # less its own weight
        expected = expected_density(len(known), len(own), model.radius)
        return {
            "columns": cluster.columns,
            "rows": cluster.rows.tolist(),
            "size": int(space.members(cluster, model, counted).sum()),
            "interest": cluster.interest,
            "interests": (density / expected).round(1).tolist(),
            "words": describe_rows(
                space.searched, cluster.rows, currency, among=own, most=len(own)
            ),
            "place": place.round(4).tolist(),
        }

    places = scale_to_plane(cluster_distances(shown)) if shown else np.empty((0, 2))
    return {
        "clusters": [record(*pair) for pair in zip(shown, places, strict=True)],
        "counted": len(counted),
        "found": len(kept),
        "coverage": float(covered.mean()),
        "subspaces": found.subspaces,
        "complete": found.complete,
    }


def _store(database: Database, table_id: str, setting: Setting, result: dict[str, Any]) -> None:
    key = {"table_id": table_id, "setting": setting.key}
    with database.write() as connection:
        still_there = connection.scalar(sa.select(explore_tables.c.id).filter_by(id=table_id))
        # Selections name clusters by number, so a stored result is never replaced.
        stored = connection.scalar(sa.select(explore_searches.c.setting).filter_by(**key))
        if still_there and not stored:
            connection.execute(explore_searches.insert().values(**key, result=result))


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
