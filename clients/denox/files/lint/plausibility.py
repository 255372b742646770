"""Figures that are allowed but unlikely, alone or beside each other. usual.py has the ranges."""

from denox.files.errors import quoted
from denox.files.lint.nox import (
    floor_out_of_reach,
    inlet_lb_per_h,
    inlet_lb_per_mmbtu,
    lb_per_h_by_ppm,
)
from denox.files.lint.periods import period_doubts
from denox.files.plans import last_date
from denox.files.schema.cells import is_number
from denox.files.schema.tables import SETPOINT_FIELDS
from denox.files.schema.typical_ranges import USUAL, Doubts, days_between, figure, unusual
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Fleet, Plant, Settings

_GAS_NM3_PER_MWH = (1500, 7000)
_FULL_RP = (1, 20)
_INLET_RATIO = 1.25  # wet against dry gas, or another oxygen basis, explains less than this
_OUTLETS = ("max_nox_lb_per_mmbtu", "max_avg_nox_lb_per_mmbtu", "min_nox_lb_per_mmbtu")
_INLET = (
    "flue_gas_nm3_per_h",
    "capacity_mw",
    "heat_rate_btu_per_kwh",
    "inlet_nox_ppm",
    "inlet_nox_lb_per_h",
    "inlet_nox_lb_per_mmbtu",
)
_SLOT_RATIO = 5
_LONGEST_OUTAGE_DAYS = 365
_OLDEST_LAYER_DAYS = 30 * 365


def doubts(fleet: Fleet) -> Doubts:
    yield from unusual("fleet.settings", fleet.settings)
    for index, catalyst in enumerate(fleet.catalysts):
        yield from unusual(f"fleet.catalysts[{index}]", catalyst)
    for index, plant in enumerate(fleet.plants):
        path = f"fleet.plants[{index}]"
        found = list(unusual(path, plant))
        for at, slot in enumerate(plant.slots):
            found += unusual(f"{path}.slots[{at}]", slot)
        yield from found
        doubted = {field.rpartition(".")[2] for field, _ in found}
        for rule, inputs in _RULES:
            if doubted.isdisjoint(inputs):  # one mistake gets one warning
                for field, why in rule(plant, fleet.settings):
                    doubted.add(field.rpartition(".")[2])
                    yield f"{path}.{field}", why
        yield from period_doubts(path, plant.periods, [plant], fleet.settings)
        yield from _measurements(path, plant)
    yield from period_doubts("fleet", fleet.periods, fleet.plants, fleet.settings)
    yield from _curves(fleet)


def _measurements(path: str, plant: Plant) -> Doubts:
    for at, reading in enumerate(plant.readings):
        yield from unusual(f"{path}.readings[{at}]", reading)
    for index, slot in enumerate(plant.slots):
        for at, sample in enumerate(slot.samples):
            yield from unusual(f"{path}.slots[{index}].samples[{at}]", sample)


def _curves(fleet: Fleet) -> Doubts:
    """A table's low corner may hold any small figure, so only its highest removal is judged."""
    named = {plant.curve for plant in fleet.plants}
    for index, table in enumerate(fleet.curves):
        path = f"fleet.curves[{index}]"
        if fleet.plants and table.curve not in named:
            why = f"No plant uses {quoted(table.curve)}. Name it in a plant's column curve."
            yield f"{path}.curve", why
        if 0 < max((point.removal_pct for point in table.points), default=0) <= 1:
            yield f"{path}.points", "No removal_pct is above 1. Write 85 for 85 %, not 0.85."


def _inlet_figures(plant: Plant, _: Settings) -> Doubts:
    given, implied = inlet_lb_per_h(plant), lb_per_h_by_ppm(plant)
    if given > 0 and implied > 0 and max(given / implied, implied / given) > _INLET_RATIO:
        other = f"{figure(plant.inlet_nox_ppm)} ppm in this flue gas is {figure(implied)} lb/h"
        if plant.inlet_nox_lb_per_h:
            column, this = "inlet_nox_lb_per_h", f"It is {figure(given)}"
        else:
            column, this = "inlet_nox_lb_per_mmbtu", f"It gives {figure(given)} lb/h"
        yield column, f"{this}, but {other}. Clear the wrong one."


def _outlet_above_inlet(plant: Plant, _: Settings) -> Doubts:
    inlet = inlet_lb_per_mmbtu(plant)
    for column in _OUTLETS:
        if (outlet := getattr(plant, column)) >= inlet > 0:
            why = f"{figure(outlet)} is not below the inlet's {figure(inlet)} lb/MMBtu"
            yield column, f"{why}, so it asks for no removal. Is it in lb/MWh?"


def _floor_above_target(plant: Plant, _: Settings) -> Doubts:
    if found := floor_out_of_reach(plant, plant):
        column, floor, most = found
        if (floor, most) == (plant.min_removal_pct, plant.max_removal_pct):
            why = f"{figure(floor)} is above max_removal_pct, {figure(most)}"
        else:
            why = f"It needs {figure(floor)} % removal, but the plant aims for {figure(most)} %"
        yield column, f"{why}, so no plan can hold it. Are they swapped?"


def _setpoints(plant: Plant, settings: Settings) -> Doubts:
    usual = USUAL["slip_ppm" if settings.policy == POLICY_FIXED_SLIP else "removal_pct"]
    for column in sorted(SETPOINT_FIELDS):
        text = getattr(plant, column)
        if is_number(text) and 0 < float(text) < usual.least and (why := usual.doubt(float(text))):
            yield column, why


def _gas_against_capacity(plant: Plant, _: Settings) -> Doubts:
    gas, mw, (least, most) = plant.flue_gas_nm3_per_h, plant.capacity_mw, _GAS_NM3_PER_MWH
    if gas > 0 and mw > 0 and not least * mw <= gas <= most * mw:
        ratio = f"{figure(gas)} is {figure(gas / mw)} for each of {figure(mw)} MW"
        mend = "Check both. The flow is per hour at 0 C, and one scfm is 1.58 Nm3/h."
        yield "flue_gas_nm3_per_h", f"{ratio}, but coal gives about 3,000. {mend}"


def _slots_alike(plant: Plant, _: Settings) -> Doubts:
    for field in ("volume_m3", "decay_hours"):
        values = [getattr(slot, field) for slot in plant.slots]
        middle = sorted(values)[len(values) // 2] if len(values) > 2 else 0
        for at, value in enumerate(values):
            if value > 0 and middle > 0 and max(value / middle, middle / value) > _SLOT_RATIO:
                others = f"this plant's other slots have about {figure(middle)}"
                yield f"slots[{at}].{field}", f"It is {figure(value)}, but {others}. Check it."


def _reactor_potential(plant: Plant, _: Settings) -> Doubts:
    slots = [slot.k0_m_per_h * slot.volume_m3 * slot.area_m2_per_m3 for slot in plant.slots]
    if plant.flue_gas_nm3_per_h > 0 and min(slots, default=0) > 0:
        rp = sum(slots) / plant.flue_gas_nm3_per_h
        if not _FULL_RP[0] <= rp <= _FULL_RP[1]:
            full = f"Full of new layers, it has a reactor potential of {figure(rp)}"
            mend = "Check volume_m3, which is of one layer, area_m2_per_m3 and k0_m_per_h."
            yield "slots", f"{full}, but 3 to 10 is usual. {mend}"


def _old_layers(plant: Plant, settings: Settings) -> Doubts:
    for at, slot in enumerate(plant.slots):
        if days_between(slot.installed, settings.horizon_start) > _OLDEST_LAYER_DAYS:
            why = f"{slot.installed} is over 30 years before the horizon. Check its year."
            yield f"slots[{at}].installed", why


def _long_outages(plant: Plant, _: Settings) -> Doubts:
    for at, outage in enumerate(plant.outages):
        if (days := days_between(outage.start_date, outage.end_date)) > _LONGEST_OUTAGE_DAYS:
            yield f"outages[{at}].end_date", f"The outage lasts {days:,} days. Check its years."


def _outages_elsewhere(plant: Plant, settings: Settings) -> Doubts:
    start, end = settings.horizon_start, settings.horizon_end
    outside = (o.start_date >= end or "" < o.end_date <= start for o in plant.outages)
    retires = last_date(plant, settings) < end  # its last outage may well be behind it
    if days_between(start, end) > 0 and all(outside) and not retires:
        why = f"It has no outage between {start} and {end}, so no work can be done."
        yield "outages", f"{why} List its outages, or check their years."


# Each with the columns that it rests on.
_RULES = (
    (_gas_against_capacity, ("flue_gas_nm3_per_h", "capacity_mw")),
    (_inlet_figures, _INLET),
    (_outlet_above_inlet, (*_INLET, *_OUTLETS)),
    (_setpoints, ()),
    (_slots_alike, ("volume_m3", "decay_hours")),
    (_reactor_potential, ("flue_gas_nm3_per_h", "volume_m3", "area_m2_per_m3", "k0_m_per_h")),
    (
        _floor_above_target,
        ("min_removal_pct", "max_removal_pct", "heat_rate_btu_per_kwh", *_OUTLETS),
    ),
    (_old_layers, ()),
    (_long_outages, ()),
    (_outages_elsewhere, ()),
)
