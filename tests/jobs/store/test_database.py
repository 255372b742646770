"""Opening a store: its URL, its format, and a database that does not answer."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from denox.jobs.store import migrate, schema
from denox.jobs.store.database import Database
from denox.jobs.store.errors import StoreDownError, StoreError
from denox.jobs.store.repository import JobRepository


def prepare(url):
    with closing(Database(url)) as database:
        database.prepare()


def test_optimizers_that_start_at_once_make_the_tables_that_the_code_expects(store_url):
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(prepare, [store_url] * 4))
    with closing(Database(store_url)) as database, database.reading() as connection:
        found = MigrationContext.configure(connection, opts={"version_table": "denox_schema"})
        assert compare_metadata(found, schema.metadata) == []
        head = ScriptDirectory(str(migrate.MIGRATIONS)).get_current_head()
        assert found.get_current_revision() == head == migrate.REVISION


def test_a_store_of_a_newer_release_is_refused(store_url):
    with closing(Database(store_url)) as database, database.writing() as connection:
        connection.exec_driver_sql("UPDATE denox_schema SET version_num = '9000'")
    with pytest.raises(StoreError, match="newer release"):
        prepare(store_url)


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("hush", "is not sqlite:///PATH or postgresql://"),
        ("mysql://user:hush@127.0.0.1/jobs", "must be sqlite:///PATH or postgresql://"),
        ("postgresql://user:hush/jobs", "is not sqlite:///PATH"),
        ("postgresql://user:a@hush@127.0.0.1/jobs", "%40"),
        ("sqlite://", "is a file"),
        ("sqlite:///{folder}/text", "not a database"),
        ("sqlite:///{folder}/text/jobs.db", "cannot make the store"),
        ("sqlite:///{folder}", "unable to open"),
    ],
)
def test_a_bad_url_is_refused_without_showing_its_password(url, words, tmp_path):
    (tmp_path / "text").write_text("plant,date\n" * 50)
    with pytest.raises(StoreError, match=words) as caught:
        prepare(url.format(folder=tmp_path))
    assert "hush" not in str(caught.value)


def test_a_missing_driver_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(StoreError, match=r"denox\[postgres\]"):
        Database("postgresql://127.0.0.1/jobs")


def test_a_frozen_database_is_given_up_on_and_then_used_again(database):
    url = database.new_database()
    prepare(url)
    with closing(Database(url, timeout_seconds=1)) as store:
        repository = JobRepository(store, max_queued=9)
        store.prepare()
        with database.paused(), pytest.raises(StoreDownError):
            repository.page("a", [], 1, None)
        assert repository.page("a", [], 1, None) == ([], None)


def test_neither_a_worker_nor_the_embedded_optimizer_loads_the_store():
    program = """
import sys, denox.optimizer.servicer
assert "denox.jobs" not in sys.modules
import denox.jobs.workers.worker
assert "sqlalchemy" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
