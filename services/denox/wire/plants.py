"""From a checked Fleet message to the model's plants."""

import math
from collections.abc import Iterable
from datetime import date

import numpy as np

from denox.model import decay
from denox.model.arrays import Floats
from denox.model.calendar import Outage, Work
from denox.model.curves import CURVES, Curve
from denox.model.plant import LB_PER_TON, Catalysts, Plant, Settings, Slots, nox_lb_per_h_per_ppm
from denox.v1 import fleet_pb2

SETPOINTS = (fleet_pb2.SETPOINT_LOW, fleet_pb2.SETPOINT_HIGH)  # by their number in a schedule


def read_plants(fleet: fleet_pb2.Fleet) -> list[Plant]:
    settings, catalysts = _settings(fleet.settings), _catalysts(fleet)
    return [_plant(plant, fleet.settings, settings, catalysts) for plant in fleet.plants]


def with_plants(fleet: fleet_pb2.Fleet, plants: Iterable[fleet_pb2.Plant]) -> fleet_pb2.Fleet:
    return fleet_pb2.Fleet(settings=fleet.settings, catalysts=fleet.catalysts, plants=plants)


def each_alone(fleet: fleet_pb2.Fleet) -> list[fleet_pb2.Fleet]:
    return [with_plants(fleet, [plant]) for plant in fleet.plants]


def outages_in_horizon(
    plant: fleet_pb2.Plant, settings: fleet_pb2.Settings
) -> list[fleet_pb2.Outage]:
    """In the order in which schedules count them. ISO dates sort as text."""
    start, end = settings.horizon_start, settings.horizon_end
    touching = (o for o in plant.outages if o.end_date > start and o.start_date < end)
    return sorted(touching, key=lambda outage: outage.start_date)


def _day(text: str, start: date) -> int:
    return (date.fromisoformat(text) - start).days


def _settings(message: fleet_pb2.Settings) -> Settings:
    start = date.fromisoformat(message.horizon_start)
    given = message.HasField("max_layers_per_outage")
    return Settings(
        horizon_start=start,
        horizon_days=_day(message.horizon_end, start),
        oldest_first=message.change_rule == fleet_pb2.CHANGE_RULE_OLDEST,
        max_layers_per_outage=message.max_layers_per_outage if given else 1,
        reserve_days=message.reserve_days,
        ammonia_usd_per_ton=message.ammonia_usd_per_ton,
        electricity_usd_per_mwh=message.electricity_usd_per_mwh,
        disposal_usd_per_m3=message.disposal_usd_per_m3,
        discount_rate_pct=message.discount_rate_pct,
    )


def _column(rows: Iterable[object], field: str) -> Floats:
    return np.array([getattr(row, field) for row in rows], float)


def _catalysts(fleet: fleet_pb2.Fleet) -> Catalysts:
    rows = fleet.catalysts
    return Catalysts(
        names=tuple(row.catalyst for row in rows),
        activity=_column(rows, "activity_pct") / 100,
        life=_column(rows, "life_pct") / 100,
        price_usd_per_m3=_column(rows, "price_usd_per_m3"),
        labor_usd=_column(rows, "labor_usd"),
        work_days=_column(rows, "work_days"),
    )


def _plant(
    message: fleet_pb2.Plant, terms: fleet_pb2.Settings, settings: Settings, catalysts: Catalysts
) -> Plant:
    hours_per_day = 24 * (message.operating_pct or 100) / 100
    lb_per_ppm = nox_lb_per_h_per_ppm(message.flue_gas_nm3_per_h)
    inlet_ppm = message.inlet_nox_ppm or message.inlet_nox_lb_per_h / lb_per_ppm
    slots = _slots(message, catalysts, settings.horizon_start, hours_per_day)
    return Plant(
        name=message.plant,
        capacity_mw=message.capacity_mw,
        hours_per_day=hours_per_day,
        inlet_ppm=inlet_ppm,
        inlet_tons_per_h=(message.inlet_nox_lb_per_h or inlet_ppm * lb_per_ppm) / LB_PER_TON,
        floor=message.min_removal_pct / 100,
        min_average=message.min_avg_removal_pct / 100,
        fan_kw_per_layer=message.fan_kw_per_layer,
        max_cost_usd=message.max_cost_usd if message.HasField("max_cost_usd") else math.inf,
        curves=_curves(message, terms, inlet_ppm),
        slots=slots,
        outages=tuple(
            _outage(outage, settings.horizon_start, slots, catalysts)
            for outage in outages_in_horizon(message, terms)
        ),
        catalysts=catalysts,
        settings=settings,
    )


def _curves(
    plant: fleet_pb2.Plant, terms: fleet_pb2.Settings, inlet_ppm: float
) -> tuple[Curve, ...]:
    name = fleet_pb2.Curve.Name(plant.curve or fleet_pb2.CURVE_HARMONIC).removeprefix("CURVE_")
    high = (plant.max_removal_pct, plant.max_slip_ppm)
    if terms.policy == fleet_pb2.POLICY_FIXED_SLIP:
        low = (plant.max_removal_pct, plant.slip_ppm)
    else:
        low = (plant.min_avg_removal_pct, plant.max_slip_ppm)
    return tuple(CURVES[name](pct / 100, ppm / inlet_ppm) for pct, ppm in (low, high))


def _slots(
    plant: fleet_pb2.Plant, catalysts: Catalysts, start: date, hours_per_day: float
) -> Slots:
    rows = sorted(plant.slots, key=lambda slot: slot.layer)
    volume_m3 = _column(rows, "volume_m3")
    area_m2 = volume_m3 * _column(rows, "area_m2_per_m3")
    new_rp = _column(rows, "k0_m_per_h") * area_m2 / plant.flue_gas_nm3_per_h
    rp, life = np.zeros((2, len(rows), 1 + len(catalysts.names)))
    rp[:, 1:], life[:, 1:] = new_rp[:, None] * catalysts.activity, catalysts.life
    life[:, 0] = catalysts.life[0] if catalysts.names else 1.0  # an empty slot needs some rate
    age_hours = np.zeros(len(rows))
    for at, row in enumerate(rows):
        if row.catalyst:
            column = 1 + catalysts.names.index(row.catalyst)
            rp[at, 0], life[at, 0] = rp[at, column], life[at, column]
            dated = not row.HasField("age_hours")
            age_hours[at] = -_day(row.installed, start) * hours_per_day if dated else row.age_hours
    rate = decay.decay_rate(
        _column(rows, "decay_hours")[:, None] * life,
        _column(rows, "blockage_pct_per_1000h")[:, None],
    )
    rp[:, 0] = decay.aged(rp[:, 0], rate[:, 0], age_hours)
    filled = np.array([bool(row.catalyst) for row in rows])
    return Slots(tuple(row.layer for row in rows), volume_m3, filled, age_hours, rp, rate)


def _outage(message: fleet_pb2.Outage, start: date, slots: Slots, catalysts: Catalysts) -> Outage:
    work = tuple(
        Work(
            slots.layers.index(piece.layer),
            catalysts.names.index(piece.catalyst),
            piece.action == fleet_pb2.ACTION_CHANGE,
        )
        for piece in message.work
    )
    first_day, end_day = _day(message.start_date, start), _day(message.end_date, start)
    return Outage(first_day, end_day, message.locked, work)
