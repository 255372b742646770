"""Decide which fleets have a flow model, and check the requests of Edges and Export."""

from denox.api.convert.fleets import outages_in_horizon
from denox.api.convert.pool import is_pooled
from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.collector import collecting
from denox.api.validate.fleet import check_fleet
from denox.api.validate.wording import quoted
from denox.v1 import fleet_pb2
from denox.v1.flow_pb2 import EdgesRequest, ExportRequest

MAX_PLANT_EDGES = 5_000
MAX_FLEET_EDGES = 200_000


def check_edges(request: EdgesRequest) -> None:
    with collecting() as found:
        check_fleet(found, request.fleet)
    if problem := _unsupported_feature(request.fleet) or _too_large(request.fleet):
        raise InvalidRequestError([problem])


def check_export(request: ExportRequest) -> None:
    with collecting() as found:
        check_fleet(found, request.fleet)
        found.choices((), request)
    if problem := why_no_flow_model(request.fleet):
        raise InvalidRequestError([problem])


def why_no_flow_model(fleet: fleet_pb2.Fleet) -> Problem | None:
    """Return the reason why a valid fleet has no flow model, or None if it has one."""
    if fleet.settings.objective not in (0, fleet_pb2.OBJECTIVE_MIN_COST):
        return Problem("fleet.settings.objective", "The flow model serves only min_cost.")
    if is_pooled(fleet):
        return Problem("fleet.settings.outage_rule", "The flow model cannot pool outages.")
    return _unsupported_feature(fleet) or _too_large(fleet)


def _unsupported_feature(fleet: fleet_pb2.Fleet) -> Problem | None:
    """Return the first feature of the fleet that the flow model cannot express, if any."""
    settings, tables = fleet.settings, {table.curve for table in fleet.curves}
    used = [
        ("periods", bool(fleet.periods), "periods"),
        ("settings.lookahead_years", bool(settings.lookahead_years), "tail"),
        ("loads", bool(fleet.loads), "load bands"),
        ("settings.setpoint_levels", settings.setpoint_levels > 2, "levels between low and high"),
        ("settings.change_penalty_usd", bool(settings.change_penalty_usd), "change penalty"),
    ]
    for at, catalyst in enumerate(fleet.catalysts):
        used.append((f"catalysts[{at}].lead_days", bool(catalyst.lead_days), "lead times"))
    for at, plant in enumerate(fleet.plants):
        used.append((f"plants[{at}].periods", bool(plant.periods), "periods"))
        used.append((f"plants[{at}].loads", bool(plant.loads), "load bands"))
        used.append(
            (f"plants[{at}].design_removal_pct", bool(plant.design_removal_pct), "design points")
        )
        used.append((f"plants[{at}].curve", plant.curve in tables, "vendors' curves"))
    for field, is_used, what in used:
        if is_used:
            return Problem(f"fleet.{field}", f"The flow model has no {what}.")
    return None


def _too_large(fleet: fleet_pb2.Fleet) -> Problem | None:
    """Check the number of edges, counted as if no outage were locked."""
    total = 0
    for index, plant in enumerate(fleet.plants):
        outages = len(outages_in_horizon(plant, fleet.settings))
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
