"""The Python API of denox. docs/reference/python.md shows how to use it."""

from denox.client.client import Client
from denox.client.errors import (
    DenoxError,
    InvalidInputError,
    JobFailedError,
    JobNotEndedError,
    JobNotFoundError,
    NotAuthenticatedError,
    Problem,
    RequestIdConflictError,
    TimedOutError,
    UnavailableError,
)
from denox.client.options import Options

__all__ = [
    "Client",
    "DenoxError",
    "InvalidInputError",
    "JobFailedError",
    "JobNotEndedError",
    "JobNotFoundError",
    "NotAuthenticatedError",
    "Options",
    "Problem",
    "RequestIdConflictError",
    "TimedOutError",
    "UnavailableError",
]
