"""Behind proxies, and on systems that have their own ideas of file types."""

import mimetypes
import re

import pytest
from werkzeug.test import Client
from werkzeug.wrappers import Request, Response

from dashboard.app import create_app
from dashboard.hosting import Hosting
from dashboard.proxies import behind_proxies
from db.common.errors import InputError
from tests.support import add_users, report
from tests.visitor import Visitor

CLIENT = "203.0.113.9"


def client_behind(*proxies):
    echo = Request.application(lambda request: Response(request.remote_addr))
    client = Client(behind_proxies(echo, proxies))

    def address(peer, forwarded=None):
        headers = {"X-Forwarded-For": forwarded} if forwarded else {}
        return client.get("/", headers=headers, environ_base={"REMOTE_ADDR": peer}).text

    return address


@pytest.mark.parametrize(
    ("proxy", "peer", "forwarded", "client"),
    [
        ("10.0.0.5", "10.0.0.5", CLIENT, CLIENT),
        ("localhost", "127.0.0.1", CLIENT, CLIENT),
        ("10.0.0.0/24", "10.0.0.5", f"192.0.2.1, {CLIENT}, 10.0.0.6", CLIENT),
        ("10.0.0.0/24", "::ffff:10.0.0.5", f"{CLIENT}:50123", CLIENT),
        ("fd00::/8", "fd00::1", "[2001:db8::1]:443", "2001:db8::1"),
        ("*", "10.9.9.9", f"192.0.2.1, {CLIENT}", CLIENT),
        ("10.0.0.0/24", "10.0.1.5", CLIENT, "10.0.1.5"),
        ("10.0.0.5", "10.0.0.5", f"{CLIENT}, unknown", "10.0.0.5"),
    ],
)
def test_the_client_is_the_last_hop_that_is_no_proxy(proxy, peer, forwarded, client):
    assert client_behind(proxy)(peer, forwarded) == client


def test_a_proxy_that_has_no_effect_is_reported_once(caplog):
    address = client_behind("10.0.0.5")
    for _ in range(2):
        address("10.0.0.6", CLIENT)
        address("10.0.0.5")
    unnamed, silent = caplog.messages
    assert "10.0.0.6 forwards requests, but --proxy" in unnamed
    assert "no X-Forwarded-For" in silent
    with pytest.raises(InputError, match="--proxy takes"):
        client_behind("10.0.0.0/33")


@pytest.mark.parametrize(
    "hosting", [Hosting("http://localhost"), Hosting(proxies=("127.0.0.0/8",))]
)
def test_the_audit_log_has_the_clients_own_address(database, hosting):
    add_users(database, ann="admin")
    client = create_app(database, hosting).server.test_client()
    client.environ_base["HTTP_X_FORWARDED_FOR"] = CLIENT
    Visitor(client).sign_in("ann")
    assert report(database, "audit")[0].detail == f"from {CLIENT}"


def test_file_types_do_not_depend_on_the_system(database, monkeypatch):
    client = create_app(database).server.test_client()
    wanted = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    mimetypes.guess_type("first.js")  # reads the system's table, which is then spoilt
    for suffix in wanted:
        monkeypatch.setitem(mimetypes.types_map, f".{suffix}", "text/plain")
    found = re.findall(r'(?:src|href)="(/[^"?]+\.(js|css|svg))[?"]', client.get("/").text)
    assert {suffix for _, suffix in found} == set(wanted)
    for path, suffix in found:
        with client.get(path) as response:
            assert response.mimetype == wanted[suffix], path
