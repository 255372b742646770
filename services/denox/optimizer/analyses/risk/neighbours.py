"""The neighbourhood of a schedule, for local search."""

from collections.abc import Iterator
from itertools import combinations, product

from denox.model.planning.placements import Placement, as_work
from denox.model.planning.schedules import Schedule
from denox.model.plant import Plant


def neighbours(plant: Plant, schedule: Schedule) -> set[Schedule]:
    """The schedules one move away. They keep locked work; the simulator checks the other limits."""
    locked = {action for action in schedule.work if plant.outages[action.outage].locked}
    fixed = [action[:3] for action in locked]
    free = [action[:3] for action in schedule.work if action not in locked]
    works = {as_work(plant, [*fixed, *actions]) for actions in _moves(plant, free)}
    near = {Schedule(schedule.setpoint, work) for work in works if locked <= set(work)}
    return near | {Schedule(each, schedule.work) for each in _setpoints(plant, schedule.setpoint)}


def _moves(plant: Plant, actions: list[Placement]) -> Iterator[list[Placement]]:
    """Drop an action, move it, swap the catalysts or the outages of two, or add one."""
    open_outages = [at for at, o in enumerate(plant.outages) if not (o.locked or o.under_way)]
    slots, catalysts = range(len(plant.slots)), range(len(plant.catalysts.names))
    for at, (outage, slot, catalyst) in enumerate(actions):
        others, place = actions[:at] + actions[at + 1 :], open_outages.index(outage)
        yield others
        for moved in product(open_outages[max(0, place - 1) : place + 2], [slot], catalysts):
            yield [*others, moved]
        for moved in product([outage], slots, [catalyst]):
            yield [*others, moved]
    for one, other in combinations(actions, 2):
        others = [action for action in actions if action not in (one, other)]
        yield [*others, (*one[:2], other[2]), (*other[:2], one[2])]
        yield [*others, (other[0], *one[1:]), (one[0], *other[1:])]
    taken = [outage for outage, _, _ in actions]
    with_room = [
        at for at in open_outages if taken.count(at) < plant.settings.max_layers_per_outage
    ]
    for added in product(with_room, slots, catalysts):
        yield [*actions, added]


def _setpoints(plant: Plant, setpoint: int) -> Iterator[int]:
    """The setpoints within one level of this one, in the season and out of it."""
    own = plant.levels.pair(setpoint)
    for each in plant.setpoints:
        if all(abs(a - b) <= 1 for a, b in zip(plant.levels.pair(each), own, strict=True)):
            yield each
