"""How much faster a plant's catalyst could decay, found in a single call of the kernel."""

from ctypes import c_double, c_int32
from typing import NamedTuple

from denox.kernel import bindings as c
from denox.kernel.library import quick
from denox.kernel.physics.plant import pack_plant, pack_setpoints
from denox.kernel.structs import array
from denox.model.plant import Plant, Setpoints

_STEPS_PER_PCT = 100
_MOST_PCT = 900  # ten times the decay


class DecayMargin(NamedTuple):
    pct: float  # every limit holds at this
    limit: int  # of the API; it breaks one step further


def decay_margin(plant: Plant, setpoints: Setpoints) -> DecayMargin | None:
    """The margin of the work that the plant lists, or None if no decay breaks a limit.

    The plan must keep its limits at the planned decay.
    """
    days = [day for outage in plant.outages for day in outage[:2]]
    work = [n for at, each in enumerate(plant.outages) for job in each.work for n in (at, *job)]
    struct = c.DecayMargin(
        plant=pack_plant(plant),
        setpoints=pack_setpoints(plant, setpoints),
        outage_count=len(plant.outages),
        action_count=len(work) // 4,
        days=array(c_double, days),
        work=array(c_int32, work),
        blockage_rates=array(c_double, plant.slots.blockage_rates),
        steps_per_unit=100 * _STEPS_PER_PCT,
        most_steps=_MOST_PCT * _STEPS_PER_PCT,
    )
    if (violations := quick.find_decay_margin(struct)) < 0:
        raise MemoryError
    first = (violations & -violations).bit_length() - 1
    return DecayMargin(struct.steps / _STEPS_PER_PCT, first) if violations else None
