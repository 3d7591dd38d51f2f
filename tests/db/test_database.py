import sqlite3

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from db.common.errors import InputError
from db.edits.settings import set_setting
from db.opening import open_database
from db.queries.settings import get_setting
from db.schema import metadata


def test_migrations_build_the_declared_schema(database):
    with database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_failed_write_leaves_nothing(database):
    with pytest.raises(RuntimeError), database.write() as connection:
        set_setting(connection, "currency", "EUR")
        raise RuntimeError
    with database.read() as connection:
        assert get_setting(connection, "currency") is None


def test_a_reader_keeps_its_view_while_a_writer_commits(database):
    with database.read() as reader:
        assert get_setting(reader, "currency") is None
        with database.write() as writer:
            set_setting(writer, "currency", "EUR")
        assert get_setting(reader, "currency") is None


def test_a_newer_format_is_refused(database):
    with database.write() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="newer Whitespot"):
        open_database(database.url)


def test_another_programs_database_is_refused(tmp_path):
    with sqlite3.connect(tmp_path / "erp.db") as connection:
        connection.execute("CREATE TABLE customers (id)")
    with pytest.raises(InputError, match="another program's tables"):
        open_database(str(tmp_path / "erp.db"))


@pytest.mark.parametrize("name", ["missing/folder.db", "notes.txt"])
def test_an_unusable_file_is_explained(tmp_path, name):
    (tmp_path / "notes.txt").write_text("not a database " * 100)
    with pytest.raises(InputError, match="Cannot open the database"):
        open_database(str(tmp_path / name))
