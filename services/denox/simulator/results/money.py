"""What every plan says in the money of the day: its costs, and the order for each piece of work."""

import math

from denox.api.convert.plants import work_message
from denox.model import costs
from denox.model.plant import Plant
from denox.simulator.events.accounts import Spend, money_factors
from denox.simulator.events.history import History, WorkedOutage
from denox.v1.plan_pb2 import Cash, Plan, PlantPlan, PlantTail


def add_money(scored: PlantPlan, history: History, spend: Spend) -> None:
    """The plant must already have its tail, if it is to have one."""
    fill_cash(scored.cash, spend.cash[0])
    if scored.HasField("tail"):
        fill_cash(scored.tail.cash, spend.cash[1])
    for worked in history.worked_outages:
        _add_orders(scored.tail if worked.segment.in_tail else scored, history.plant, worked)


def add_up_cash(plan: Plan) -> None:
    _add_up(plan.cash, [part.cash for part in plan.plants])
    if plan.HasField("tail"):
        _add_up(plan.tail.cash, [part.tail.cash for part in plan.plants])


def fill_cash(cash: Cash, usd_by_term: list[float]) -> None:
    cash.cost_usd = sum(usd_by_term)
    for term, usd in zip(costs.COSTS, usd_by_term, strict=True):
        if usd:
            setattr(cash, term, usd)


def _add_up(total: Cash, parts: list[Cash]) -> None:
    fill_cash(total, [math.fsum([getattr(part, term) for part in parts]) for term in costs.COSTS])


def _add_orders(part: PlantPlan | PlantTail, plant: Plant, worked: WorkedOutage) -> None:
    day, date_of, kinds = worked.outage.first_day, plant.settings.date_of, plant.catalysts
    discount, escalation = money_factors(plant, worked)
    start = date_of(day)
    text, year = start.isoformat(), max(start.year, plant.settings.horizon_start.year)
    for work, usd_by_term in zip(worked.outage.work, worked.work_usd, strict=True):
        kind, usd = work.catalyst, sum(usd_by_term)
        m3 = plant.slots.volume_rows[work.slot][1 + kind]
        price, labor, lead = (
            kinds.price_usd_per_m3[kind],
            kinds.labor_usd[kind],
            kinds.lead_days[kind],
        )
        order = part.orders.add(
            date=text,
            year=year,
            volume_m3=m3,
            work_usd=usd * discount,
            order_date=date_of(day - lead).isoformat() if lead else text,
            cash_usd=usd * escalation,
            price_usd_per_m3=price * escalation,
            labor_usd=labor * escalation,
            disposal_usd=(usd - (m3 * price + labor)) * escalation,
        )
        order.work.CopyFrom(work_message(plant, work))
        if kinds.uses[kind]:
            order.item = kinds.uses[kind]
        if turnaround := kinds.turnaround_days[kind]:
            order.send_date = date_of(max(0, day - turnaround)).isoformat()
