"""Addresses within the app. All go through here, so that a path prefix reaches them all."""

from urllib.parse import quote, urlencode

import flask

from analytics.reports.report import Params, Target
from db.queries.viewer import Viewer


def href(path: str, params: Params | None = None) -> str:
    prefix = flask.current_app.config["PATH_PREFIX"] if flask.has_app_context() else ""
    query = urlencode({name: value for name, value in (params or {}).items() if value != ""})
    return f"{prefix}{path}?{query}" if query else f"{prefix}{path}"


def page_of(target: Target, key: object) -> str:
    """The page of one customer, parent, product, segment, co-cluster or saved list."""
    text = str(key)
    if target == "cocluster":
        return href("/coclusters", {"cocluster": text})
    if target == "list":
        return href(f"/explore/lists/{text}")
    # Browsers drop the steps "." and "..", and proxies mangle encoded slashes.
    if not text.strip(".") or "/" in text or "\\" in text:
        return href(f"/{target}s/-", {"id": text})
    return href(f"/{target}s/{quote(text, safe='')}")


def drill(params: Params, key: object) -> str:
    """The Sales page, narrowed to one row of the breakdown that `params` ask for."""
    kept = {name: value for name, value in params.items() if "." not in name and name != "sort"}
    by = kept.pop("by", "customer")
    return href("/sales", kept | {by: str(key)})


def download(report: str, params: Params | None = None, *, suffix: str = "csv") -> str:
    return href(f"/export/{report}.{suffix}", params)


def open_to(viewer: Viewer, target: Target) -> bool:
    """Segments and co-clusters show everyone's accounts, so a rep gets their names only."""
    return target in ("customer", "parent", "product", "sales") or viewer.may("manager")
