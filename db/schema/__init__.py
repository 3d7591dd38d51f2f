"""The tables, one module per subject. Importing the package registers them all."""

import importlib
import pkgutil

from db.schema.base import metadata

for module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{module.name}")

__all__ = ["metadata"]
