"""Warn of values that are valid but unlikely, either alone or in combination."""

from denox.api.fields import tables
from denox.api.fields.field import rounded
from denox.files.dates import days_between, tail_end
from denox.files.errors import quoted
from denox.files.lint import layer_limits, permits
from denox.files.lint.loads import load_warnings
from denox.files.lint.nox import inlet_lb_per_h, lb_per_h_by_ppm
from denox.files.lint.periods import period_warnings
from denox.files.lint.quotes import own_volumes, quote_warnings
from denox.files.lint.stock import catalysts_without_uses, stock_warnings
from denox.files.lint.typical_ranges import Warnings, atypical
from denox.files.lint.warehouses import module_spellings, unequal_sets
from denox.files.plans import last_date
from denox.files.schema.cells import is_number
from denox.files.schema.tables import SETPOINT_FIELDS
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Fleet, Plant

_GAS_NM3_PER_MWH = (1500, 7000)  # the typical flue gas flow for each MW
_FULL_RP = (1, 20)  # the plausible reactor potential with a new layer in every slot
_INLET_RATIO = 1.25  # wet or dry gas, or another oxygen basis, explains a ratio smaller than this
_SIZE = ("flue_gas_nm3_per_h", "capacity_mw", "heat_rate_btu_per_kwh")
_INLET = (*_SIZE, "inlet_nox_ppm", *tables.PLANTS["inlet_nox_ppm"].alternatives)
_AIM = ("max_removal_pct", *permits.OUTLETS)
_LAYER_SIZE = ("volume_m3", "area_m2_per_m3", "k0_m_per_h")
_LAYER_STATE = ("flue_gas_nm3_per_h", "slots", "activity_pct", "life_pct", "decay_hours")
_LAYER_LIMITS = ("min_rp", *layer_limits.PROPERTIES, *layer_limits.PROPERTIES.values())
_SLOT_RATIO = 5  # how far a slot may differ from its plant's median
_LONGEST_OUTAGE_DAYS = 365
_OLDEST_LAYER_DAYS = 30 * 365


def plausibility_warnings(fleet: Fleet) -> Warnings:
    """Yield each unlikely field's path, and why it is unlikely. The fleet may be invalid."""
    yield from atypical("fleet.settings", fleet.settings, tables.SETTINGS)
    of_catalysts = _catalysts(fleet)
    yield from of_catalysts.items()
    in_catalysts = {field.rpartition(".")[2] for field in of_catalysts}
    with_odd_volume = set()  # the indexes of the plants
    for index, plant in enumerate(fleet.plants):
        path = f"fleet.plants[{index}]"
        found = list(atypical(path, plant, tables.PLANTS))
        for at, slot in enumerate(plant.slots):
            found += atypical(f"{path}.slots[{at}]", slot, tables.LAYERS)
        yield from found
        flagged = {field.rpartition(".")[2] for field, _ in found} | in_catalysts
        for rule, inputs in _RULES:
            if flagged.isdisjoint(inputs):  # one mistake gets one warning
                for field, why in rule(plant, fleet):
                    flagged.add(field.rpartition(".")[2])
                    yield f"{path}.{field}", why
        yield from period_warnings(path, plant.periods, [plant], fleet)
        yield from _measurements(path, plant)
        yield from load_warnings(path, plant.loads)
        of_quotes = list(quote_warnings(path, plant))
        yield from of_quotes
        if "volume_m3" in flagged or any(field.endswith("volume_m3") for field, _ in of_quotes):
            with_odd_volume.add(index)
    yield from permits.station_spellings(fleet)
    yield from period_warnings("fleet", fleet.periods, fleet.plants, fleet)
    yield from load_warnings("fleet", fleet.loads)
    yield from _curves(fleet)
    yield from stock_warnings(fleet)
    yield from module_spellings(fleet)
    yield from unequal_sets(fleet, with_odd_volume)


def _catalysts(fleet: Fleet) -> dict[str, str]:
    found = [*own_volumes(fleet), *layer_limits.catalysts_without_property(fleet)]
    found += catalysts_without_uses(fleet)
    for index, catalyst in enumerate(fleet.catalysts):
        found += atypical(f"fleet.catalysts[{index}]", catalyst, tables.CATALYSTS)
    return dict(found)  # the last warning on a field replaces the others


def _measurements(path: str, plant: Plant) -> Warnings:
    for at, reading in enumerate(plant.readings):
        yield from atypical(f"{path}.readings[{at}]", reading, tables.READINGS)
    for index, slot in enumerate(plant.slots):
        for at, sample in enumerate(slot.samples):
            yield from atypical(f"{path}.slots[{index}].samples[{at}]", sample, tables.SAMPLES)


def _curves(fleet: Fleet) -> Warnings:
    """Warn of unused curves, and of fractions. Any low removal may be real, so use the highest."""
    named = {plant.curve for plant in fleet.plants}
    for index, table in enumerate(fleet.curves):
        path = f"fleet.curves[{index}]"
        if fleet.plants and table.curve not in named:
            why = f"No plant uses {quoted(table.curve)}. Name it in a plant's column curve."
            yield f"{path}.curve", why
        if 0 < max((point.removal_pct for point in table.points), default=0) <= 1:
            yield f"{path}.points", "No removal_pct is above 1. Write 85 for 85 %, not 0.85."


def _inlet_figures(plant: Plant, _: Fleet) -> Warnings:
    """Warn if the inlet NOx in ppm contradicts that in lb/h or lb/MMBtu."""
    given, implied = inlet_lb_per_h(plant), lb_per_h_by_ppm(plant)
    if given > 0 and implied > 0 and max(given / implied, implied / given) > _INLET_RATIO:
        other = f"{rounded(plant.inlet_nox_ppm)} ppm in this flue gas is {rounded(implied)} lb/h"
        if plant.inlet_nox_lb_per_h:
            column, this = "inlet_nox_lb_per_h", f"It is {rounded(given)}"
        else:
            column, this = "inlet_nox_lb_per_mmbtu", f"It gives {rounded(given)} lb/h"
        yield column, f"{this}, but {other}. Clear the wrong one."


def _setpoints(plant: Plant, fleet: Fleet) -> Warnings:
    like = "slip_ppm" if fleet.settings.policy == POLICY_FIXED_SLIP else "max_removal_pct"
    typical = tables.PLANTS[like].typical
    for column in sorted(SETPOINT_FIELDS):
        text = getattr(plant, column)
        value = float(text) if is_number(text) else 0
        if typical and 0 < value < typical.least and (why := typical.warning(value)):
            yield column, why


def _gas_against_capacity(plant: Plant, _: Fleet) -> Warnings:
    gas, mw, (least, most) = plant.flue_gas_nm3_per_h, plant.capacity_mw, _GAS_NM3_PER_MWH
    if gas > 0 and mw > 0 and not least * mw <= gas <= most * mw:
        ratio = f"{rounded(gas)} is {rounded(gas / mw)} for each of {rounded(mw)} MW"
        fix = "Check both. The flow is per hour at 0 C, and one scfm is 1.58 Nm3/h."
        yield "flue_gas_nm3_per_h", f"{ratio}, but coal gives about 3,000. {fix}"


def _slots_alike(plant: Plant, _: Fleet) -> Warnings:
    for field in ("volume_m3", "decay_hours"):
        values = [getattr(slot, field) for slot in plant.slots]
        middle = sorted(values)[len(values) // 2] if len(values) > 2 else 0
        for at, value in enumerate(values):
            if value > 0 and middle > 0 and max(value / middle, middle / value) > _SLOT_RATIO:
                others = f"this plant's other slots have about {rounded(middle)}"
                yield f"slots[{at}].{field}", f"It is {rounded(value)}, but {others}. Check it."


def _reactor_potential(plant: Plant, _: Fleet) -> Warnings:
    slots = [slot.k0_m_per_h * slot.volume_m3 * slot.area_m2_per_m3 for slot in plant.slots]
    if plant.flue_gas_nm3_per_h > 0 and min(slots, default=0) > 0:
        rp = sum(slots) / plant.flue_gas_nm3_per_h
        if not _FULL_RP[0] <= rp <= _FULL_RP[1]:
            full = f"Full of new layers, it has a reactor potential of {rounded(rp)}"
            fix = "Check volume_m3, which is of one layer, area_m2_per_m3 and k0_m_per_h."
            yield "slots", f"{full}, but 3 to 10 is usual. {fix}"


def _old_layers(plant: Plant, fleet: Fleet) -> Warnings:
    for at, slot in enumerate(plant.slots):
        if days_between(slot.installed, fleet.settings.horizon_start) > _OLDEST_LAYER_DAYS:
            why = f"{slot.installed} is over 30 years before the horizon. Check its year."
            yield f"slots[{at}].installed", why


def _long_outages(plant: Plant, _: Fleet) -> Warnings:
    for at, outage in enumerate(plant.outages):
        if (days := days_between(outage.start_date, outage.end_date)) > _LONGEST_OUTAGE_DAYS:
            yield f"outages[{at}].end_date", f"The outage lasts {days:,} days. Check its years."


def _outages_elsewhere(plant: Plant, fleet: Fleet) -> Warnings:
    settings = fleet.settings
    start, end = settings.horizon_start, settings.horizon_end
    last = tail_end(settings)
    outside = (o.start_date >= last or "" < o.end_date <= start for o in plant.outages)
    retires = last_date(plant, settings) < end  # if so, its last outage may be in the past
    if days_between(start, end) > 0 and all(outside) and not retires:
        why = f"It has no outage between {start} and {end}, so no work can be done."
        yield "outages", f"{why} List its outages, or check their years."


# Each rule on a plant, with the columns that it uses. It is skipped if one of those has a warning.
_RULES = (
    (_gas_against_capacity, ("flue_gas_nm3_per_h", "capacity_mw")),
    (_inlet_figures, _INLET),
    (permits.outlet_above_inlet, (*_INLET, *permits.OUTLETS)),
    (_setpoints, ()),
    (_slots_alike, ("volume_m3", "decay_hours")),
    (_reactor_potential, ("flue_gas_nm3_per_h", *_LAYER_SIZE)),
    (permits.floor_above_target, ("min_removal_pct", "heat_rate_btu_per_kwh", *_AIM)),
    (permits.rolling_rate_out_of_reach, (*_INLET, *_AIM)),
    (permits.no_floor, ()),
    (permits.no_low_target, ()),
    (permits.unused_design_point, ("design_removal_pct",)),
    (layer_limits.limits_without_property, tuple(layer_limits.PROPERTIES)),
    (layer_limits.broken_from_the_start, (*_LAYER_LIMITS, *_LAYER_SIZE, *_LAYER_STATE)),
    (_old_layers, ()),
    (_long_outages, ()),
    (_outages_elsewhere, ()),
)
