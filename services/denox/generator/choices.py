"""The work and the setpoints that locks, lead times and branches leave open."""

from collections.abc import Sequence

from denox.kernel.labeling.graphs import Choices
from denox.model.calendar import Outage
from denox.model.plant import Plant
from denox.v1.generator_pb2 import Branch

_ALL = -1  # every bit is set


def choices_at(
    plant: Plant, outage: Outage, number: int, branches: Sequence[Branch] = ()
) -> Choices:
    """The work that may be done in an outage. The branches know that outage by `number`."""
    slots, catalysts, settings = len(plant.slots), plant.catalysts, plant.settings
    on_hand = (1 << len(catalysts.names)) - 1 & ~catalysts.too_soon(outage)
    if not (branches or outage.locked or outage.under_way):
        most = min(slots, settings.max_layers_per_outage) if on_hand else 0
        return Choices(most, False, settings.oldest_first, _ALL, _ALL, (on_hand,) * slots)
    allowed, may_add, may_change = [0 if outage.locked else on_hand] * slots, _ALL, _ALL
    wanted = []  # the slot and catalyst of each action that must be done
    for slot, catalyst, change in outage.work if outage.locked else ():
        allowed[slot] |= 1 << catalyst
        may_add &= ~(change << slot)
        may_change &= ~((not change) << slot)
        wanted.append((slot, catalyst))
    most = len(wanted) if outage.locked else settings.max_layers_per_outage
    for branch in branches:
        if branch.HasField("work") and branch.work.outage == number:
            slot, catalyst = action = branch.work.slot, branch.work.catalyst
            if not branch.taken:
                allowed[slot] &= ~(1 << catalyst)
            elif action not in wanted:
                wanted.append(action)
    on_any = [b for b in branches if b.HasField("worked_outage") and b.worked_outage == number]
    must_work = any(branch.taken for branch in on_any)
    most = min([most, *(branch.beyond_layers for branch in on_any if not branch.taken)])
    if outage.under_way or not most:
        allowed = [0] * slots
    most, required = min(most, sum(map(bool, allowed))), dict(wanted)
    fitting = len(wanted) == len(required) and max(len(wanted), must_work) <= most
    if not fitting or any(~allowed[slot] >> catalyst & 1 for slot, catalyst in wanted):
        return Choices(-1, False, False, 0, 0, (0,) * slots)
    return Choices(
        most_actions=most,
        must_work=must_work,
        oldest_first=settings.oldest_first and not outage.locked,
        may_add=may_add,
        may_change=may_change,
        allowed=tuple(allowed),
        required=tuple(1 + required.get(slot, -1) for slot in range(slots)) if wanted else (),
    )


def open_setpoints(plant: Plant, branches: Sequence[Branch]) -> list[int]:
    decided = [branch for branch in branches if branch.HasField("setpoint")]
    return [
        setpoint
        for setpoint in plant.setpoints
        if all((branch.setpoint == setpoint) == branch.taken for branch in decided)
    ]
