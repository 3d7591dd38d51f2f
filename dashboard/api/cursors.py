"""Where the next page begins, as signed text that holds only for the same query and results."""

import hashlib
import json
from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import flask
import sqlalchemy as sa
from flask_smorest import abort
from itsdangerous import BadData, URLSafeSerializer

from analytics.reports.report import Params, Report
from db.common.errors import InputError
from db.queries.ranking import SETTING as WEIGHTS
from db.queries.settings import get_setting
from db.queries.snapshot import Snapshot
from db.schema.runs import runs

# What JSON lacks goes as its type's name and its text.
READERS: dict[str, Callable[[str], Any]] = {
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "Decimal": Decimal,
}


class Cursors:
    def __init__(self, report: Report, snapshot: Snapshot, params: Params) -> None:
        query = json.dumps([report.name, params], sort_keys=True)
        self._signer = URLSafeSerializer(flask.current_app.config["SECRET_KEY"], salt=query)
        newest = snapshot.scalar(sa.select(sa.func.max(runs.c.id)))
        state = newest, snapshot.data_version, get_setting(snapshot.connection, WEIGHTS)
        self._results = hashlib.sha256(repr(state).encode()).hexdigest()[:12]

    def write(self, keys: Sequence[Any]) -> str:
        plain = [
            [kind, str(key)] if (kind := type(key).__name__) in READERS else key for key in keys
        ]
        return self._signer.dumps([self._results, plain])

    def read(self, cursor: str) -> list[Any]:
        try:
            results, keys = self._signer.loads(cursor)
        except BadData:
            raise InputError(
                "That cursor is not of this report with these filters. Follow `next` as it is."
            ) from None
        if results != self._results:
            abort(409, message="The results have changed since the first page. Start again.")
        return [READERS[key[0]](key[1]) if isinstance(key, list) else key for key in keys]
