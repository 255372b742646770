"""The work that is open at each stop, after locks and branches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.model import costs
from denox.model.arrays import Flags, Floats
from denox.model.calendar import Outage
from denox.model.plant import Plant
from denox.v1.generator_pb2 import Branch


class Choices(NamedTuple):
    outage: Outage
    allowed: Flags  # [slots, catalysts]
    required: tuple[tuple[int, int], ...]  # slot and catalyst
    most_pieces: int
    may_add: Flags  # [slots]
    may_change: Flags  # [slots]
    oldest_first: bool
    install_usd: Floats  # [slots, catalysts]
    disposal_usd: Floats  # [slots]
    # [catalysts], if it is the only piece. Several pieces lose at least the sum of theirs.
    lost_mwh: Floats
    lost_usd_per_mwh: float


def choices_at(plant: Plant, outage: Outage, number: int, branches: Sequence[Branch]) -> Choices:
    slots = len(plant.slots)
    allowed = np.full((slots, len(plant.catalysts.names)), not outage.locked)
    may_add, may_change = np.ones((2, slots), bool)
    required = []
    for slot, catalyst, change in outage.work if outage.locked else ():
        allowed[slot, catalyst] = True
        (may_add if change else may_change)[slot] = False
        required.append((slot, catalyst))
    most = len(required) if outage.locked else plant.settings.max_layers_per_outage
    for branch in branches:
        if branch.HasField("work") and branch.work.outage == number:
            piece = (branch.work.slot, branch.work.catalyst)
            if not branch.taken:
                allowed[piece] = False
            elif piece not in required:
                required.append(piece)
    if outage.under_way:
        allowed[:] = False
    return Choices(
        outage=outage,
        allowed=allowed,
        required=tuple(required),
        most_pieces=min(most, int(allowed.any(axis=1).sum())),
        may_add=may_add,
        may_change=may_change,
        oldest_first=plant.settings.oldest_first and not outage.locked,
        install_usd=costs.install_usd(plant, outage),
        disposal_usd=costs.disposal_usd(plant, outage),
        lost_mwh=costs.lost_mwh(plant, outage, plant.catalysts.work_days),
        lost_usd_per_mwh=costs.lost_usd_per_mwh(plant, outage),
    )


def open_setpoints(plant: Plant, branches: Sequence[Branch]) -> list[int]:
    decided = [branch for branch in branches if branch.HasField("setpoint")]
    return [
        setpoint
        for setpoint in range(len(plant.curves))
        if all((branch.setpoint == setpoint) == branch.taken for branch in decided)
    ]
