import pytest

from dashboard.app import create_app
from dashboard.hosting import Hosting
from db.edits.users import change_password, remove_user
from tests.support import PASSWORD, add_users, report
from tests.visitor import HTML, Visitor

EXPORT = "/export/audit.csv"


@pytest.fixture
def app(database):
    add_users(database, ann="admin")
    return create_app(database)


def visitor_of(app, address="127.0.0.1"):
    client = app.server.test_client()
    client.environ_base["REMOTE_ADDR"] = address
    return Visitor(client)


@pytest.mark.parametrize(
    "request_options",
    [
        {"headers": {"Host": "rebound.example"}},
        {"headers": {"Origin": "http://other.example"}},
        {"headers": {"X-Forwarded-For": "192.0.2.1"}},
        {"environ_base": {"REMOTE_ADDR": "192.0.2.1"}},
    ],
)
def test_without_users_only_this_computer_is_served(database, request_options):
    client = create_app(database).server.test_client()
    assert client.get(EXPORT).status_code == 200
    refused = client.get(EXPORT, **request_options)
    assert refused.status_code == 403
    assert "whitespot user add" in refused.text


def test_the_first_user_closes_a_running_server(database):
    client = create_app(database).server.test_client()
    add_users(database, ann="admin")
    assert client.get(EXPORT).status_code == 401


@pytest.mark.parametrize(
    "end", [remove_user, lambda c, name: change_password(c, name, "another one")]
)
def test_removal_or_a_new_password_ends_the_sign_in(app, database, end):
    add_users(database, bob="admin")
    ann = visitor_of(app)
    ann.sign_in("ANN")
    assert ann.get(EXPORT).status_code == 200
    with database.write() as connection:
        end(connection, "ann")
    assert ann.get(EXPORT).status_code == 401


def test_a_sign_in_outlasts_a_restart_but_not_signing_out(app, database):
    ann = visitor_of(app)
    ann.sign_in("ann")
    ann.client.application = create_app(database).server
    assert ann.get(EXPORT).status_code == 200
    ann.post("/sign-out")
    assert ann.get(EXPORT).status_code == 401


def test_guessing_is_throttled_without_locking_the_user_out(app):
    guesser = visitor_of(app, "192.0.2.1")
    assert [guesser.sign_in("ann", "guess").status_code for _ in range(6)] == [401] * 5 + [429]
    assert guesser.sign_in("ann").status_code == 429
    assert visitor_of(app, "192.0.2.2").sign_in("ann").status_code == 303


def test_a_request_without_the_forgery_token_is_refused(app):
    ann = visitor_of(app)
    assert ann.post("/sign-in", data={"name": "ann", "password": PASSWORD}).status_code == 400
    ann.sign_in("ann")
    assert ann.page("/data/users").status_code == 200
    ann.token = ""
    assert ann.page("/data/users").status_code == 400
    assert ann.post("/sign-out").status_code == 400


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/customers%3Fq=a", "/customers?q=a"),
        ("/customers/%C3%BC", "/customers/%C3%BC"),
        ("//other.example", "/"),
        ("/%5Cother.example", "/"),
        ("/%09/other.example", "/%09/other.example"),
    ],
)
def test_signing_in_leads_only_to_this_site(app, wanted, reached):
    assert visitor_of(app).sign_in("ann", query=f"?next={wanted}").location == reached


def test_exports_sign_ins_and_user_changes_are_logged(app, database):
    ann = visitor_of(app)
    ann.sign_in("ann")
    ann.get("/export/users.csv?role.is=admin")
    assert [(row.actor, row.action, row.detail) for row in report(database, "audit")][:2] == [
        ("ann", "export", "users, role.is=admin"),
        ("ann", "signed in", "from 127.0.0.1"),
    ]
    assert report(database, "audit")[2][2:] == ("user added", "ann, admin")


def test_cookies_behind_a_proxy_are_secure_and_keep_to_the_prefix(app, database):
    client = create_app(database, Hosting("https://example.com/sales")).server.test_client()
    for path in ("/sales/customers", "/customers"):  # passed on, or stripped by the proxy
        assert client.get(path, headers=HTML).location == "/sales/sign-in?next=%2Fsales%2Fcustomers"
    cookie = client.get("/sales/sign-in").headers["Set-Cookie"]
    assert {"Secure", "HttpOnly", "Path=/sales", "SameSite=Lax"} <= set(cookie.split("; "))


@pytest.mark.parametrize(
    "link", ["/customers/M%C3%BCller%20%26%20S%C3%B6hne%25", "/customers?q=m%C3%BC+a%26b%2B"]
)
def test_a_link_outlasts_signing_in(app, link):
    ann = visitor_of(app)
    to_form = ann.get(link, headers=HTML).location
    assert ann.sign_in("ann", query=to_form.removeprefix("/sign-in")).location == link
