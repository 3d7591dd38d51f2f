"""Finding a client's own address behind reverse proxies, for the throttle and the audit log."""

import ipaddress
import logging
import re
import socket
from collections.abc import Iterable
from functools import lru_cache
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from db.common.errors import InputError

Address = ipaddress.IPv4Address | ipaddress.IPv6Address
Network = ipaddress.IPv4Network | ipaddress.IPv6Network

ANY = "*"
HOST_NAME = re.compile(r"[\w.-]*[A-Za-z][\w.-]*")
WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")  # as Azure's gateways write a client
SHARED = "Its clients share one address in the sign-in throttle and the audit log."

log = logging.getLogger(__name__)


def behind_proxies(app: WSGIApplication, proxies: tuple[str, ...]) -> WSGIApplication:
    """The client is the last hop of X-Forwarded-For that is no proxy; it may forge the others."""
    networks = [network for proxy in proxies if proxy != ANY for network in _networks(proxy)]
    warn_once = lru_cache(log.warning)

    def is_proxy(address: Address | None) -> bool:
        return address is not None and any(address in network for network in networks)

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        peer, forwarded = environ.get("REMOTE_ADDR", ""), environ.get("HTTP_X_FORWARDED_FOR")
        trusted = ANY in proxies or is_proxy(_address(peer))
        if trusted and forwarded:
            for hop in map(_address, reversed(forwarded.split(","))):
                environ["REMOTE_ADDR"] = str(hop or environ["REMOTE_ADDR"])
                if not is_proxy(hop):
                    break
        elif forwarded:
            warn_once(f"{peer} forwards requests, but --proxy does not name it. {SHARED}")
        elif trusted and not environ["PATH_INFO"].endswith("/healthz"):
            warn_once(f"The proxy {peer} sent no X-Forwarded-For. {SHARED}")
        return app(environ, start_response)

    return serve


def _networks(proxy: str) -> list[Network]:
    try:
        addresses = [proxy.strip("[]")]
        if HOST_NAME.fullmatch(proxy):
            addresses = [str(found[4][0]) for found in socket.getaddrinfo(proxy, None)]
        return [ipaddress.ip_network(address, strict=False) for address in addresses]
    except (OSError, ValueError):
        raise InputError(
            "--proxy takes an address, a range such as 10.0.0.0/24, or a host name that can be "
            f"looked up, not {proxy!r}."
        ) from None


def _address(text: str) -> Address | None:
    text = text.strip(' "')
    if match := WITH_PORT.fullmatch(text):
        text = match[1] or match[2]
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
