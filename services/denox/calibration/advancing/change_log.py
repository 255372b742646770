"""The list of changes and warnings in the response of Advance."""

from typing import NamedTuple

from denox.v1.advance_pb2 import AdvanceResponse


class ChangeLog(NamedTuple):
    response: AdvanceResponse
    plant: str = ""  # empty for the whole fleet

    def change(self, message: str) -> None:
        self.response.changes.add(plant=self.plant, message=message)

    def warn(self, message: str) -> None:
        self.response.warnings.append(f"Plant {self.plant}: {message}" if self.plant else message)


def shown(value: float) -> str:
    """A number as the messages show it."""
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.6g}"
