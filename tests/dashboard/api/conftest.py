import pytest

from db.edits.tokens import add_token


@pytest.fixture
def client_of(demo, team):
    """`client_of("rep")` sends that user's token with every request."""

    def make(name):
        with demo.write() as connection:
            secret = add_token(connection, name)
        client = team.server.test_client()
        client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {secret}"
        return client

    return make
