"""Signing in through an OpenID Connect provider. It says who someone is; roles are kept here."""

import logging
from typing import Any

import flask
import sqlalchemy as sa
from authlib.integrations.flask_client import OAuth
from flask.typing import ResponseReturnValue

from dashboard.access.identity import Claims, vouched_name
from dashboard.access.sign_in import form, welcome
from dashboard.hosting import Hosting, Provider
from db.common.errors import InputError, Unavailable
from db.connection.database import Database
from db.edits.users import Identity, link_user, user_of_identity

FAILED = "Single sign-on did not work. Try again, or ask your admin to look at the server's log."

log = logging.getLogger(__name__)


def install(server: flask.Flask, database: Database, hosting: Hosting, provider: Provider) -> None:
    client = OAuth(server).register(
        "provider",
        client_id=provider.client_id,
        client_secret=provider.client_secret,
        server_metadata_url=f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email profile",
            "code_challenge_method": "S256",
            "default_timeout": 10,
        },
    )

    @server.get("/sign-in/sso")
    def leave() -> ResponseReturnValue:
        flask.session["next"] = flask.request.args.get("next")
        base = (hosting.public_url or flask.request.url_root).rstrip("/")
        try:
            return client.authorize_redirect(f"{base}/sign-in/sso/return")
        except (OSError, ValueError) as error:
            log.warning("The provider cannot be reached: %r", error)
            return form(hosting, FAILED, 502)

    @server.get("/sign-in/sso/return")
    def come_back() -> ResponseReturnValue:
        try:
            user = user_of(client.authorize_access_token())
        except Unavailable:
            raise
        except InputError as error:
            log.warning("Single sign-on was refused: %r", str(error))
            return form(hosting, str(error), 403)
        except Exception as error:  # from Authlib, its JOSE library or requests
            log.warning("Single sign-on failed: %r", error)
            return form(hosting, FAILED, 401)
        return welcome(database, user, flask.session.get("next"))

    def user_of(token: dict[str, Any]) -> sa.Row:
        claims = token["userinfo"]  # from the signed ID token
        identity = Identity(claims["iss"], str(claims["sub"]))
        with database.read() as connection:
            if user := user_of_identity(connection, identity):
                return user

        def fetch_userinfo() -> Claims:
            offered = "userinfo_endpoint" in client.load_server_metadata()
            return client.userinfo(token=token) if offered else {}

        name = vouched_name(claims, fetch_userinfo, provider.claim)
        with database.write(brief=True) as connection:
            return link_user(connection, name, identity)
