"""From a store's URL to an engine whose commits are durable and whose waits are bounded."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from denox.jobs.store.errors import StoreError

TIMEOUT_SECONDS = 5  # for a lock, a statement or a free connection

_FORMS = "sqlite:///PATH or postgresql://USER:PASSWORD@HOST:PORT/DATABASE"
_POOL: dict[str, Any] = {"pool_size": 8, "max_overflow": 0, "pool_timeout": TIMEOUT_SECONDS}
_SQLITE_SETTINGS = ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON")
# The second frees the locks of an optimizer that is paused within a transaction.
_POSTGRES_TIMEOUTS = ("statement_timeout", "idle_in_transaction_session_timeout")
_POSTGRES_DEFAULTS = {
    "application_name": "denox",
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
}


def open_engine(text: str) -> sa.Engine:
    """Connects to nothing yet."""
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise StoreError(f"the store's URL is not {_FORMS}") from None
    if url.drivername == "sqlite":
        return _sqlite(url)
    if url.drivername in ("postgresql", "postgres", "postgresql+psycopg"):
        return _postgres(url)
    raise StoreError(f"the store's URL must be {_FORMS}")


def _sqlite(url: sa.URL) -> sa.Engine:
    if url.database in (None, "", ":memory:") or url.host or url.username or url.query:
        raise StoreError("an SQLite store is a file: sqlite:///relative or sqlite:////absolute")
    path = Path(str(url.database)).absolute()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            path.touch(0o600, exist_ok=False)  # it holds every caller's fleets
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise StoreError(f"cannot make the store {str(path)!r}: {reason}") from None
    # With no isolation level the driver begins no transaction, and Database can say which kind.
    arguments = {"timeout": TIMEOUT_SECONDS, "isolation_level": None}
    url = url.set(database=str(path))
    engine = sa.create_engine(url, connect_args=arguments, hide_parameters=True, **_POOL)
    _on_connect(engine, [f"PRAGMA {setting}" for setting in _SQLITE_SETTINGS])
    return engine


def _postgres(url: sa.URL) -> sa.Engine:
    if "@" in f"{url.host}{url.database}":  # part of a password, which errors would then show
        raise StoreError("the store's URL has a second @. In a password, write it as %40")
    url = url.set(drivername="postgresql+psycopg", query={**_POSTGRES_DEFAULTS, **url.query})
    try:
        engine = sa.create_engine(
            url, isolation_level="READ COMMITTED", hide_parameters=True, **_POOL
        )
    except ImportError:
        raise StoreError("PostgreSQL needs a driver. Install the extra denox[postgres]") from None
    except sa.exc.ArgumentError:
        raise StoreError(f"the store's URL is not {_FORMS}") from None
    _on_connect(engine, [f"SET {name} = '{TIMEOUT_SECONDS}s'" for name in _POSTGRES_TIMEOUTS])
    return engine


def _on_connect(engine: sa.Engine, statements: list[str]) -> None:
    def set_up(connection: Any, _: object) -> None:
        for statement in statements:
            connection.execute(statement)
        connection.commit()

    sa.event.listen(engine, "connect", set_up)
