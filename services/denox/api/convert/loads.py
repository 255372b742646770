"""From checked Load messages to the model's sets of load bands."""

from collections.abc import Iterable, Sequence

from denox.api.fields.tables import LOADS
from denox.model.loads import FULL_LOAD, Band, Loads
from denox.v1.fleet_pb2 import Load

USUAL = ""  # in place of a period's name


def read_loads(of_fleet: Iterable[Load], own: Iterable[Load]) -> dict[str, Loads]:
    """The sets that a plant has, by the name of their period. Its own win over the fleet's."""
    sets = sets_of(of_fleet) | sets_of(own)
    return {USUAL: FULL_LOAD} | {period: _loads(rows) for period, rows in sets.items()}


def sets_of(rows: Iterable[Load]) -> dict[str, list[Load]]:
    sets: dict[str, list[Load]] = {}
    for row in rows:
        sets.setdefault(row.period, []).append(row)
    return sets


def has_ammonia(row: Load) -> bool:
    return row.ammonia or not row.HasField("ammonia")


def _loads(rows: Sequence[Load]) -> Loads:
    hours = sum(row.hours_pct for row in rows)  # thirds that are typed as 33.3 fall short of 100
    bands = (
        Band(
            hours=row.hours_pct / hours,
            load=row.load_pct / 100,
            flow=(row.flow_pct or row.load_pct) / 100,
            inlet_nox=LOADS["inlet_nox_pct"].value_in(row) / 100,
            activity=LOADS["activity_pct"].value_in(row) / 100,
            ammonia=has_ammonia(row),
        )
        for row in rows
        if row.hours_pct
    )
    return Loads(tuple(bands))
