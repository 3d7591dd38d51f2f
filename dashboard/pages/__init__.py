"""One module or package per page. Each lists its pages in `PAGES`."""

import importlib
import pkgutil

from dashboard.page import Page


def all_pages() -> list[Page]:
    found = pkgutil.walk_packages(__path__, f"{__name__}.")
    modules = (importlib.import_module(module.name) for module in found)
    return [page for module in modules for page in getattr(module, "PAGES", ())]
