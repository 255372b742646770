"""Scores a batch of one plant's schedules, in a single call of the kernel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.kernel import bindings as c
from denox.kernel.library import long, quick
from denox.kernel.physics.plant import pack_plant, pack_setpoints
from denox.kernel.structs import array, view
from denox.model import costs
from denox.model.arrays import Floats, Ints
from denox.model.planning.schedules import Batch
from denox.model.plant import Plant, Setpoints

_FIGURES = [field[0] for field in c.Figures._fields_]
_LONG_BATCH = 256  # from this many schedules on, other threads run during the call


class Scenarios(NamedTuple):
    """How each schedule's scenario departs from what is planned.

    Delays must keep the outages in order and apart. A delayed outage is as long as planned.
    """

    decay_factors: Floats  # [schedules, slots]: how many times faster every layer in it decays
    hours_factors: Floats  # [schedules], on the operating hours of each day, up to 24
    delay_days: Floats  # [schedules, outages]


class Scored(NamedTuple):
    figures: dict[str, Floats]  # by their names in the API's Scores; each is [schedules]
    violations: Ints  # [schedules], with a bit for each of the API's limits
    # [schedules, resources]: the use of each period resource that has a limit
    own_use: Floats
    fleet_use: Floats
    simulated: int  # how many schedules had to be run to the end; equal ones are run once


def score_batch(
    plant: Plant,
    batch: Batch,
    scenarios: Scenarios | None = None,
    setpoints: Sequence[Setpoints] = (),
) -> Scored:
    """The batch's setpoints index `setpoints`, if those are given, and else the plant's levels."""
    packed, count = pack_plant(plant), len(batch)
    setpoints = setpoints or [*map(plant.levels.names, range(batch.setpoints.max(initial=0) + 1))]
    names = [*_FIGURES, "cost_usd", *(term.name for term in costs.COST_TERMS)]
    rows = np.empty((count, len(names) + packed[0].resource_count))
    violations, too_soon = np.empty(count, np.int64), plant.catalysts.too_soon
    calendar = [
        c.Outage(first_day=o.first_day, end_day=o.end_day, locked=o.locked, too_soon=too_soon(o))
        for o in plant.outages
    ]
    struct = c.Batch(
        plant=packed,
        calendar=array(c.Outage, calendar),
        modes=array(c.Setpoints, [pack_setpoints(plant, pair) for pair in setpoints]),
        outage_count=len(calendar),
        count=count,
        action_count=len(batch.owners),
        changes=view(batch.changes, bool),
        rows=view(rows, float),
        violations=view(violations, np.int64),
    )
    for name in ("setpoints", "owners", "outages", "slots", "catalysts"):
        setattr(struct, name, view(getattr(batch, name), np.int32))
    if scenarios:
        shapes = (count, len(plant.slots)), (count,), (count, len(calendar))
        struct.blockage_rates = view(plant.slots.blockage_rates, float)
        for name, factors, shape in zip(scenarios._fields, scenarios, shapes, strict=True):
            setattr(struct, name, view(np.broadcast_to(factors, shape).copy(), float))
    if (simulated := (long if count >= _LONG_BATCH else quick).score_batch(struct)) < 0:
        raise MemoryError
    # The rows are turned into columns now, while they are in the processor's cache.
    figures = dict(zip(names, rows[:, : len(names)].T.copy(), strict=True))
    use, own = rows[:, len(names) :], packed[0].own_resource_count
    return Scored(figures, violations, use[:, :own], use[:, own:], simulated)
