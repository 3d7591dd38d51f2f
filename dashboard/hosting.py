"""How the server is reached from outside."""

import ipaddress
import os
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from db.common.errors import InputError

OIDC_SETTINGS = ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")
THIS_COMPUTER = ("127.0.0.1", "::1")


@dataclass(frozen=True)
class Provider:
    """An OpenID Connect provider."""

    issuer: str
    client_id: str
    client_secret: str
    claim: str | None = None  # trusted to name a user at first; by default a verified address


@dataclass(frozen=True)
class Hosting:
    public_url: str | None = None  # what users type, when a reverse proxy stands in front
    provider: Provider | None = None
    proxies: tuple[str, ...] = ()  # addresses, ranges or host names

    def __post_init__(self) -> None:
        parts = urlsplit(self.public_url or "http://localhost")
        plain_path = all(letter.isalnum() or letter in "/-_.~" for letter in parts.path)
        if parts.scheme not in ("http", "https") or not parts.netloc or not plain_path:
            raise InputError(
                f"--public-url must look like https://example.com/sales, not {self.public_url}."
            )

    @property
    def prefix(self) -> str:
        return urlsplit(self.public_url or "").path.rstrip("/")

    @property
    def trusted_proxies(self) -> tuple[str, ...]:
        return self.proxies or (THIS_COMPUTER if self.public_url else ())

    @property
    def secure(self) -> bool:
        return urlsplit(self.public_url or "").scheme == "https"


def provider_from_environment() -> Provider | None:
    values = {name: os.environ.get(f"WHITESPOT_OIDC_{name}", "") for name in OIDC_SETTINGS}
    if not any(values.values()):
        return None
    if missing := [f"WHITESPOT_OIDC_{name}" for name, value in values.items() if not value]:
        raise InputError(f"Single sign-on also needs {' and '.join(missing)} to be set.")
    claim = os.environ.get("WHITESPOT_OIDC_CLAIM") or None
    return Provider(values["ISSUER"], values["CLIENT_ID"], values["CLIENT_SECRET"], claim)


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address((host or "").strip("[]")).is_loopback
    except ValueError:
        return False


def under_prefix(app: WSGIApplication, prefix: str) -> WSGIApplication:
    """Serve the same whether the proxy passes the prefix on or strips it."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        if f"{path}/".startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        environ["SCRIPT_NAME"] = prefix
        return app(environ, start_response)

    return serve
