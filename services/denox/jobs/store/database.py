"""Transactions that end within a bounded time, even if the database hangs or is cut off."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from denox.jobs.store.engines import TIMEOUT_SECONDS, open_engine
from denox.jobs.store.errors import StoreDownError, StoreError
from denox.jobs.store.migrate import migrate

_CLOCKS = {
    "sqlite": "((julianday('now') - 2440587.5) * 86400.0)",
    "postgresql": "CAST(extract(epoch FROM statement_timestamp()) AS double precision)",
}


class Database:
    def __init__(self, url: str, timeout_seconds: float = TIMEOUT_SECONDS + 2) -> None:
        self._engine, self._timeout_seconds = open_engine(url), timeout_seconds
        self._is_sqlite = self._engine.dialect.name == "sqlite"
        self._migrated = False
        # SQLite allows one writer and makes the others sleep and poll. A lock is quicker.
        self._writer = threading.Lock()
        self.now = sa.literal_column(_CLOCKS[self._engine.dialect.name], sa.Double)

    def prepare(self) -> None:
        """Migrate the store, if that has not been done. Raises StoreError or StoreDownError."""
        if self._migrated:
            return
        try:
            with self._transaction(writes=True) as connection:
                migrate(connection)
        except sa.exc.SQLAlchemyError as error:
            if self._is_transient(error):
                raise StoreDownError(self._describe(error)) from None
            raise StoreError(f"cannot use the store: {self._describe(error)}") from None
        self._migrated = True

    def reading(self) -> AbstractContextManager[sa.Connection]:
        return self._prepared(writes=False)

    def writing(self) -> AbstractContextManager[sa.Connection]:
        return self._prepared(writes=True)

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _prepared(self, writes: bool) -> Iterator[sa.Connection]:
        try:
            self.prepare()
            with self._transaction(writes) as connection:
                yield connection
        except sa.exc.IntegrityError:
            raise
        except (sa.exc.DBAPIError, sa.exc.TimeoutError, StoreError) as error:
            raise StoreDownError(self._describe(error)) from None

    @contextmanager
    def _transaction(self, writes: bool) -> Iterator[sa.Connection]:
        with ExitStack() as stack:
            if self._is_sqlite and writes:
                if not self._writer.acquire(timeout=self._timeout_seconds):
                    raise StoreDownError("the database is locked")
                stack.callback(self._writer.release)
            connection = stack.enter_context(self._engine.connect())
            if not self._is_sqlite:
                stack.enter_context(_transaction_timeout(connection, self._timeout_seconds))
            stack.enter_context(connection.begin())
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
            yield connection

    def _is_transient(self, error: sa.exc.SQLAlchemyError) -> bool:
        if not isinstance(error, sa.exc.DBAPIError):
            return isinstance(error, sa.exc.TimeoutError)
        if self._is_sqlite:
            return getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_BUSY")
        return isinstance(error, sa.exc.OperationalError) or error.connection_invalidated

    def _describe(self, error: Exception) -> str:
        """Return the first line of the error, without the store's password."""
        text, url = str(getattr(error, "orig", error)), self._engine.url
        for secret in filter(None, (url.password, url.query.get("password"))):
            text = text.replace(str(secret), "***")
        return text.strip().partition("\n")[0]


@contextmanager
def _transaction_timeout(connection: sa.Connection, seconds: float) -> Iterator[None]:
    """Disconnect after `seconds`: a server that is frozen or cut off applies no timeout itself."""
    driver: Any = connection.connection.dbapi_connection

    def disconnect() -> None:
        with suppress(OSError):
            line.shutdown(socket.SHUT_RDWR)

    blocking = os.get_blocking(driver.fileno())
    with socket.socket(fileno=os.dup(driver.fileno())) as line:
        # The duplicate shares its blocking mode with the driver's socket.
        line.setblocking(blocking)
        timer = threading.Timer(seconds, disconnect)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
