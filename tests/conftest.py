import sqlite3
from contextlib import closing

import pytest

from analytics.options import Options
from analytics.pipeline.run import analyze
from db.database import Database
from whitespot.commands.demo import load_demo


@pytest.fixture
def database(tmp_path):
    """An empty database."""
    opened = Database(f"sqlite:///{tmp_path / 'test.db'}")
    yield opened
    opened.close()


@pytest.fixture(scope="session")
def demo_original(tmp_path_factory):
    opened = Database(f"sqlite:///{tmp_path_factory.mktemp('demo') / 'demo.db'}")
    load_demo(opened, accounts=200)
    analyze(opened, Options())
    yield opened
    opened.close()


@pytest.fixture
def demo(demo_original, tmp_path):
    """A small generated company, loaded and analysed. Each test gets its own copy."""
    path = tmp_path / "demo.db"
    source = sqlite3.connect(demo_original.engine.url.database)
    with closing(source), closing(sqlite3.connect(path)) as target:
        source.backup(target)
    opened = Database(f"sqlite:///{path}")
    yield opened
    opened.close()
