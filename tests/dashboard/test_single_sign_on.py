import pytest
import requests
from oidc_provider_mock import run_server_in_thread

from dashboard.access.identity import GOOGLE, vouched_name
from dashboard.app import create_app
from dashboard.hosting import Hosting, Provider
from db.common.errors import InputError
from db.edits.users import Identity, add_user, link_user, unlink_user, user_of_identity
from tests.support import report
from tests.visitor import Visitor

EXPORT = "/export/audit.csv"
EVE = "eve@example.com"
UNSURE = {"email": EVE}
VERIFIED = UNSURE | {"email_verified": True}
UNVERIFIED = UNSURE | {"email_verified": False}


def name_from(token, userinfo, claim):
    def fetch():
        assert userinfo is not None, "the token should have been enough"
        return userinfo and {"sub": "1"} | userinfo

    return vouched_name({"iss": "https://id.example", "sub": "1"} | token, fetch, claim)


@pytest.mark.parametrize(
    ("token", "userinfo", "claim"),
    [
        (VERIFIED, None, None),
        (UNSURE | {"email_verified": "true"}, None, None),
        (UNSURE | {"xms_edov": True}, None, None),  # Entra
        (UNSURE, VERIFIED, None),  # Okta
        ({}, VERIFIED, None),
        (VERIFIED | {"iss": GOOGLE, "hd": "example.com"}, None, None),
        ({"upn": EVE, "xms_edov": False}, None, "upn"),
        ({}, {"upn": EVE}, "upn"),
        (UNSURE, UNSURE, "email"),
    ],
)
def test_a_verified_address_or_a_named_claim_counts(token, userinfo, claim):
    assert name_from(token, userinfo, claim) == EVE


@pytest.mark.parametrize(
    ("token", "userinfo", "claim"),
    [
        (UNVERIFIED, None, None),
        (UNSURE | {"email_verified": "false"}, None, None),
        (UNSURE, UNVERIFIED, None),
        (UNSURE, UNSURE, None),
        (UNSURE, {}, None),  # a provider without that endpoint
        (UNSURE | {"xms_edov": False}, None, None),
        (VERIFIED | {"xms_edov": False}, None, None),
        ({"xms_edov": False}, VERIFIED, None),
        ({"email_verified": True}, UNSURE, None),
        (VERIFIED | {"iss": GOOGLE}, None, None),
        (UNSURE, UNVERIFIED, "email"),
        (VERIFIED, VERIFIED, "upn"),
    ],
)
def test_anything_less_is_refused_with_the_setting_to_use(token, userinfo, claim):
    with pytest.raises(InputError, match="WHITESPOT_OIDC_CLAIM"):
        name_from(token, userinfo, claim)


@pytest.mark.parametrize("claim", [None, "email"])
def test_userinfo_about_another_subject_is_refused(claim):
    with pytest.raises(InputError, match="another person"):
        name_from({}, VERIFIED | {"sub": "2"}, claim)


def test_a_name_goes_before_an_address_and_a_shared_address_links_nobody(database):
    addresses = {EVE: None, "ann": EVE, "bob": "strasse@example.com", "cy": "a@b", "di": "a@b"}
    with database.write() as connection:
        for name, email in addresses.items():
            add_user(connection, name, "admin", owner=None, password=None, email=email)
        assert link_user(connection, EVE, Identity("here", "1")).name == EVE
        for address, problem in (("straße@example.com", "no such user"), ("a@b", "several")):
            with pytest.raises(InputError, match=problem):
                link_user(connection, address, Identity("here", "2"))
        assert link_user(connection, "Strasse@example.com", Identity("here", "2")).name == "bob"
        assert user_of_identity(connection, Identity("elsewhere", "2")) is None


@pytest.fixture(scope="module")
def issuer():
    with pytest.MonkeyPatch.context() as patch, run_server_in_thread() as server:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # the provider speaks plain HTTP
        yield f"http://localhost:{server.server_port}"


@pytest.fixture
def through_provider(database, issuer):
    """`through_provider(subject, claims)` gives a visitor, and the answer to their return."""
    with database.write() as connection:
        add_user(connection, EVE, "admin", owner=None, password=None)
    app = create_app(database, Hosting(provider=Provider(issuer, "whitespot", "secret")))

    def sign_in(subject, claims, *, forged=False):
        eve, other = (Visitor(app.server.test_client()) for _ in range(2))
        requests.put(f"{issuer}/users/{subject}", json=claims).raise_for_status()
        there = eve.get("/sign-in/sso?next=/customers").location
        back = requests.post(there, {"sub": subject}, allow_redirects=False).headers["Location"]
        returning = other if forged else eve
        return returning, returning.get(back)

    return sign_in


def test_only_a_vouched_for_user_who_set_out_here_gets_in(through_provider):
    for claims, forged, status in (
        (VERIFIED, True, 401),
        (UNVERIFIED, False, 403),
        (UNSURE, False, 403),
        (VERIFIED | {"email": "stranger@example.com"}, False, 403),
    ):
        visitor, answer = through_provider("subject", claims, forged=forged)
        assert (answer.status_code, answer.location) == (status, None)
        assert visitor.get(EXPORT).status_code == 401
    assert "next=%2Fcustomers" in answer.text  # for another try
    assert visitor.sign_in(EVE, "").status_code == 401


def test_from_the_first_sign_in_on_the_subject_decides(through_provider, database):
    eve, answer = through_provider("first", VERIFIED | {"email": "Eve@example.com"})
    assert (answer.status_code, answer.location) == (303, "/customers")
    assert eve.get(EXPORT).status_code == 200
    assert "user linked" in [entry.action for entry in report(database, "audit")]
    assert through_provider("first", {"email": "renamed@example.com"})[1].status_code == 303
    refused = through_provider("successor", VERIFIED)[1]
    assert refused.status_code == 403
    assert "--unlink-sso" in refused.text

    with database.write() as connection:
        unlink_user(connection, EVE)
    assert eve.get(EXPORT).status_code == 401
    assert through_provider("successor", VERIFIED)[1].status_code == 303
