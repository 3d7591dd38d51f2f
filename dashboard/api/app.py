"""The API's application: its tokens, its errors and its OpenAPI document."""

import logging
from importlib.resources import files
from typing import Any

import flask
from flask_smorest import Api, abort
from werkzeug.exceptions import HTTPException

from dashboard import responses
from dashboard.api import ROOT, marks, reports
from db.common.errors import Busy, InputError, Unavailable
from db.connection.database import Database
from db.edits import audit, outbox
from db.edits.tokens import bearer_of
from db.queries.snapshot import NoResult
from db.queries.viewer import Viewer

MOST_BYTES = 64_000  # of a request's body
# They hold no data, and a browser has to open them without a token.
OPEN_RULES = tuple(
    f"{ROOT}/{rule}"
    for rule in ("openapi.json", "docs", "docs/<path:filename>", "swagger-ui/<path:filename>")
)
ABOUT = (
    "Every report as JSON, and marks. Send `Authorization: Bearer TOKEN`, with a token from "
    "`whitespot token add USER`. It sees what that user sees."
)
NO_TOKEN = (
    "Send the header Authorization: Bearer TOKEN, with a token that is neither revoked nor "
    "expired. An admin makes one with: whitespot token add USER"
)

log = logging.getLogger(__name__)


def create_api(database: Database, prefix: str, secret_key: str | bytes | None) -> flask.Flask:
    app = flask.Flask(__name__, static_url_path=f"{ROOT}/docs")
    app.config.update(
        SECRET_KEY=secret_key,
        MAX_CONTENT_LENGTH=MOST_BYTES,
        API_TITLE="Whitespot",
        API_VERSION="1",
        OPENAPI_VERSION="3.1.0",
        OPENAPI_URL_PREFIX=ROOT,
        API_SPEC_OPTIONS={
            "info": {"description": ABOUT},
            "servers": [{"url": prefix or "/"}],
            "security": [{"token": []}],
            "components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        },
    )
    app.json.sort_keys = False  # type: ignore[attr-defined]
    api = Api(app)
    for module in (reports, marks):
        api.register_blueprint(module.blueprint(database))
    _serve_reader(app)
    _require_token(app, database)
    _explain_errors(app, api)
    responses.install(app)
    return app


def _serve_reader(app: flask.Flask) -> None:
    """Swagger UI, from its package and not from the internet."""

    @app.get(f"{ROOT}/docs")
    def reader() -> flask.Response:
        return app.send_static_file("index.html")

    @app.get(f"{ROOT}/swagger-ui/<path:filename>")
    def reader_file(filename: str) -> flask.Response:
        return flask.send_from_directory(str(files("flask_swagger_ui") / "dist"), filename)


def _require_token(app: flask.Flask, database: Database) -> None:
    @app.before_request
    def admit() -> None:
        request, user = flask.request, None
        if request.url_rule and request.url_rule.rule in OPEN_RULES:
            return
        flask.g.shared = True  # so that no cache keeps the answer
        if (given := request.authorization) and given.type == "bearer" and given.token:
            with database.read() as connection:
                user = bearer_of(connection, given.token)
        if user is None:
            abort(401, message=NO_TOKEN, headers={"WWW-Authenticate": "Bearer"})
        else:
            flask.g.viewer = Viewer(user.name, user.role, user.owner)
            audit.actor.set(user.actor)
            outbox.deliver(database)


def _explain_errors(app: flask.Flask, api: Api) -> None:
    @app.errorhandler(HTTPException)
    def refused(error: HTTPException) -> Any:
        body, code, headers = api.handle_http_exception(error)
        allowed = {name: value for name, value in error.get_headers() if name == "Allow"}
        return {"message": error.description} | body, code, allowed | (headers or {})

    @app.errorhandler(InputError)
    def bad_input(error: InputError) -> Any:
        code, message = (409 if isinstance(error, NoResult) else 400), str(error)
        if isinstance(error, Busy | Unavailable):
            log.error("%s", error)  # it may name the server, which is not for everybody to see
            code, message = 503, "The database cannot be reached, or is busy. Try again later."
        answer = HTTPException(message)
        answer.code = code
        return refused(answer)
