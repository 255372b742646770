"""The load bands that a plant runs in."""

from typing import NamedTuple


class Load(NamedTuple):
    """Its figures are shares: of the operating hours, and of those at full load."""

    hours: float = 1.0
    output: float = 1.0
    flow: float = 1.0
    inlet: float = 1.0
    activity: float = 1.0
    ammonia: bool = True

    @property
    def tons(self):
        """Its inlet NOx in an operating hour, as a share of that at full load."""
        return self.hours * self.flow * self.inlet


def loads_of(fleet, plant, periods=()):
    """The bands on a day under these periods, of which the last ranks highest."""
    for name in (*(period.period for period in reversed(periods)), ""):
        for owner in (plant, fleet):
            if rows := [row for row in owner.loads if row.period == name]:
                return tuple(_load(row) for row in rows if row.hours_pct)
    return (Load(),)


def _load(row):
    return Load(
        hours=row.hours_pct / 100,
        output=row.load_pct / 100,
        flow=(row.flow_pct or row.load_pct) / 100,
        inlet=(row.inlet_nox_pct or 100) / 100,
        activity=(row.activity_pct or 100) / 100,
        ammonia=row.ammonia or not row.HasField("ammonia"),
    )
