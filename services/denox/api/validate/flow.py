"""Decide which fleets have a flow model, and check the requests of Edges and Export."""

from denox.api.convert.periods import fleet_period_limits
from denox.api.convert.pool import is_pooled
from denox.api.convert.tail import planned_outages
from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.collector import collecting
from denox.api.validate.fleet import check_fleet
from denox.api.validate.wording import quoted
from denox.v1 import fleet_pb2
from denox.v1.flow_pb2 import EdgesRequest, ExportRequest
from denox.v1.solve_pb2 import METHOD_LIFTED_CUT, METHOD_SINGLE_CUT

MAX_PLANT_EDGES = 5_000
MAX_FLEET_EDGES = 200_000


def check_edges(request: EdgesRequest) -> None:
    with collecting() as found:
        check_fleet(found, request.fleet)
    if problem := _too_large(request.fleet):
        raise InvalidRequestError([problem])


def check_export(request: ExportRequest) -> None:
    with collecting() as found:
        check_fleet(found, request.fleet)
        found.choices((), request)
    if problem := _why_no_flow_model(request.fleet):
        advice = f"{problem.description} The method pricing solves this fleet without that model."
        raise InvalidRequestError([Problem(problem.field, advice)])


def check_flow_method(fleet: fleet_pb2.Fleet, method: int = METHOD_SINGLE_CUT) -> None:
    """Refuse a valid fleet that this method cannot serve, and name a method that can."""
    if problem := _why_no_flow_model(fleet):
        refusal = f"{problem.description} Use the method pricing."
    elif method == METHOD_LIFTED_CUT and (feature := _beyond_lifted_cuts(fleet)):
        refusal = f"The method lifted-cut cannot serve {feature}. Use pricing or single-cut."
    else:
        return
    raise InvalidRequestError([Problem("options.method", refusal)])


def _why_no_flow_model(fleet: fleet_pb2.Fleet) -> Problem | None:
    if fleet.settings.objective not in (0, fleet_pb2.OBJECTIVE_MIN_COST):
        return Problem("fleet.settings.objective", "The flow model serves only min_cost.")
    if is_pooled(fleet):
        return Problem("fleet.settings.outage_rule", "The flow model cannot pool outages.")
    if fleet.settings.change_penalty_usd:
        return Problem("fleet.settings.change_penalty_usd", "The flow model has no change penalty.")
    if shared := fleet_period_limits(fleet):
        name = quoted(shared[0].period.given_name)
        why = f"The flow model has no limits on periods of the fleet or a station, such as {name}."
        return Problem("fleet.periods", why)
    return _too_large(fleet)


def _beyond_lifted_cuts(fleet: fleet_pb2.Fleet) -> str:
    """The cuts are for two setpoints on a built-in curve, in conditions that never change."""
    plants, tables = fleet.plants, {table.curve for table in fleet.curves}
    used = {
        "periods": fleet.periods or any(plant.periods for plant in plants),
        "years of lookahead": fleet.settings.lookahead_years,
        "load bands": fleet.loads or any(plant.loads for plant in plants),
        "setpoint levels between low and high": fleet.settings.setpoint_levels > 2,
        "a design point": any(plant.design_removal_pct for plant in plants),
        "a vendor's curve": any(plant.curve in tables for plant in plants),
    }
    return next((feature for feature, is_used in used.items() if is_used), "")


def _too_large(fleet: fleet_pb2.Fleet) -> Problem | None:
    """Check the number of edges, counted as if no outage were locked."""
    total = 0
    for index, plant in enumerate(fleet.plants):
        outages = len(planned_outages(plant, fleet.settings))
        fresh = len(fleet.catalysts) * outages * (outages + 1) // 2
        edges = len(plant.slots) * (outages + 1 + fresh)
        if edges > MAX_PLANT_EDGES:
            size = f"{edges:,} edges, more than the limit of {MAX_PLANT_EDGES:,}"
            name = quoted(plant.plant)
            return Problem(f"fleet.plants[{index}].outages", f"Plant {name} would have {size}.")
        total += edges
    if total > MAX_FLEET_EDGES:
        size = f"{total:,} edges, more than the limit of {MAX_FLEET_EDGES:,}"
        return Problem("fleet.plants", f"The fleet would have {size}.")
    return None
