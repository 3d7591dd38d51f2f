"""The company's mail server."""

import os
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from email.message import EmailMessage
from pathlib import Path

from dashboard.hosting import is_loopback
from db.common.errors import InputError

PORTS = {"starttls": 587, "tls": 465, "none": 25}  # by security
TIMEOUT_SECONDS = 60


class Refused(Exception):
    """One mail was not taken. Others may be."""


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    security: str
    user: str | None = None
    password: str = field(default="", repr=False)
    ca_file: str | None = None  # by default the system's authorities are trusted

    def send(self, message: EmailMessage) -> None:
        """Raises `InputError` where the server is at fault, and `Refused` where the mail is."""
        with self._session() as session:
            try:
                session.send_message(message)
            except OSError as error:  # as all of smtplib's are
                raise Refused(_cause(error)) from error

    @contextmanager
    def _session(self) -> Iterator[smtplib.SMTP]:
        with ExitStack() as stack:
            try:
                session = self._sign_in(stack)
            except (OSError, UnicodeError) as error:
                raise InputError(
                    f"Cannot use the mail server {self.host}:{self.port}: {_cause(error)}. "
                    f"Check {_suspects(error)}."
                ) from error
            yield session
            with suppress(OSError):  # the mail has been taken
                session.quit()

    def _sign_in(self, stack: ExitStack) -> smtplib.SMTP:
        verifying = ssl.create_default_context(cafile=self.ca_file)  # smtplib's own does not
        session = (
            smtplib.SMTP_SSL(self.host, self.port, timeout=TIMEOUT_SECONDS, context=verifying)
            if self.security == "tls"
            else smtplib.SMTP(self.host, self.port, timeout=TIMEOUT_SECONDS)
        )
        stack.enter_context(closing(session))
        if self.security == "starttls":
            session.starttls(context=verifying)
        if self.user:
            session.login(self.user, self.password)
        return session


def server_from_environment() -> MailServer | None:
    get = os.environ.get
    if not (host := get("WHITESPOT_SMTP_HOST")):
        return None
    port, ca_file = get("WHITESPOT_SMTP_PORT"), get("WHITESPOT_SMTP_CA_FILE") or None
    usual = "tls" if port == str(PORTS["tls"]) else "starttls"
    security = (get("WHITESPOT_SMTP_SECURITY") or usual).lower()
    if security not in PORTS:
        raise InputError(f"WHITESPOT_SMTP_SECURITY is one of {', '.join(PORTS)}, not {security!r}.")
    if security == "none" and not is_loopback(host):
        raise InputError(
            "WHITESPOT_SMTP_SECURITY=none is only for a relay on this computer, since the mails "
            "name your customers. Use starttls or tls."
        )
    if port and not (port.isdecimal() and 0 < int(port) < 2**16):
        raise InputError(f"WHITESPOT_SMTP_PORT is a number such as 587, not {port!r}.")
    if ca_file and not Path(ca_file).is_file():
        raise InputError(f"WHITESPOT_SMTP_CA_FILE names {ca_file}, which is no file.")
    login = get("WHITESPOT_SMTP_USER") or None, get("WHITESPOT_SMTP_PASSWORD", "")
    return MailServer(host, int(port or PORTS[security]), security, *login, ca_file)


def _cause(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
    text = str(error)
    if isinstance(error, smtplib.SMTPResponseException):
        answer = error.smtp_error
        text = (
            f"{error.smtp_code} {answer if isinstance(answer, str) else answer.decode('latin-1')}"
        )
    return " ".join(text.split()).rstrip(".")


def _suspects(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return "the host's name, or give your own authority in WHITESPOT_SMTP_CA_FILE"
    if isinstance(error, smtplib.SMTPAuthenticationError | UnicodeEncodeError):
        return "WHITESPOT_SMTP_USER and WHITESPOT_SMTP_PASSWORD"
    return "WHITESPOT_SMTP_HOST, WHITESPOT_SMTP_PORT and WHITESPOT_SMTP_SECURITY"
