import pytest

from dashboard.mail.smtp import server_from_environment
from db.common.errors import InputError


def test_settings_default_to_tls_and_refuse_plain_text_beyond_this_computer(monkeypatch):
    def read(**settings):
        for name in ("host", "port", "security", "ca_file"):
            monkeypatch.setenv(f"WHITESPOT_SMTP_{name.upper()}", settings.get(name, ""))
        server = server_from_environment()  # which connects to nothing
        return server and (server.port, server.security)

    assert read() is None
    assert read(host="127.0.0.1") == (587, "starttls")
    assert read(host="127.0.0.1", port="465") == (465, "tls")
    for wrong in ({"security": "none"}, {"security": "ssl"}, {"port": "x"}, {"ca_file": "no.pem"}):
        with pytest.raises(InputError, match=f"WHITESPOT_SMTP_{next(iter(wrong)).upper()}"):
            read(host="mail.invalid", **wrong)
