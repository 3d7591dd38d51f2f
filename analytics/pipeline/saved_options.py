"""The options last chosen on the Data page, which are the defaults of every later analysis."""

from dataclasses import asdict, fields
from typing import Any

import sqlalchemy as sa

from analytics.options import Options
from db.edits.settings import set_setting
from db.queries.settings import get_setting

SETTING = "analysis_options"
# These describe one run, not how the company wants to be analysed.
PASSING = ("only", "as_of")


def saved_options(connection: sa.Connection, **overrides: Any) -> Options:
    known = {field.name for field in fields(Options)}
    saved = get_setting(connection, SETTING, {})
    return Options(**{name: value for name, value in saved.items() if name in known} | overrides)


def save_options(connection: sa.Connection, options: Options) -> None:
    """Only what differs from the defaults is kept, so that a better default still arrives."""
    defaults = asdict(Options())
    changed = {name: value for name, value in asdict(options).items() if value != defaults[name]}
    set_setting(connection, SETTING, {k: v for k, v in changed.items() if k not in PASSING})
