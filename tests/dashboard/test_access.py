"""Every route, callback, page and report, as nobody, as a rep and as a manager."""

import json
import re
from urllib.parse import urlencode

import pytest

from analytics.reports import all_reports
from dashboard.pages import all_pages
from db.queries.viewer import ROLES
from tests.support import read_csv, report
from tests.visitor import HTML, Visitor, components

# Opening anything further to these roles is a decision, so it has to be written here too.
OPEN_ROUTES = ("/healthz", "/vendor/", "/assets/", "/_dash-component-suites/", "/sign-in")
REP_SECTIONS = {"", "recommendations", "sales", "customers", "parents", "products", "profile"}
MANAGER_PAGES = {  # within the sections of reps
    *("/recommendations/focus", "/recommendations/trial"),
    *("/sales/retention", "/sales/concentration", "/sales/review"),
}
ADMIN_PAGES = {"/data/add", "/data/users", "/data/settings", "/data/exclusions", "/data/parents"}


def requests_of(app):
    for rule in app.server.url_map.iter_rules():
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            view = app.server.view_functions[rule.endpoint]
            yield method, re.sub(r"<[^>]+>", "1", rule.rule), getattr(view, "role", None)


def send(visitor, method, path):
    return visitor.client.open(path, method=method, headers={"X-CSRFToken": visitor.token})


def call_blank(visitor, callback):
    return visitor.call(callback, [None] * len(callback["inputs"]), [None] * len(callback["state"]))


def role_of(app, callback):
    return app.callback_map[callback["output"]]["callback"].role


def test_nobody_reaches_anything_but_the_open_routes(team, signed_in):
    nobody = Visitor(team.server.test_client())
    nobody.sign_in("admin", "a wrong password")  # for a valid forgery token
    closed = [
        (method, path) for method, path, _ in requests_of(team) if not path.startswith(OPEN_ROUTES)
    ]
    assert len(closed) > 8
    for method, path in closed:
        assert send(nobody, method, path).status_code == 401, path
    for callback in signed_in("admin").callbacks:
        assert call_blank(nobody, callback).status_code == 401
    for path in ("/assets/../export/customers.csv", "/healthz/../_dash-layout", "/sign-in/x"):
        assert nobody.get(path).status_code in (401, 404)
    assert nobody.get("/healthz").status_code == 200
    assert (
        nobody.get("/customers?q=a", headers=HTML).location == "/sign-in?next=%2Fcustomers%3Fq%3Da"
    )


@pytest.mark.parametrize("name", ["rep", "manager"])
def test_each_route_callback_page_and_report_keeps_to_its_role(team, signed_in, name):
    visitor = signed_in(name)

    def above(role):
        return ROLES.index(role) > ROLES.index(name)

    for method, path, role in requests_of(team):
        if role is None:  # only Dash's own routes and the ways in and out may go without one
            assert path.startswith((*OPEN_ROUTES, "/_", "/sign-out")) or path in ("/", "/1"), path
        elif above(role):
            assert send(visitor, method, path).status_code == 403, path
    refused = [callback for callback in visitor.callbacks if above(role_of(team, callback))]
    assert refused
    for callback in refused:
        assert call_blank(visitor, callback).status_code == 403, callback["output"]
    for page in all_pages():
        shown = visitor.page(page.route.replace("<id>", "1")).text
        assert ("Not open to you" in shown) == above(page.role), page.route
        for_reps = page.section in REP_SECTIONS and page.route not in MANAGER_PAGES
        assert (page.role == "rep") == for_reps
        assert page.role == "admin" or page.route not in ADMIN_PAGES
    grid = visitor.callback_on('"grid":"rows"')
    for key, listed in all_reports().items():
        answers = [visitor.get(f"/export/{key}.{suffix}") for suffix in ("csv", "xlsx")]
        answers.append(visitor.call(grid, [{"startRow": 0, "endRow": 5}], match={"report": key}))
        assert [answer.status_code == 403 for answer in answers] == [above(listed.role)] * 3, key
        assert all(answer.status_code < 500 for answer in answers), key


def test_no_other_account_reaches_a_rep(demo, owner, signed_in):
    rep, manager = signed_in("rep"), signed_in("manager")
    offers = report(demo, "recommendations")
    mine = next(offer for offer in offers if offer.owner == owner and offer.kind == "new")
    theirs = next(offer for offer in offers if offer.owner != owner)
    keys = [
        {"customer": o.customer_id, "product": o.product_id, "kind": o.kind} for o in (mine, theirs)
    ]
    manager.mark(keys[1], "contacted", "a private note")

    answers = []
    for key in keys:
        query = urlencode(key | {"owner": theirs.owner or ""} if key is keys[1] else key)
        for page in all_pages():
            subject = key["product" if page.section == "products" else "customer"]
            for suffix in ("", f"?{query}", "?view=paper"):
                shown = rep.page(page.route.replace("<id>", subject) + suffix)
                answers += [shown, *rep.grids(shown)]
        for name in all_reports():
            answers += [rep.get(f"/export/{name}.csv"), rep.get(f"/export/{name}.csv?{query}")]
        dialog = rep.call(rep.callback_on("offer-request"), [key | {"action": "evidence"}])
        answers += [dialog, *rep.grids(dialog)]

    texts = [
        json.dumps(answer.json, ensure_ascii=False) if answer.is_json else answer.text
        for answer in answers
    ]
    seen = "\n".join(texts)
    assert mine.customer_name in seen
    assert "a private note" not in seen
    for account in report(demo, "customers"):
        if account.owner != owner:
            assert account.customer_name not in seen
            assert account.customer_id == theirs.customer_id or account.customer_id not in seen


def test_a_rep_marks_and_undoes_only_their_own_offers(demo, owner, signed_in):
    rep, offer = (
        signed_in("rep"),
        next(o for o in report(demo, "recommendations") if o.owner != owner),
    )
    key = {"customer": offer.customer_id, "product": offer.product_id, "kind": offer.kind}
    assert "not on your list" in rep.mark(key, "dismissed").text
    assert report(demo, "marks") == []

    shown = signed_in("manager").mark(key, "won").json
    undo = next(
        json.loads(c["data-offer"]) for c in components(shown) if c.get("children") == "Undo"
    )
    own = report(demo, "recommendations", owner=owner)[0]
    disguised = undo | {"customer": own.customer_id, "product": own.product_id, "kind": own.kind}
    for request in (undo, disguised):
        rep.call(rep.callback_on("offer-request"), [request])
    assert [(row.status, row.author) for row in report(demo, "marks")] == [("won", "manager")]


def test_a_reps_totals_are_those_of_their_own_accounts(demo, owner, signed_in):
    own = sum(row.revenue for row in report(demo, "customers", owner=owner))
    lines = signed_in("rep").get("/export/products.csv").text
    assert sum(float(row["revenue"]) for row in read_csv(lines)) == pytest.approx(own, abs=1)
