"""Give the elapsed days the operating hours that the plants really ran."""

from collections.abc import Iterator
from itertools import pairwise

from denox.api.validate.collector import collecting
from denox.calibration.advancing.change_log import shown
from denox.calibration.history import read_histories, without_tail
from denox.model.plant import Plant
from denox.v1.advance_pb2 import AdvanceRequest
from denox.v1.fleet_pb2 import Fleet, Period


def as_run(request: AdvanceRequest, day: int) -> Fleet:
    """The fleet without its tail, and with periods that set each plant's hours before `day`."""
    fleet = without_tail(request.fleet)
    if not request.actual_hours:
        return fleet
    plants, histories = {plant.plant: plant for plant in fleet.plants}, read_histories(fleet)
    with collecting() as found:
        for at, row in enumerate(request.actual_hours):
            plant = histories[row.plant].plant
            stretches = _Stretches(plant, day)
            if row.operating_hours > (most := 24 * sum(stretches.days)):
                found.add(
                    ("actual_hours", at),
                    "operating_hours",
                    f"{shown(row.operating_hours)} is more than the {shown(most)} hours between "
                    f"its outages up to {request.to_date}. Give the hours since "
                    f"{fleet.settings.horizon_start}, and list the outages as they really were.",
                )
            else:
                plants[row.plant].periods.extend(stretches.periods(row.operating_hours))
    return fleet


class _Stretches:
    """A plant's segments before a day. Each list has an entry for each of them."""

    def __init__(self, plant: Plant, day: int) -> None:
        self._date_of, end_day = plant.settings.date_of, min(day, plant.settings.horizon_days)
        segments = [segment for segment in plant.segments if segment.first_day < end_day]
        self._edges = [*pairwise([*(segment.first_day for segment in segments), end_day])]
        self._planned = [segment.hours_per_day for segment in segments]
        self.days = [  # outside outages
            end - first - sum(max(0, min(end, o[1]) - max(first, o[0])) for o in plant.outages)
            for first, end in self._edges
        ]

    def periods(self, hours: float) -> Iterator[Period]:
        for (first, end), per_day in zip(self._edges, self._hours_per_day(hours), strict=True):
            yield Period(
                period="as run",
                start_date=str(self._date_of(first)),
                end_date=str(self._date_of(end)),
                operating_pct=min(100, 100 * per_day / 24),
            )

    def _hours_per_day(self, hours: float) -> list[float]:
        """Keep the planned pattern as far as the hours allow.

        It is scaled down, or raised toward 24 hours a day. Days that were to be idle come last.
        """
        count = len(self._planned)
        full = [24.0 if planned else 0.0 for planned in self._planned]
        for less, more in pairwise([[0.0] * count, self._planned, full, [24.0] * count]):
            least, most = self._hours(less), self._hours(more)
            if hours <= most > least:
                share = (hours - least) / (most - least)
                return [a + share * (b - a) for a, b in zip(less, more, strict=True)]
        return self._planned  # it was down throughout

    def _hours(self, per_day: list[float]) -> float:
        return sum(hours * days for hours, days in zip(per_day, self.days, strict=True))
