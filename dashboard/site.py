"""What a page gets to register its callbacks and routes, and to reach the database."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, TypeVar

import dash
import flask

from dashboard.background import Background
from dashboard.hosting import Hosting
from db.connection.database import Database
from db.queries.snapshot import Snapshot, take_snapshot
from db.queries.viewer import Role, Viewer

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Site:
    """Whatever is registered through a `Site` is refused to viewers below its role."""

    app: dash.Dash
    database: Database
    hosting: Hosting
    background: Background
    role: Role = "admin"

    def requiring(self, role: Role) -> "Site":
        return replace(self, role=role)

    @property
    def viewer(self) -> Viewer:
        """Who makes this request. It comes from the sign-in, never from a callback's inputs."""
        return flask.g.viewer

    def read(self) -> AbstractContextManager[Snapshot]:
        return take_snapshot(self.database, self.viewer)

    def callback(self, *dependencies: Any, **options: Any) -> Callable[[Function], Function]:
        def register(function: Function) -> Function:
            self.app.callback(*dependencies, **options)(self._guarded(function))
            return function

        return register

    def clientside(self, function: str, *dependencies: Any, **options: Any) -> None:
        """Bind `function`, written "namespace.name", from a script in assets/."""
        target = dash.ClientsideFunction(*function.split("."))
        self.app.clientside_callback(target, *dependencies, **options)

    def route(self, rule: str, *, method: str = "GET") -> Callable[[Function], Function]:
        def register(function: Function) -> Function:
            guarded = self._guarded(function)
            self.app.server.add_url_rule(rule, f"{method} {rule}", guarded, methods=[method])
            return function

        return register

    def _guarded(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def guarded(*args: Any, **kwargs: Any) -> Any:
            if not self.viewer.may(self.role):
                flask.abort(403)
            return function(*args, **kwargs)

        guarded.role = self.role  # type: ignore[attr-defined]
        return guarded
