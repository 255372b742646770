"""Putting a plan into the fleet that it was made for."""

from denox.v1 import fleet_pb2, plan_pb2


def apply_plan(fleet: fleet_pb2.Fleet, plan: plan_pb2.Plan) -> fleet_pb2.Fleet:
    """A copy of the fleet whose current plan is `plan`. Outages outside the horizon are kept."""
    if [plant.plant for plant in plan.plants] != [plant.plant for plant in fleet.plants]:
        raise ValueError("the plan does not list this fleet's plants; did the solve find a plan?")
    planned = fleet_pb2.Fleet()
    planned.CopyFrom(fleet)
    for plant, before, part in zip(planned.plants, fleet.plants, plan.plants, strict=True):
        outside = [outage for outage in before.outages if _is_outside(outage, fleet.settings)]
        plant.setpoint = part.setpoint
        del plant.outages[:]
        plant.outages.extend(sorted([*outside, *part.outages], key=lambda o: o.start_date))
    return planned


def _is_outside(outage: fleet_pb2.Outage, settings: fleet_pb2.Settings) -> bool:
    # ISO dates sort as text.
    return outage.end_date <= settings.horizon_start or outage.start_date >= settings.horizon_end
