"""The tests' own PostgreSQL starts however private the user's folders are."""

import os
import stat
import tempfile

import psycopg
import pytest

from tests.postgres import postgres


@pytest.fixture
def private_folder(tmp_path, monkeypatch):
    """A TMPDIR that no other user may enter, under a umask that keeps every new file private."""
    tmp_path.chmod(0o700)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    umask = os.umask(0o077)
    yield tmp_path
    os.umask(umask)


@pytest.mark.parametrize("prefer_system", [True, False])
def test_postgres_starts_from_a_private_folder_and_leaves_it_private(private_folder, prefer_system):
    with postgres(prefer_system=prefer_system) as database, psycopg.connect(database.url) as client:
        assert client.execute("SELECT 6 * 7").fetchone() == (42,)
    assert stat.S_IMODE(private_folder.stat().st_mode) == 0o700
