"""Reads the details of a failed call's status. The Python client imports it: keep it light."""

from collections.abc import Iterator
from typing import Any

UPGRADE_NEEDED = "UPGRADE_NEEDED"  # The ErrorInfo reason of a request with unknown fields.


def details_of(error: Any, kind: str) -> Iterator[Any]:
    """Yield the details of one kind, which names a message of google.rpc, such as "RetryInfo"."""
    # These are slow to import, and a call that succeeds does not need them.
    from google.rpc import error_details_pb2
    from grpc_status import rpc_status

    try:
        status = rpc_status.from_call(error)
    except ValueError:  # A proxy has rewritten the status, and its details no longer match.
        return
    for packed in status.details if status else ():
        if packed.Unpack(detail := getattr(error_details_pb2, kind)()):
            yield detail


def asked_delay(error: Any) -> float | None:
    """Return the seconds after which a full server asks to be called again.

    A message that is too large has the same code, RESOURCE_EXHAUSTED, but no delay.
    """
    delays = (info.retry_delay.ToNanoseconds() / 1e9 for info in details_of(error, "RetryInfo"))
    return next(delays, None)
