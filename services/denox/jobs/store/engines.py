"""Makes the engine for a store's URL. Its commits are durable, and all its waits are bounded."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from denox.jobs.store.errors import StoreError

TIMEOUT_SECONDS = 5  # The longest wait for a lock, a statement or a free connection.

_FORMS = "sqlite:///PATH or postgresql://USER:PASSWORD@HOST:PORT/DATABASE"
_POOL: dict[str, Any] = {"pool_size": 8, "max_overflow": 0, "pool_timeout": TIMEOUT_SECONDS}
_SQLITE_SETTINGS = ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON")
# The second timeout frees the locks of an optimizer that is paused inside a transaction.
_POSTGRES_TIMEOUTS = ("statement_timeout", "idle_in_transaction_session_timeout")
_POSTGRES_DEFAULTS = {
    "application_name": "denox",
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
}


def default_url() -> str:
    """Return the URL of jobs.db in the user's state folder, and make that folder."""
    try:
        state = Path(os.environ.get("XDG_STATE_HOME", ""))
        folder = (state if state.is_absolute() else Path.home() / ".local/state") / "denox"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError) as error:
        raise StoreError(f"cannot make a folder for jobs ({error}); give --store") from error
    return sa.URL.create("sqlite", database=str(folder / "jobs.db")).render_as_string()


def open_engine(text: str) -> sa.Engine:
    """Check the URL and make the engine, which does not connect until it is used."""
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
            path.touch(0o600, exist_ok=False)  # It holds every caller's fleets.
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise StoreError(f"cannot make the store {str(path)!r}: {reason}") from None
    # With no isolation level the driver begins no transaction, so Database can choose the kind.
    arguments = {"timeout": TIMEOUT_SECONDS, "isolation_level": None}
    url = url.set(database=str(path))
    engine = sa.create_engine(url, connect_args=arguments, hide_parameters=True, **_POOL)
    _on_connect(engine, [f"PRAGMA {setting}" for setting in _SQLITE_SETTINGS])
    return engine


def _postgres(url: sa.URL) -> sa.Engine:
    if "@" in f"{url.host}{url.database}":  # It is part of a password, which errors would reveal.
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
