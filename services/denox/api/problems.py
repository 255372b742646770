"""The problems of an invalid request, each with the field that causes it."""

from collections.abc import Sequence
from typing import NamedTuple


class Problem(NamedTuple):
    field: str  # a path from the request's root: "fleet.plants[2].slots[0].volume_m3"
    description: str


class InvalidRequestError(Exception):
    """A request is invalid. A gRPC caller receives this as INVALID_ARGUMENT."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(list(problems))
        self.problems = list(problems)

    def __str__(self) -> str:
        return "; ".join(f"{field}: {description}" for field, description in self.problems)
