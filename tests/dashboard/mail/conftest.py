"""A real mail server on this computer, with a certificate from an authority of its own."""

import email
import socket
import ssl
from contextlib import ExitStack
from email import policy

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

HOST = "127.0.0.1"


class Inbox(dict):
    """The mails of each address. It refuses those in `unknown`."""

    unknown = ()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        for address in envelope.rcpt_tos:
            message = email.message_from_bytes(envelope.content, policy=policy.default)
            self.setdefault(address, []).append(message)
        return "250 OK"


def check_password(server, session, envelope, mechanism, given):
    return AuthResult(success=given == (b"mailer", b"secret"), handled=False)


@pytest.fixture
def mail_server(monkeypatch, tmp_path):
    """`mail_server()` starts one, points the environment at it, and gives its `Inbox`."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")

    def start(security="starttls", *, certified=HOST, **settings):
        tls, inbox = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), Inbox()
        authority.issue_cert(certified).configure_cert(tls)
        with socket.create_server((HOST, 0)) as free:
            port = free.getsockname()[1]
        options = {
            "starttls": {"tls_context": tls, "require_starttls": True, "auth_required": True},
            "tls": {"ssl_context": tls, "auth_require_tls": False},
            "none": {"auth_require_tls": False},
        }[security]
        server = Controller(
            inbox, HOST, port, server_hostname="mail", authenticator=check_password, **options
        )
        server.start()
        stack.callback(server.stop)
        usual = {"host": HOST, "port": port, "security": security, "ca_file": tmp_path / "ca.pem"}
        for name, value in (usual | {"user": "mailer", "password": "secret"} | settings).items():
            monkeypatch.setenv(f"WHITESPOT_SMTP_{name.upper().rstrip('_')}", str(value))
        monkeypatch.setenv("WHITESPOT_MAIL_FROM", "Sales Müller <sales@shop.example>")
        monkeypatch.setenv("WHITESPOT_PUBLIC_URL", "https://shop.example/sales/")
        return inbox

    with ExitStack() as stack:
        yield start
