"""Analysing again after the data has changed, with the settings that people chose last."""

from dataclasses import fields

from analytics.options import Options
from analytics.pipeline.inputs import resolve_level
from db.database import Database
from db.errors import InputError
from db.snapshot import take_snapshot


def last_options(database: Database) -> Options:
    """The options behind the segments on show, for all parts and up to the newest sale."""
    with take_snapshot(database) as snapshot:
        part = snapshot.part("segments") or snapshot.part("recommendations")
        kept = {field.name for field in fields(Options)} - {"only", "as_of"}
        chosen = (
            {name: value for name, value in part.options.items() if name in kept} if part else {}
        )
        try:
            resolve_level(snapshot.connection, chosen.get("level", Options.level))
        except InputError:
            del chosen["level"]
    return Options(**chosen)
