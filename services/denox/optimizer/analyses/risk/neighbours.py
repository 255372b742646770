"""The schedules that are one step from another."""

from collections.abc import Iterator
from itertools import combinations, product

from denox.model.placements import Placement, as_work
from denox.model.plant import Plant
from denox.model.schedules import Schedule


def neighbours(plant: Plant, schedule: Schedule) -> set[Schedule]:
    """They keep the locked outages' work. Any other limit is for the simulator to check."""
    locked = {piece for piece in schedule.work if plant.outages[piece.outage].locked}
    fixed = [piece[:3] for piece in locked]
    free = [piece[:3] for piece in schedule.work if piece not in locked]
    works = {as_work(plant, [*fixed, *pieces]) for pieces in _steps(plant, free)}
    near = {Schedule(schedule.setpoint, work) for work in works if locked <= set(work)}
    return near | {Schedule(each, schedule.work) for each in _setpoints(plant, schedule.setpoint)}


def _steps(plant: Plant, pieces: list[Placement]) -> Iterator[list[Placement]]:
    open_ = [at for at, o in enumerate(plant.outages) if not (o.locked or o.under_way)]
    slots, catalysts = range(len(plant.slots)), range(len(plant.catalysts.names))
    for at, (outage, slot, catalyst) in enumerate(pieces):
        others, place = pieces[:at] + pieces[at + 1 :], open_.index(outage)
        yield others
        for moved in product(open_[max(0, place - 1) : place + 2], [slot], catalysts):
            yield [*others, moved]
        for moved in product([outage], slots, [catalyst]):
            yield [*others, moved]
    for one, other in combinations(pieces, 2):
        others = [piece for piece in pieces if piece not in (one, other)]
        yield [*others, (*one[:2], other[2]), (*other[:2], one[2])]
        yield [*others, (other[0], *one[1:]), (one[0], *other[1:])]
    taken = [outage for outage, _, _ in pieces]
    roomy = [at for at in open_ if taken.count(at) < plant.settings.max_layers_per_outage]
    for added in product(roomy, slots, catalysts):
        yield [*pieces, added]


def _setpoints(plant: Plant, setpoint: int) -> Iterator[int]:
    own = plant.levels.pair(setpoint)
    for each in plant.setpoints:
        if all(abs(a - b) <= 1 for a, b in zip(plant.levels.pair(each), own, strict=True)):
            yield each
