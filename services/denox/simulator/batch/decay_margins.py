"""Adds to a simulated plan how much faster each plant's catalyst could decay, from the kernel."""

from typing import cast

from denox.api.convert.fleets import setpoints_of
from denox.api.convert.plants import PlantReader
from denox.kernel.scoring.decay_margin import decay_margin
from denox.model.planning.commitment import until_first_tail_outage
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Limit, Plan


def add_decay_margins(plan: Plan, fleet: Fleet, deadline: Deadline) -> None:
    if fleet.settings.tail_only:  # the horizon's limits are set aside, so it would mean nothing
        return
    reader, broken = PlantReader(fleet), {violation.plant for violation in plan.violations}
    for index, (message, scored) in enumerate(zip(fleet.plants, plan.plants, strict=True)):
        if message.plant in broken:
            continue
        check_running(deadline)
        if margin := decay_margin(until_first_tail_outage(reader[index]), setpoints_of(message)):
            scored.decay_margin_pct = margin.pct
            scored.decay_margin_limit = cast(Limit, margin.limit)
