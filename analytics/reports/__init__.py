"""Every table that the product shows or exports. Each module lists its own in `REPORTS`."""

import importlib
import pkgutil
from functools import cache

from analytics.reports.report import Report


@cache
def all_reports() -> dict[str, Report]:
    modules = (
        importlib.import_module(f"{__name__}.{module.name}")
        for module in pkgutil.iter_modules(__path__)
    )
    return {report.name: report for module in modules for report in getattr(module, "REPORTS", ())}
