"""An upgrade to a later release, with what users have built on the SQL views."""

from contextlib import closing

import pytest
import sqlalchemy as sa

from db.common.errors import InputError
from db.opening import open_database
from db.upkeep import migration, upgrade, views
from db.upkeep.backup import restore_backup
from db.upkeep.jobs import exclusive_job
from tests.databases import contents, execute

TOTAL = "SELECT customer_name, sum(revenue) AS revenue FROM whitespot_sales GROUP BY customer_name"
OWN_VIEWS = (
    f'CREATE VIEW "BI totals" AS {TOTAL}',
    'CREATE VIEW best AS SELECT * FROM "BI totals" WHERE revenue > 1000',
)
BEST = "SELECT customer_name FROM best ORDER BY 1"


@pytest.fixture
def install(next_release, monkeypatch):
    """`install()` puts the later release in this one's place. Its views have one more column."""
    queries = views.view_queries()
    wider = {
        name: query.add_columns(sa.literal(7).label("added")) for name, query in queries.items()
    }

    def later(**options):
        monkeypatch.setattr(migration, "MIGRATIONS", next_release(**options))
        monkeypatch.setattr(views, "view_queries", lambda: wider)

    return later


def test_an_upgrade_keeps_everything_and_leaves_a_backup(
    demo, install, new_database, monkeypatch, tmp_path
):
    before, restored = contents(demo), new_database()
    best = execute(demo, *OWN_VIEWS, BEST)
    install()
    with closing(open_database(demo.url)) as upgraded:
        assert migration.stored_format(upgraded) == "9000"
        assert contents(upgraded) == before
        assert execute(upgraded, BEST) == best != []
        assert execute(upgraded, "SELECT DISTINCT added FROM whitespot_sales") == [(7,)]
    monkeypatch.undo()
    with pytest.raises(InputError, match="newer Whitespot"):
        open_database(demo.url)
    (backup,) = tmp_path.glob("*.backup")
    restore_backup(backup, restored, replace=False)
    assert contents(restored) == before


@pytest.mark.postgresql
def test_grants_comments_owners_and_materialized_views_stay(demo, install):
    described = """
        SELECT relname, relowner, relacl::text, reloptions, obj_description(oid), attname,
               attacl::text, col_description(oid, attnum)
        FROM pg_class JOIN pg_attribute ON attrelid = oid
        WHERE relkind IN ('v', 'm') AND relnamespace = 'public'::regnamespace
          AND attname <> 'added'
        ORDER BY relname, attnum"""
    before = execute(
        demo,
        *OWN_VIEWS,
        "CREATE MATERIALIZED VIEW kept AS SELECT * FROM best",
        "GRANT SELECT ON whitespot_sales, best TO PUBLIC",
        "GRANT SELECT (owner) ON whitespot_customers TO pg_monitor",
        "COMMENT ON VIEW whitespot_sales IS 'For BI'",
        "COMMENT ON COLUMN whitespot_sales.revenue IS 'Net'",
        "ALTER VIEW whitespot_marks OWNER TO pg_database_owner",
        "ALTER VIEW whitespot_segments SET (security_barrier = true)",
        described,
    )
    install()
    with closing(open_database(demo.url)) as upgraded:
        assert execute(upgraded, described) == before
        assert execute(upgraded, "SELECT * FROM kept")
        assert execute(upgraded, "REFRESH MATERIALIZED VIEW kept", "SELECT * FROM kept")


@pytest.mark.sqlite
def test_views_and_triggers_on_a_rebuilt_table_stay(database, install):
    own = "SELECT name, sql FROM sqlite_master WHERE name LIKE 'own%' ORDER BY name"
    before = execute(
        database,
        "CREATE VIEW own_names AS SELECT name FROM customers",
        "CREATE VIEW own_broken AS SELECT * FROM gone",
        "CREATE TRIGGER own_guard INSTEAD OF DELETE ON own_names BEGIN SELECT 1; END",
        "CREATE TRIGGER own_watch AFTER DELETE ON customers BEGIN SELECT 1; END",
        own,
    )
    install()
    with closing(open_database(database.url)) as upgraded:
        assert execute(upgraded, own) == before


def test_a_failing_upgrade_changes_nothing_and_piles_up_no_backups(demo, install, tmp_path):
    best = execute(demo, *OWN_VIEWS, BEST)
    install(then='op.execute("CREATE TABLE best (id INTEGER PRIMARY KEY, id TEXT)")')
    for _ in range(2):
        with pytest.raises(InputError, match="which is unchanged"):
            open_database(demo.url)
    assert list(tmp_path.glob("*backup*")) == []
    assert migration.stored_format(demo) != "9000"
    assert execute(demo, BEST) == best


def test_interrupted_upgrades_leave_one_backup(database, install, tmp_path):
    install(then="raise KeyboardInterrupt")
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            open_database(database.url)
    assert [file.name.split(".")[-2] for file in tmp_path.glob("*backup*")] == ["upgrading"]


def test_no_upgrade_begins_under_a_running_job(database, install, monkeypatch):
    monkeypatch.setattr(upgrade, "WAIT_SECONDS", 0)
    with exclusive_job(database, "Analysis"):
        install()
        with pytest.raises(InputError, match="Another job"):
            open_database(database.url)
