"""Every table that the product shows or exports. Each module lists its own in `REPORTS`."""

import importlib
import pkgutil
from collections.abc import Iterable
from functools import cache

from analytics.reports.report import Report

# These load none of the methods' libraries, which takes a second.
QUICK_MODULES = ("signals", "customers")


@cache
def all_reports() -> dict[str, Report]:
    return _reports_in(module.name for module in pkgutil.iter_modules(__path__))


def find_report(name: str) -> Report | None:
    return _reports_in(QUICK_MODULES).get(name) or all_reports().get(name)


def _reports_in(names: Iterable[str]) -> dict[str, Report]:
    modules = (importlib.import_module(f"{__name__}.{name}") for name in names)
    return {report.name: report for module in modules for report in getattr(module, "REPORTS", ())}
