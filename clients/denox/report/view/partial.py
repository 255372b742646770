"""The plan of the other plants, when some plants of a fleet have none."""

from denox.report.view.words import counted, first_names
from denox.v1.fleet_pb2 import Fleet
from denox.v1.solve_pb2 import STATUS_OPTIMAL, SolveResponse


def partial_fleet(fleet: Fleet, response: SolveResponse) -> Fleet:
    """The fleet that `response.partial_plan` is a plan of: a copy with only the plants in it."""
    if not response.partial_plan.plants:
        raise ValueError("the response has no partial plan")
    names = {part.plant for part in response.partial_plan.plants}
    kept = Fleet()
    kept.CopyFrom(fleet)
    del kept.plants[:], kept.periods[:], kept.loads[:]
    kept.plants.extend(plant for plant in fleet.plants if plant.plant in names)
    stations = {"", *(plant.station for plant in kept.plants)}
    kept.periods.extend(period for period in fleet.periods if period.station in stations)
    own = (period for plant in kept.plants for period in plant.periods)
    periods = {"", *(period.period for period in (*kept.periods, *own))}
    kept.loads.extend(load for load in fleet.loads if load.period in periods)
    return kept


def partial_verdict(fleet: Fleet, response: SolveResponse) -> str:
    names = {part.plant for part in response.partial_plan.plants}
    left_out = [plant.plant for plant in fleet.plants if plant.plant not in names]
    is_proven = response.partial_status == STATUS_OPTIMAL
    return (
        f"What follows covers only {len(names):,} of the "
        f"{counted(len(fleet.plants), 'plant')}, and leaves out {first_names(left_out)}. "
        f"It is {'' if is_proven else 'not '}proven optimal for the plants that it covers."
    )
