from datetime import date, timedelta

import pytest
import sqlalchemy as sa

from db.schema.follow_up import marks
from tests.support import report

MARKS = "/api/v1/marks"


def subject(signal):
    return {name: getattr(signal, name) for name in ("customer_id", "product_id", "kind")}


@pytest.fixture
def offer(demo, owner):
    return subject(report(demo, "recommendations", owner=owner, status="open")[0])


def stored(database, author="rep"):
    query = sa.select(marks.c.status).filter_by(author=author, undone=False).order_by(marks.c.id)
    with database.read() as connection:
        return list(connection.scalars(query))


def test_a_repeated_request_stores_one_mark(demo, client_of, offer):
    rep, key = client_of("rep"), {"Idempotency-Key": "call-17"}

    def post(status, headers=None, **more):
        answer = rep.post(MARKS, json=offer | {"status": status} | more, headers=headers)
        return answer.status_code, answer.json

    code, first = post("contacted", key, note=" rang ")
    assert (code, first["note"]) == (201, "rang")
    code, snoozed = post("snoozed", snooze_days=7)
    assert (code, snoozed["snoozed_until"]) == (201, str(date.today() + timedelta(7)))
    assert post("snoozed", snooze_days=7) == (200, snoozed)
    assert post("contacted", key, note=" rang ") == (200, first)
    assert post("won", key)[0] == 409
    assert stored(demo) == ["contacted", "snoozed"]

    assert [rep.delete(f"{MARKS}/{snoozed['id']}").status_code for _ in "12"] == [204, 204]
    assert stored(demo) == ["contacted"]
    assert post("snoozed", snooze_days=7)[0] == 201
    assert stored(demo) == ["contacted", "snoozed"]
    logged = [(row.actor, row.action) for row in report(demo, "audit")[:2]]
    assert logged == [("rep (token 1)", "mark"), ("rep (token 1)", "mark undone")]


@pytest.mark.sqlite
def test_a_mark_repeated_during_a_load_waits_and_is_stored_once(
    demo, client_of, offer, monkeypatch
):
    rep = client_of("rep")
    monkeypatch.setattr("db.connection.database.BRIEF_SECONDS", 0.01)
    with demo.write():
        codes = [rep.post(MARKS, json=offer | {"status": "won"}).status_code for _ in "12"]
    assert codes == [202, 202]
    assert rep.post(MARKS, json=offer | {"status": "won"}).status_code == 200
    assert stored(demo) == ["won"]


def test_a_rep_marks_and_undoes_only_their_own(demo, client_of, owner):
    rep, alerts = client_of("rep"), report(demo, "keep", kind="risk")
    theirs = subject(next(a for a in alerts if a.owner != owner)) | {"status": "contacted"}
    assert rep.post(MARKS, json=theirs).status_code == 404
    made = client_of("manager").post(MARKS, json=theirs).json
    assert rep.delete(f"{MARKS}/{made['id']}").status_code == 404
    assert (stored(demo), stored(demo, "manager")) == ([], ["contacted"])
    assert rep.post(MARKS, json=theirs | {"note": "\ud800"}).status_code == 422
