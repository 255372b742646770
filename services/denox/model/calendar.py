"""Outages and the runs between them. Days count from the horizon's start."""

from dataclasses import dataclass
from typing import NamedTuple


class Work(NamedTuple):
    slot: int
    catalyst: int
    change: bool


@dataclass(frozen=True)
class Outage:
    first_day: int
    end_day: int
    locked: bool = False
    work: tuple[Work, ...] = ()

    @property
    def days(self) -> int:
        return self.end_day - self.first_day

    @property
    def under_way(self) -> bool:
        return self.first_day < 0


def run_days(after: Outage | None, before: Outage | None, horizon_days: int) -> int:
    """The length of the run between two outages; None stands for an edge of the horizon."""
    return max(0, (before.first_day if before else horizon_days) - (after.end_day if after else 0))
