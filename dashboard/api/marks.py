"""POST and DELETE /marks. Either can be repeated without doing more."""

import hashlib
import json
import re
from typing import Any

import flask
import sqlalchemy as sa
from flask_smorest import Blueprint, abort
from marshmallow import Schema, ValidationError, fields, validate

from dashboard.api import ROOT
from db.common.errors import InputError
from db.connection.database import Database
from db.edits import audit, outbox
from db.edits.marks import CASE, NOTE_LENGTH, SNOOZE_DAYS, clean_note, new_mark
from db.queries.evidence import find_signal
from db.queries.kinds import KINDS
from db.queries.marks import STATUSES
from db.queries.offers import NO_PRODUCT
from db.queries.snapshot import Snapshot, take_snapshot
from db.schema.follow_up import marks

MOST_SNOOZE_DAYS = 365
SUBJECT = ("customer_id", "product_id", "kind")
SAID = (*SUBJECT, "status", "note")
ID_LENGTH = 2000
NO_TEXT = re.compile(r"[\0\ud800-\udfff]")  # JSON can hold these, and a database cannot


def _storable(text: str) -> None:
    if NO_TEXT.search(text):
        raise ValidationError("It holds a character that cannot be stored.")


def _text(most: int, **options: Any) -> fields.String:
    return fields.String(validate=[validate.Length(max=most), _storable], **options)


class NewMark(Schema):
    customer_id = _text(ID_LENGTH, required=True)
    product_id = _text(
        ID_LENGTH, load_default=NO_PRODUCT, metadata={"description": "Empty for risk"}
    )
    kind = fields.String(required=True, validate=validate.OneOf(list(KINDS)))
    status = fields.String(required=True, validate=validate.OneOf(STATUSES))
    note = _text(NOTE_LENGTH, load_default=None)
    snooze_days = fields.Integer(
        strict=True, load_default=SNOOZE_DAYS, validate=validate.Range(1, MOST_SNOOZE_DAYS)
    )


class Retry(Schema):
    key = _text(
        255,
        data_key="Idempotency-Key",
        metadata={
            "description": "Your own id for this mark. It is then stored at most once, ever."
        },
    )


class Mark(Schema):
    id = fields.String(attribute="token", required=True)
    customer_id = fields.String(required=True)
    product_id = fields.String(required=True)
    kind = fields.String(required=True)
    status = fields.String(required=True)
    note = fields.String(allow_none=True)
    snoozed_until = fields.Date(allow_none=True)


def blueprint(database: Database) -> Blueprint:
    routes = Blueprint(
        "marks", __name__, url_prefix=f"{ROOT}/marks", description="What came of a call"
    )

    @routes.route("", methods=["POST"])
    @routes.arguments(NewMark)
    @routes.arguments(Retry, location="headers")
    @routes.response(201, Mark)
    @routes.alt_response(200, schema=Mark, description="It was stored before")
    @routes.alt_response(202, schema=Mark, description="Saved; it shows once a running job ends")
    def add(wanted: dict[str, Any], retry: dict[str, str]) -> tuple[Any, int]:
        """Mark an offer or an alert.

        Without a key, a mark that says the same as your current one is not stored again.
        """
        wanted["note"] = clean_note(wanted["note"])
        with take_snapshot(database, flask.g.viewer) as snapshot:
            mark, is_new = _find_or_make(snapshot, wanted, retry.get("key"))
        if not is_new:
            return mark, 200
        at_once = outbox.submit(database, "mark", mark)
        audit.record(database, "mark", ", ".join(mark[name] for name in (*SUBJECT, "status")))
        return mark, 201 if at_once else 202

    @routes.route("/<id>", methods=["DELETE"])
    @routes.response(204)
    def undo(id: str) -> None:
        """Take a mark back. The one before it counts again."""
        with take_snapshot(database, flask.g.viewer) as snapshot:
            mark = snapshot.row(marks.select().filter_by(token=id))
        if mark is None:
            abort(404, message="None of your accounts has a mark with that id.")
        elif not mark.undone:
            outbox.submit(database, "undo", {"customer_id": mark.customer_id, "token": id})
            audit.record(database, "mark undone", ", ".join(mark._mapping[n] for n in SUBJECT))

    return routes


def _find_or_make(
    snapshot: Snapshot, wanted: dict[str, Any], key: str | None
) -> tuple[dict[str, Any], bool]:
    """The mark, and whether it is still to be stored. Its token follows from the request, so that
    two requests that cross, or wait in the outbox, store it once."""
    author = snapshot.viewer.name
    if key and (stored := snapshot.row(marks.select().filter_by(token=_token(author, key)))):
        if any(stored._mapping[name] != wanted[name] for name in SAID):
            abort(409, message="That Idempotency-Key was used for another mark. Choose a new one.")
        return stored._asdict(), False
    try:
        signal = find_signal(snapshot, {n.removesuffix("_id"): wanted[n] for n in SUBJECT})
    except InputError:
        abort(404, message="None of your accounts has that offer or alert in the current results.")
    mark = new_mark(
        snapshot, signal, wanted["status"], note=wanted["note"], snooze_days=wanted["snooze_days"]
    )
    if key:
        return mark | {"token": _token(author, key)}, True
    same = {name: mark[name] for name in (*CASE, "status", "note", "snoozed_until", "author")}
    if stored := snapshot.row(marks.select().filter_by(**same, latest=True)):
        return stored._asdict(), False
    of_case = sa.select(sa.func.count(marks.c.id)).filter_by(**{n: mark[n] for n in CASE})
    return mark | {"token": _token(same, snapshot.scalar(of_case))}, True


def _token(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:32]
