"""Tells a replica that died while at work on a call from one that was down, or is stopping.

All three look like UNAVAILABLE. But a replica sends a receipt as it takes on a job's call, and
every refusal of its own has details. After a receipt gRPC no longer repeats the call by itself.
"""

from typing import Any

import grpc

ADMISSION_ACK = ("denox-admitted", "1")  # initial metadata

_DETAILS_KEY = "grpc-status-details-bin"


def was_dropped(error: Any) -> bool:
    """Whether the server had taken the call on, and was gone before it could answer."""
    return (
        error.code() == grpc.StatusCode.UNAVAILABLE
        and ADMISSION_ACK in (error.initial_metadata() or ())
        and _DETAILS_KEY not in dict(error.trailing_metadata() or ())
    )
