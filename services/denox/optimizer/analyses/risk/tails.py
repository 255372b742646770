"""A schedule's risk depends only on its setpoint and its work in the horizon.

The work in its tail has to meet the limits as planned, and should be the best that does.
"""

from collections.abc import Sequence

from denox.api.convert.fleets import outages_in_horizon
from denox.model.planning.schedules import Schedule
from denox.model.plant import Plant
from denox.optimizer.analyses.risk.price_list import PriceList
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.timeline_fleet import as_one_fleet
from denox.optimizer.core.plans import with_schedule
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2
from denox.v1.generator_pb2 import PlantSearch


def in_horizon(plant: Plant, schedule: Schedule) -> Schedule:
    outages = len(plant.horizon_outages)
    return Schedule(schedule.setpoint, tuple(a for a in schedule.work if a.outage < outages))


def best_continuations(
    fleet: fleet_pb2.Fleet,
    begun: Sequence[tuple[int, Schedule]],
    prices: PriceList,
    backends: Backends,
    stop: Deadline,
) -> list[Schedule | None]:
    """For each plant and schedule, the best with that setpoint and that work in the horizon."""
    subproblems = [
        Subproblem(fleet, at, (Decision(at, each.setpoint, True),), _locked_to(fleet, at, each))
        for at, each in begun
    ]
    if subproblems and prices.links.stock:
        return _at_prices_of_sets(subproblems, prices, backends, stop)
    found = solve_subproblems(subproblems, prices.figures, backends, stop)
    return [each.column.schedule if each.column else None for each in found]


def _at_prices_of_sets(
    subproblems: Sequence[Subproblem], prices: PriceList, backends: Backends, stop: Deadline
) -> list[Schedule | None]:
    """These prices change with each round of the master, so one search without a proof will do."""
    fleet = as_one_fleet([subproblems[0].fleet], (s.variant for s in subproblems if s.variant))
    searches = [
        PlantSearch(plant=at, effort=1, branches=[choice.message() for choice in each.decisions])
        for at, each in enumerate(subproblems)
    ]
    found = backends.search_columns(fleet, searches, prices.figures, stop, links=prices.links)
    return [each.columns[0].schedule if each.columns else None for each in found]


def _locked_to(fleet: fleet_pb2.Fleet, index: int, schedule: Schedule) -> fleet_pb2.Plant:
    plant = fleet_pb2.Plant()
    plant.CopyFrom(fleet.plants[index])
    planned = outages_in_horizon(with_schedule(fleet, index, schedule), fleet.settings)
    for outage, wanted in zip(outages_in_horizon(plant, fleet.settings), planned, strict=True):
        outage.CopyFrom(wanted)
        outage.locked = True
    return plant
