"""Layer actions that do not yet say whether they add a layer or change one."""

from collections.abc import Iterable

from denox.model.planning.schedules import LayerAction
from denox.model.plant import Plant

Placement = tuple[int, int, int]  # an outage, a slot and a catalyst, by index


def as_work(plant: Plant, placements: Iterable[Placement]) -> tuple[LayerAction, ...]:
    """Sort them by outage and slot. Each is a change if its slot is filled by then."""
    filled, work = plant.slots.filled_bits, []
    for outage, slot, catalyst in sorted(placements):
        work.append(LayerAction(outage, slot, catalyst, bool(filled >> slot & 1)))
        filled |= 1 << slot
    return tuple(work)
