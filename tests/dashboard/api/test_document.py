"""Schemathesis tries the API against its own OpenAPI document."""

import hypothesis
import schemathesis
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.support import report

EXAMPLES = 2  # for each operation, valid or not; the first is the plainest there is
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


def test_every_answer_is_as_the_document_says(demo, team, client_of, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # for the tools' own folders
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", team.server)
    schema.validate()
    token = {"Authorization": client_of("admin").environ_base["HTTP_AUTHORIZATION"]}
    offer, answered = report(demo, "recommendations")[0], set()

    def attempt(operation, mode, examples):
        @hypothesis.seed(0)
        @hypothesis.settings(
            max_examples=examples,
            database=None,
            deadline=None,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(case=operation.as_strategy(generation_mode=mode))
        def run(case):
            if isinstance(case.body, dict) and mode.is_positive:  # or no offer would ever be found
                case.body |= {n: getattr(offer, n) for n in ("customer_id", "product_id", "kind")}
            if operation.path.count("/") == 4 and operation.method == "get":
                case.query = {"limit": 20} | (case.query or {})
            if case.call_and_validate(headers=token, checks=CHECKS).status_code < 300:
                answered.add(operation.path)

        run()

    for found in schema.get_all_operations():
        operation = found.ok()
        thorough = operation.path.endswith(("/marks", "/recommendations"))
        for mode in (
            schemathesis.GenerationMode if thorough else [schemathesis.GenerationMode.POSITIVE]
        ):
            attempt(operation, mode, EXAMPLES * (10 if thorough else 1))
    assert len(answered) > 25
    assert "/api/v1/marks" in answered
