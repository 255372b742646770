"""Work that is known only by what goes where, and when."""

from collections.abc import Iterable

from denox.model.plant import Plant
from denox.model.schedules import LayerAction

Placement = tuple[int, int, int]  # an outage, a slot and a catalyst, by index


def as_work(plant: Plant, placements: Iterable[Placement]) -> tuple[LayerAction, ...]:
    """In a schedule's order. A piece is a change if its slot is filled by then."""
    filled, work = plant.slots.filled_bits, []
    for outage, slot, catalyst in sorted(placements):
        work.append(LayerAction(outage, slot, catalyst, bool(filled >> slot & 1)))
        filled |= 1 << slot
    return tuple(work)
