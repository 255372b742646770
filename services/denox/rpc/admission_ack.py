"""Distinguishes a replica that died during a call from one that was down or is stopping.

All three give UNAVAILABLE. But a replica sends an acknowledgement, as initial metadata, when it
admits a job's call, and every refusal that it makes itself has status details. Once the
acknowledgement has arrived, gRPC no longer retries the call on its own.
"""

from typing import Any

import grpc

ADMISSION_ACK = ("denox-admitted", "1")

_DETAILS_KEY = "grpc-status-details-bin"


def was_dropped(error: Any) -> bool:
    """Whether the server admitted the call, and then died before it could answer."""
    return (
        error.code() == grpc.StatusCode.UNAVAILABLE
        and ADMISSION_ACK in (error.initial_metadata() or ())
        and _DETAILS_KEY not in dict(error.trailing_metadata() or ())
    )
