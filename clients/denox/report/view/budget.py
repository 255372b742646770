"""The rows that finance and procurement work from. The workbook has a sheet for each kind.

Dollars are in the money of the day, except for `present_value_usd`. Rows cover the horizon and its
tail, which `in_tail` tells apart.
"""

import datetime
from collections.abc import Iterator
from typing import TypedDict, cast

from denox.files.plans import check_is_plan_of
from denox.model.costs import COST_TERMS
from denox.report.view.supply import warehouse_name
from denox.v1.fleet_pb2 import ACTION_ADD, Fleet
from denox.v1.plan_pb2 import Emissions, Ledger, Plan, PlantPlan, PlantTail


class CashRow(TypedDict):
    """A row also has any cost term not named here."""

    plant: str
    year: int
    in_tail: bool
    work_cash_usd: float  # catalyst, labor and disposal
    reagent_cash_usd: float
    fan_cash_usd: float
    lost_power_cash_usd: float
    allowance_cash_usd: float
    cash_usd: float  # their sum
    present_value_usd: float


class OrderRow(TypedDict):
    plant: str
    year: int  # in which it is paid
    in_tail: bool
    order_date: datetime.date
    send_date: datetime.date | None  # for regeneration
    start_date: datetime.date  # of its outage
    action: str  # "add" or "change"
    layer: int
    catalyst: str
    item: str | None  # of which it takes a set from the warehouse
    locked: bool
    volume_m3: float
    price_usd_per_m3: float
    catalyst_usd: float
    labor_usd: float
    disposal_usd: float
    cash_usd: float
    present_value_usd: float


class _Emitted(TypedDict):
    operating_hours: float
    ammonia_tons: float
    nox_inlet_tons: float
    nox_emitted_tons: float
    heat_input_mmbtu: float | None  # like the rate, None without a heat rate
    nox_lb_per_mmbtu: float | None


class EmissionRow(_Emitted):
    plant: str
    year: int
    in_tail: bool
    in_season: bool


class PeriodRow(_Emitted):
    plant: str
    period: str
    in_tail: bool  # it starts in the tail
    start_date: datetime.date
    end_date: datetime.date  # the day after its last
    work_cash_usd: float
    layers: int


class StockRow(TypedDict):
    warehouse: str  # its module, or the plant that has it to itself
    item: str
    date: datetime.date
    in_tail: bool
    added: int
    taken: int
    sets: int  # at the end of that day
    at_regenerator: int


class SetRow(TypedDict):
    """The fields are defined in SetStay."""

    warehouse: str
    set: int
    sets: int
    item: str
    in_tail: bool  # it comes to the warehouse in the tail
    added_date: datetime.date | None
    from_plant: str | None
    from_layer: int | None
    taken_date: datetime.date | None
    installed_date: datetime.date | None
    to_plant: str | None
    to_layer: int | None
    catalyst: str | None


def cash_key(term: str) -> str:
    """The key of a cost term in a CashRow."""
    return f"{term.removesuffix('_usd')}_cash_usd"


def cash_rows(fleet: Fleet, plan: Plan) -> list[CashRow]:
    """A row for each plant and calendar year. The plan must have been asked for with a trace."""
    rows = [
        {"plant": plant, "year": year.year, "in_tail": in_tail}
        | {cash_key(term.name): getattr(year.cash, term.name) for term in COST_TERMS}
        | {"cash_usd": year.cash.cost_usd, "present_value_usd": year.cost_usd}
        for plant, in_tail, ledger in _ledgers(fleet, plan)
        for year in ledger.years
    ]
    return cast(list[CashRow], rows)


def order_rows(fleet: Fleet, plan: Plan) -> list[OrderRow]:
    """A row for each piece of work, by plant and date."""
    return [
        OrderRow(
            plant=plant,
            year=order.year,
            in_tail=in_tail,
            order_date=_date(order.order_date),
            send_date=_date_if_any(order.send_date),
            start_date=_date(order.date),
            action="add" if order.work.action == ACTION_ADD else "change",
            layer=order.work.layer,
            catalyst=order.work.catalyst,
            item=order.item or None,
            locked=any(each.locked for each in part.outages if each.start_date == order.date),
            volume_m3=order.volume_m3,
            price_usd_per_m3=order.price_usd_per_m3,
            catalyst_usd=order.volume_m3 * order.price_usd_per_m3,
            labor_usd=order.labor_usd,
            disposal_usd=order.disposal_usd,
            cash_usd=order.cash_usd,
            present_value_usd=order.work_usd,
        )
        for plant, in_tail, part in _parts(fleet, plan)
        for order in part.orders or part.ledger.purchases  # all that an earlier release's job has
    ]


def emission_rows(fleet: Fleet, plan: Plan) -> list[EmissionRow]:
    """A row for each plant, year and season in which it runs. It needs a plan with a trace."""
    return [
        EmissionRow(
            plant=plant, year=year.year, in_tail=in_tail, in_season=in_season, **_emitted(emissions)
        )
        for plant, in_tail, ledger in _ledgers(fleet, plan)
        for year in ledger.years
        for in_season, emissions in ((True, year.in_season), (False, year.off_season))
        if emissions.operating_hours
    ]


def period_rows(fleet: Fleet, plan: Plan) -> list[PeriodRow]:
    """A row for each plant and each period that holds for it. It needs a plan with a trace."""
    return [
        PeriodRow(
            plant=plant,
            period=share.period,
            in_tail=in_tail,
            start_date=_date(share.start_date),
            end_date=_date(share.end_date),
            **_emitted(share.emissions),
            work_cash_usd=share.work_usd,
            layers=share.layers,
        )
        for plant, in_tail, ledger in _ledgers(fleet, plan)
        for share in ledger.periods
    ]


def stock_rows(fleet: Fleet, plan: Plan) -> list[StockRow]:
    """A row for each warehouse, item and day on which something changes."""
    check_is_plan_of(fleet, plan)
    return [
        StockRow(
            warehouse=warehouse_name(warehouse),
            item=level.item,
            date=_date(level.date),
            in_tail=level.date >= fleet.settings.horizon_end,
            added=level.added,
            taken=level.taken,
            sets=level.sets,
            at_regenerator=level.at_regenerator,
        )
        for warehouse in plan.warehouses
        for level in warehouse.levels
    ]


def set_rows(fleet: Fleet, plan: Plan) -> list[SetRow]:
    """A row for each stay of a set in a warehouse: where it came from, and where it went."""
    check_is_plan_of(fleet, plan)
    return [
        SetRow(
            warehouse=warehouse_name(warehouse),
            set=stay.set,
            sets=stay.sets,
            item=stay.item,
            in_tail=(stay.added_date or stay.taken_date) >= fleet.settings.horizon_end,
            added_date=_date_if_any(stay.added_date),
            from_plant=stay.from_plant or None,
            from_layer=stay.from_layer if stay.from_plant else None,
            taken_date=_date_if_any(stay.taken_date),
            installed_date=_date_if_any(stay.installed_date),
            to_plant=stay.to_plant or None,
            to_layer=stay.to_layer if stay.to_plant else None,
            catalyst=stay.catalyst or None,
        )
        for warehouse in plan.warehouses
        for stay in warehouse.stays
    ]


def _parts(fleet: Fleet, plan: Plan) -> Iterator[tuple[str, bool, PlantPlan | PlantTail]]:
    """Each plant's horizon, and then its tail."""
    check_is_plan_of(fleet, plan)
    if not plan.HasField("cash"):
        raise ValueError("the plan has no money of the day: its server needs upgrading")
    for part in plan.plants:
        yield from ((part.plant, False, part), (part.plant, True, part.tail))


def _ledgers(fleet: Fleet, plan: Plan) -> Iterator[tuple[str, bool, Ledger]]:
    for plant, in_tail, part in _parts(fleet, plan):
        if not in_tail and not part.HasField("ledger"):
            raise ValueError("the plan has no ledger: call solve or evaluate with trace=True")
        yield plant, in_tail, part.ledger


def _emitted(of: Emissions) -> _Emitted:
    return _Emitted(
        operating_hours=of.operating_hours,
        ammonia_tons=of.ammonia_tons,
        nox_inlet_tons=of.nox_inlet_tons,
        nox_emitted_tons=of.nox_emitted_tons,
        heat_input_mmbtu=of.heat_input_mmbtu if of.HasField("heat_input_mmbtu") else None,
        nox_lb_per_mmbtu=of.nox_lb_per_mmbtu if of.HasField("nox_lb_per_mmbtu") else None,
    )


_date = datetime.date.fromisoformat


def _date_if_any(text: str) -> datetime.date | None:
    return _date(text) if text else None
