"""Logs as JSON lines on standard error, each with the id of the job that it is about."""

import json
import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from denox.rpc.telemetry.redaction import without_passwords

JOB_METADATA_KEY = "denox-job-id"

_LEVEL_VARIABLE = "DENOX_LOG_LEVEL"
_FIELDS = ("job_id", "rpc", "code", "seconds", "caller")  # A logger gets these in `extra`.

_thread = threading.local()
_process_job = ""


def configure(service: str, level: str | None = None) -> None:
    """Send all of this process's logs to standard error. Its children inherit the level."""
    level = os.environ[_LEVEL_VARIABLE] = level or os.environ.get(_LEVEL_VARIABLE) or "info"
    # gRPC's core writes plain text. It reads this as it is imported.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonLines(service))
    ours = logging.getLevelNamesMapping().get(level.upper(), logging.INFO)
    # Below WARNING, libraries log sensitive details, such as the values in a query.
    logging.basicConfig(level=max(ours, logging.WARNING), handlers=[handler], force=True)
    log = logging.getLogger("denox")
    log.setLevel(ours)
    logging.captureWarnings(True)
    sys.excepthook = lambda _, error, __: log.critical("the process failed", exc_info=error)
    threading.excepthook = lambda failed: log.error("a thread failed", exc_info=failed.exc_value)


@contextmanager
def job(job_id: str | None) -> Iterator[None]:
    """Attribute this thread's log lines and outgoing calls to a job."""
    before = getattr(_thread, "job_id", None)
    _thread.job_id = job_id
    try:
        yield
    finally:
        _thread.job_id = before


def set_process_job(job_id: str | None) -> None:
    """Set the job of every thread that has none of its own."""
    global _process_job
    _process_job = job_id or ""


def current_job() -> str:
    return getattr(_thread, "job_id", None) or _process_job


class JsonLines(logging.Formatter):
    """The output is all ASCII, so that no logged text can break a line or control a terminal."""

    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line: dict[str, object] = {
            "time": moment.replace("+00:00", "Z"),
            "level": record.levelname.lower(),
            "service": self._service,
            "message": without_passwords(record.getMessage()),
        }
        if job_id := current_job():
            line["job_id"] = job_id
        for field in _FIELDS:
            if (value := getattr(record, field, None)) not in (None, ""):
                line[field] = value
        if record.exc_info:
            line["traceback"] = without_passwords(self.formatException(record.exc_info))
        return json.dumps(line, default=str)
