import pytest

from dashboard.app import create_app
from tests.support import add_users, report
from tests.visitor import Visitor


@pytest.fixture
def owner(demo):
    return next(row.owner for row in report(demo, "customers") if row.owner)


@pytest.fixture
def team(demo, owner):
    """The dashboard of a company with the users `rep`, `manager` and `admin`."""
    add_users(demo, rep=("rep", owner), manager="manager", admin="admin")
    return create_app(demo)


@pytest.fixture
def signed_in(team):
    def sign_in(name):
        visitor = Visitor(team.server.test_client())
        assert visitor.sign_in(name).status_code == 303
        return visitor

    return sign_in
