"""The Python API of denox. docs/python.md shows how to use it."""

from denox.client.client import Client
from denox.client.errors import DenoxError, InvalidInputError, Problem, UnavailableError
from denox.client.options import Options

__all__ = ["Client", "DenoxError", "InvalidInputError", "Options", "Problem", "UnavailableError"]
