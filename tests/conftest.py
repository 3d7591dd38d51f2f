"""Databases for tests: SQLite files or, with WHITESPOT_TEST_BACKEND=postgresql, on a server."""

import os
import secrets
import sqlite3
from contextlib import ExitStack, closing, contextmanager

import pytest
import sqlalchemy as sa

from analytics.options import Options
from analytics.pipeline.run import analyze
from db.opening import open_database
from whitespot.commands.demo import load_demo

ON_POSTGRESQL = os.environ.get("WHITESPOT_TEST_BACKEND") == "postgresql"


def pytest_collection_modifyitems(config, items):
    """A test marked `sqlite` is about SQLite itself, and runs in the SQLite pass alone."""
    if ON_POSTGRESQL:
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("sqlite")])
        items[:] = [item for item in items if not item.get_closest_marker("sqlite")]


@contextmanager
def scratch_url(folder, template=None):
    """The address of a new database: empty, or a copy of `template`."""
    name = f"whitespot_test_{secrets.token_hex(6)}"
    if not ON_POSTGRESQL:
        path = folder / f"{name}.db"
        if template:
            source, target = sqlite3.connect(template.file), sqlite3.connect(path)
            with closing(source), closing(target):
                source.backup(target)
        yield f"sqlite:///{path}"
        return
    url = sa.make_url(os.environ["WHITESPOT_TEST_POSTGRESQL"])
    server = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    if template:
        template.close()
    origin = template.engine.url.database if template else "template0"
    with server.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} TEMPLATE {origin} ENCODING 'UTF8'")
    yield url.set(database=name).render_as_string(hide_password=False)
    with server.connect() as connection:
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def empty_original(tmp_path_factory):
    with (
        scratch_url(tmp_path_factory.mktemp("empty")) as url,
        closing(open_database(url)) as opened,
    ):
        yield opened


@pytest.fixture(scope="session")
def demo_original(tmp_path_factory):
    with scratch_url(tmp_path_factory.mktemp("demo")) as url, closing(open_database(url)) as opened:
        load_demo(opened, accounts=200)
        analyze(opened, Options())
        yield opened


@pytest.fixture
def new_url(tmp_path):
    """`new_url()` gives the address of a database that has never been opened."""
    with ExitStack() as stack:
        yield lambda template=None: stack.enter_context(scratch_url(tmp_path, template))


@pytest.fixture
def new_database(new_url, empty_original):
    """`new_database()` gives another empty database."""
    with ExitStack() as stack:
        yield lambda template=empty_original: stack.enter_context(
            closing(open_database(new_url(template)))
        )


@pytest.fixture
def database(new_database):
    """An empty database."""
    return new_database()


@pytest.fixture
def demo(new_database, demo_original):
    """A small generated company, loaded and analysed. Each test gets its own copy."""
    return new_database(demo_original)
