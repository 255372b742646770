"""Upgrades a store's tables to the format of this release."""

import logging
import threading
from pathlib import Path

import sqlalchemy as sa

from denox.jobs.store.errors import StoreError

# This is the last migration's revision. A store that has it is opened without loading Alembic.
REVISION = "0001"
VERSION_TABLE = "denox_schema"
MIGRATIONS = Path(__file__).with_name("migrations")

_ADVISORY_LOCK = int.from_bytes(b"denox")
_alembic_lock = threading.Lock()  # Alembic keeps its context in globals.


def migrate(connection: sa.Connection) -> None:
    """Call it in a writing transaction, which on SQLite already locks other optimizers out."""
    if connection.dialect.name == "postgresql":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
    found = None
    if sa.inspect(connection).has_table(VERSION_TABLE):
        found = connection.scalar(sa.text(f"SELECT version_num FROM {VERSION_TABLE}"))
    if found and found > REVISION:
        raise StoreError(
            f"the store was written by a newer release of denox (its format is {found!r}, and "
            f"this release knows up to {REVISION!r}). Upgrade denox, or give another store"
        )
    if found != REVISION:
        _upgrade(connection)


def _upgrade(connection: sa.Connection) -> None:
    logging.getLogger("alembic").setLevel(logging.WARNING)
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _alembic_lock:
        command.upgrade(config, "head")
