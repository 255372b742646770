"""A plan as plain rows, which a data frame or a CSV writer takes as they are."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, TypedDict, cast

from denox.api.layers import volume_m3
from denox.files.plans import check_is_plan_of
from denox.model.costs import COST_TERMS
from denox.report.view.tail import lacks_continuation
from denox.v1.fleet_pb2 import ACTION_ADD, Fleet, Outage, Plant, Work
from denox.v1.plan_pb2 import Plan, PlantPlan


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


class TailRow(WorkRow):
    assumed: bool  # the fleet does not list the outage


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
    tail_usd: float | None  # None if the plan has no continuation
    target_pct: float
    slip_limit_ppm: float
    season_target_pct: float
    season_slip_limit_ppm: float
    highest_slip_ppm: float
    avg_outlet_nox_ppm: float
    lowest_rp: float
    # The rest are None where PlantPlan leaves them out.
    avg_nox_lb_per_mmbtu: float | None
    highest_nox_lb_per_mmbtu: float | None
    highest_so2_conversion_pct: float | None
    highest_pressure_drop_pa: float | None
    lowest_hg_oxidation_pct: float | None
    decay_margin_pct: float | None


def work_rows(fleet: Fleet, plan: Plan) -> list[WorkRow]:
    """A row for each piece of work in the horizon, by plant and date.

    Raises ValueError if there is no plan.
    """
    return [row for row, _ in _work(fleet, plan, in_tail=False)]


def tail_rows(fleet: Fleet, plan: Plan) -> list[TailRow]:
    """Like work_rows, for the work in the tail."""
    rows = _work(fleet, plan, in_tail=True)
    return [TailRow(**row, assumed=outage.assumed) for row, outage in rows]


def _work(fleet: Fleet, plan: Plan, *, in_tail: bool) -> Iterator[tuple[WorkRow, Outage]]:
    check_is_plan_of(fleet, plan)
    for plant, part in zip(fleet.plants, plan.plants, strict=True):
        for outage in part.tail.outages if in_tail else part.outages:
            for work in outage.work:
                row = WorkRow(
                    plant=part.plant,
                    start_date=date.fromisoformat(outage.start_date),
                    end_date=date.fromisoformat(outage.end_date),
                    action="add" if work.action == ACTION_ADD else "change",
                    layer=work.layer,
                    catalyst=work.catalyst,
                    volume_m3=_volume_m3(fleet, plant, work),
                    locked=outage.locked,
                    order_date=order_date(fleet, outage, work),
                )
                yield row, outage


def _volume_m3(fleet: Fleet, plant: Plant, work: Work) -> float:
    slot = next(slot for slot in plant.slots if slot.layer == work.layer)
    return volume_m3(plant, slot, next(c for c in fleet.catalysts if c.catalyst == work.catalyst))


def order_date(fleet: Fleet, outage: Outage, work: Work) -> date:
    """The last day on which to order the layer. The plan of an earlier server lacks it."""
    lead_days = {kind.catalyst: kind.lead_days for kind in fleet.catalysts}.get(work.catalyst, 0)
    return date.fromisoformat(outage.start_date) - timedelta(lead_days)


def plant_rows(fleet: Fleet, plan: Plan) -> list[PlantRow]:
    """A row for each plant, in the fleet's order. Raises ValueError if there is no plan."""
    check_is_plan_of(fleet, plan)
    keys = [*PlantRow.__annotations__, *(term.name for term in COST_TERMS)]
    rows = [{key: _figure(part, key) for key in keys} for part in plan.plants]
    if lacks_continuation(plan):
        rows = [row | {"tail_usd": None} for row in rows]
    return cast(list[PlantRow], rows)


def _figure(part: PlantPlan, key: str) -> object:
    field = PlantPlan.DESCRIPTOR.fields_by_name[key]
    return None if field.has_presence and not part.HasField(cast(Any, key)) else getattr(part, key)
