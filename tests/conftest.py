"""The fixtures that all tests share: an empty database, and a generated company."""

import gc
import multiprocessing
import shutil
import sys
from contextlib import ExitStack, closing, contextmanager, nullcontext
from functools import partial

import pytest

from analytics.options import Options
from analytics.pipeline.run import analyze
from dashboard import background
from db.edits import users
from db.opening import open_database
from db.upkeep import migration
from tests.brief_training import BRIEF_TRAINING
from tests.databases import ON_POSTGRESQL, scratch_url
from whitespot.commands.demo import load_demo

FULL_TRAINING = ("recommendations", "risk")  # the folders that test the models themselves
# Alters a table that the views read and others point at. For that, SQLite rebuilds it.
NEXT_FORMAT = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", "{current}"

def upgrade():
    with op.batch_alter_table("customers") as customers:
        customers.add_column(sa.Column("remark", sa.Text))
        customers.alter_column("name", type_=sa.String(500))
    {then}
"""


def pytest_collection_modifyitems(config, items):
    """A test marked `sqlite` or `postgresql` is about that database, and runs in its pass alone."""
    other = "sqlite" if ON_POSTGRESQL else "postgresql"
    config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker(other)])
    items[:] = [item for item in items if not item.get_closest_marker(other)]


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all that was imported
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def tasks_without_imports():
    """A background task is forked from a process that has imported what it needs, once."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux":
            multiprocessing.set_forkserver_preload(["pytest", "tests.preloaded"])
            patch.setattr(background, "START_METHOD", "forkserver")
        yield


@contextmanager
def training_briefly():
    with pytest.MonkeyPatch.context() as patch:
        for module, name, value in BRIEF_TRAINING:
            patch.setattr(module, name, value)
        yield


@pytest.fixture(scope="module", autouse=True)
def brief_training_unless_tested(request):
    """Most tests need an analysis, but not a good one."""
    with nullcontext() if request.path.parent.name in FULL_TRAINING else training_briefly():
        yield


@pytest.fixture
def brief_training():
    """For such a test among those of the models."""
    with training_briefly():
        yield


@pytest.fixture(scope="session", autouse=True)
def cheap_password_hashes():
    """A real one is slow on purpose. The command's own process still makes those."""
    with pytest.MonkeyPatch.context() as patch:
        cheap = partial(users.generate_password_hash, method="pbkdf2:sha256:1")
        patch.setattr(users, "generate_password_hash", cheap)
        yield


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
        with training_briefly():
            analyze(opened, Options())
        yield opened


@pytest.fixture
def new_url(tmp_path):
    """`new_url()` gives the address of a database that has never been opened."""
    with ExitStack() as stack:
        yield lambda *args, **options: stack.enter_context(scratch_url(tmp_path, *args, **options))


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


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """`next_release()` gives the folder of a later release's migrations; `then` ends its last."""
    monkeypatch.chdir(tmp_path)  # where the backup of a PostgreSQL database goes

    def write(then="pass"):
        folder = shutil.copytree(migration.MIGRATIONS, tmp_path / "migrations")
        script = NEXT_FORMAT.format(current=migration.known_formats()[-1], then=then)
        (folder / "versions" / "9000_next.py").write_text(script)
        return folder

    return write
