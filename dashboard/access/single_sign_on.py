"""Signing in through an OpenID Connect provider. It says who someone is; roles are kept here."""

import logging

import flask
from authlib.integrations.flask_client import OAuth
from flask.typing import ResponseReturnValue

from dashboard.access.sign_in import form, welcome
from dashboard.hosting import Hosting, Provider
from db.connection.database import Database
from db.edits.users import find_user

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
            token = client.authorize_access_token()
            claims = token["userinfo"]  # from the signed ID token
            if provider.claim not in claims:
                claims = client.userinfo(token=token)
        except Exception as error:  # from Authlib, its JOSE library or requests
            log.warning("Single sign-on failed: %r", error)
            return form(hosting, FAILED, 401)
        name = str(claims.get(provider.claim, ""))
        if provider.claim == "email" and claims.get("email_verified") in (False, "false"):
            return form(hosting, f"The provider has not verified the address {name}.", 403)
        with database.read() as connection:
            user = find_user(connection, name)
        if user is None:
            return form(hosting, f"{name or 'You'}: no such user here. Ask your admin.", 403)
        return welcome(database, user, flask.session.get("next"))
