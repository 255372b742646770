"""A plan as plain rows, which a data frame or a CSV writer takes as they are."""

from datetime import date, timedelta
from typing import TypedDict, cast

from denox.files.plans import check_is_plan_of
from denox.model.costs import COST_TERMS
from denox.v1.fleet_pb2 import ACTION_ADD, Fleet, Outage, Work
from denox.v1.plan_pb2 import Plan


class WorkRow(TypedDict):
    plant: str
    start_date: date
    end_date: date
    action: str  # "add" or "change"
    layer: int
    catalyst: str
    volume_m3: float
    locked: bool
    order_date: date  # start_date less the catalyst's lead_days


class PlantRow(TypedDict):
    """The figures are defined in plan.proto. A row also has any cost term not named here."""

    plant: str
    setpoint: str  # "low", "high" or a number
    season_setpoint: str
    cost_usd: float
    work_usd: float
    reagent_usd: float
    fan_usd: float
    lost_power_usd: float
    allowance_usd: float
    nox_inlet_tons: float
    nox_removed_tons: float
    generation_mwh: float
    avg_removal_pct: float
    lowest_removal_pct: float
    avg_rp: float


def work_rows(fleet: Fleet, plan: Plan) -> list[WorkRow]:
    """A row for each piece of work, by plant and date. Raises ValueError if there is no plan."""
    check_is_plan_of(fleet, plan)
    rows = []
    for plant, part in zip(fleet.plants, plan.plants, strict=True):
        volumes_m3 = {slot.layer: slot.volume_m3 for slot in plant.slots}
        rows += [
            WorkRow(
                plant=part.plant,
                start_date=date.fromisoformat(outage.start_date),
                end_date=date.fromisoformat(outage.end_date),
                action="add" if work.action == ACTION_ADD else "change",
                layer=work.layer,
                catalyst=work.catalyst,
                volume_m3=volumes_m3[work.layer],
                locked=outage.locked,
                order_date=order_date(fleet, outage, work),
            )
            for outage in part.outages
            for work in outage.work
        ]
    return rows


def order_date(fleet: Fleet, outage: Outage, work: Work) -> date:
    """The last day on which to order the layer. Only a traced plan has it in its ledger."""
    lead_days = {kind.catalyst: kind.lead_days for kind in fleet.catalysts}.get(work.catalyst, 0)
    return date.fromisoformat(outage.start_date) - timedelta(lead_days)


def plant_rows(fleet: Fleet, plan: Plan) -> list[PlantRow]:
    """A row for each plant, in the fleet's order. Raises ValueError if there is no plan."""
    check_is_plan_of(fleet, plan)
    keys = [*PlantRow.__annotations__, *(term.name for term in COST_TERMS)]
    return [cast(PlantRow, {key: getattr(part, key) for key in keys}) for part in plan.plants]
