"""Every route and report of the API, without a token and with each role's."""

import re
from datetime import date

import pytest

from analytics.reports import all_reports
from dashboard.api.app import OPEN_RULES, create_api
from db.edits.tokens import revoke_token
from db.edits.users import change_role, remove_user
from db.queries.viewer import Viewer
from db.schema.delivery import api_tokens
from tests.support import report

REPORTS = "/api/v1/reports"


def test_only_a_token_opens_the_api_and_it_opens_nothing_else(demo, team, signed_in, client_of):
    nobody, browser = team.server.test_client(), signed_in("admin").client
    rules = [
        r for r in create_api(demo, "", "key").url_map.iter_rules() if r.rule not in OPEN_RULES
    ]
    assert len(rules) > 20
    for rule in rules:
        for method in rule.methods:
            path = re.sub("<.*>", "1", rule.rule)
            for client, given in ((nobody, "Bearer wsp_x"), (nobody, "Bearer a=b"), (browser, "")):
                answer = client.open(path, method=method, headers={"Authorization": given})
                assert (answer.status_code, answer.www_authenticate.type) == (401, "bearer"), path
    assert client_of("admin").get("/export/customers.csv").status_code == 401
    for path in ("openapi.json", "docs", "docs/start.js", "swagger-ui/swagger-ui-bundle.js"):
        assert nobody.get(f"/api/v1/{path}").status_code == 200


@pytest.mark.parametrize("role", ["rep", "manager"])
def test_each_report_keeps_to_its_role_and_territory(demo, client_of, owner, role):
    client, seen = client_of(role), ""
    for name, listed in all_reports().items():
        answer = client.get(f"{REPORTS}/{name}?limit={500 if role == 'rep' else 1}")
        assert (answer.status_code == 403) != Viewer(role, role).may(listed.role), name
        assert answer.status_code < 500, name
        seen += str(answer.json)
    named = {row.owner for row in report(demo, "customers") if f"'{row.customer_id}'" in seen}
    assert role != "rep" or named == {owner}
    assert ("segments" in [entry["name"] for entry in client.get(REPORTS).json]) == (role != "rep")


def test_a_token_follows_its_user_and_ends(demo, client_of):
    clients = [client_of(name) for name in ("rep", "manager", "manager", "admin")]

    def codes():
        return [client.get(f"{REPORTS}/lists").status_code for client in clients]

    assert codes() == [403, 200, 200, 200]
    assert [bool(token.last_used) for token in report(demo, "tokens")] == [False, True, True, True]
    with demo.write() as connection:
        secret = clients[0].environ_base["HTTP_AUTHORIZATION"].removeprefix("Bearer wsp_")
        assert secret not in str(connection.execute(api_tokens.select()).all())
        change_role(connection, "rep", "manager", owner=None)
        revoke_token(connection, 2)
        connection.execute(api_tokens.update().filter_by(id=3).values(last_day=date(2020, 1, 1)))
        remove_user(connection, "admin")
    assert codes() == [200, 401, 401, 401]
    assert {"token added", "token revoked"} <= {row.action for row in report(demo, "audit")}
