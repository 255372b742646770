"""Estimate a first fleet from a list of units. Every figure here is assumed, and marked so."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from google.protobuf.message import Message

from denox.api.fields import tables as fields
from denox.files.lint.nox import LB_PER_NM3_PPM, removal_pct
from denox.files.notes import Notes
from denox.files.schema.cells import work_cells
from denox.files.schema.glossary import meaning
from denox.files.schema.tables import CATALYSTS, LAYERS, OUTAGES, PLANTS, SETTINGS
from denox.files.template.unit_list import Unit
from denox.v1.fleet_pb2 import Catalyst, Fleet, Plant, Settings, Slot, Work

EXAMPLE_UNITS = (Unit("Unit 1", 600, 10_000, 0.35), Unit("Unit 2", 350, 10_600, 0.45))

# EPA Method 19 gives 9,780 dry scf at 20 C for an MMBtu of bituminous coal, with no excess air.
# Here that is converted to Nm3 at 3 % oxygen and 0 C.
_GAS_NM3_PER_MMBTU = 9780 * 20.9 / (20.9 - 3) * 0.3048**3 * 273.15 / 293.15
_FAN_KW_PER_MW = 0.45
_PLANT = Plant(operating_pct=85, max_slip_ppm=2, max_removal_pct=90, curve="first_order")
_PERMIT_REMOVAL_PCT = 80
_LEAST_PERMIT_LB_PER_MMBTU = 0.005  # a lower one would get a warning
# The other ways to state a permit and a vendor's guarantee, and to share a warehouse, left blank.
_BLANK_COLUMNS = ("max_nox_lb_per_mmbtu", "station", "min_rp", "design_removal_pct", "module")
_SLOT = Slot(area_m2_per_m3=400, k0_m_per_h=40, decay_hours=45_000, blockage_pct_per_1000h=0.1)
_AGES_HOURS = {2: 8000.0, 3: 16_000.0, 4: 24_000.0}  # by layer; 1 is the spare slot
_HOURS_LEFT = 8000  # for which those layers still give the highest removal
_RP_MARGIN = 1.02  # that the current plan keeps above what the permit needs
_DECAY_PER_HOUR = 1 / _SLOT.decay_hours - math.log(1 - _SLOT.blockage_pct_per_1000h / 100) / 1000
_OUTAGE_STARTS = ((3, 15), (10, 1), (4, 15), (9, 10))  # month and day; the units take turns
_OUTAGE = timedelta(days=21)
# Each kind has its activity, life and price, the item that it uses and the one that it leaves.
_CATALYSTS = (
    ("new", 100, 100, 5300, "", "used once"),
    ("regen", 92, 95, 3300, "used once", "used twice"),
    ("regen 2", 88, 90, 3300, "used twice", ""),
)
_TURNAROUND_DAYS = 90
_SETTINGS = Settings(
    policy="POLICY_FIXED_NOX",
    objective="OBJECTIVE_MIN_COST",
    lookahead_years=5,
    reserve_days=180,
    setpoint_levels=11,
    ammonia_usd_per_ton=600,
    electricity_usd_per_mwh=40,
    disposal_usd_per_m3=88,
    discount_rate_pct=7,
)


def estimate_fleet(
    units: Sequence[Unit] | None, first_year: int, years: int = 10
) -> tuple[Fleet, Notes]:
    """Return a fleet whose current plan meets its limits, and notes that mark what is assumed.

    With `units` None, it is made from two example units.
    """
    fleet, notes = Fleet(settings=_SETTINGS), Notes()
    fleet.settings.horizon_start = date(first_year, 1, 1).isoformat()
    fleet.settings.horizon_end = date(first_year + years, 1, 1).isoformat()
    for name, field in fields.SETTINGS.items():
        assumed = ["value"] if name in _given(fleet.settings) else []
        notes.mark(SETTINGS, (name,), assumed, meaning(field))
    _add_catalysts(fleet, notes)
    for index, unit in enumerate(units or EXAMPLE_UNITS):
        plant = _plant(unit, notes, is_real=bool(units))
        _add_slots(plant, notes)
        month, day = _OUTAGE_STARTS[index % len(_OUTAGE_STARTS)]
        starts = [date(first_year + year, month, day) for year in range(years + 1)]
        _add_outages(plant, starts, notes)
        fleet.plants.append(plant)
    notes.offer_columns(PLANTS, _BLANK_COLUMNS)
    return fleet, notes


def _add_catalysts(fleet: Fleet, notes: Notes) -> None:
    """Add new catalyst, and the fleet's own layers after their first and second regeneration."""
    for name, activity, life, price, uses, leaves in _CATALYSTS:
        kind = Catalyst(activity_pct=activity, life_pct=life, price_usd_per_m3=price)
        kind.labor_usd, kind.work_days = 250_000, 8
        kind.uses, kind.leaves = uses, leaves
        remark = "Replace with a vendor's quote."
        if uses:
            kind.turnaround_days = _TURNAROUND_DAYS
            remark = f"A layer of your own that was {uses}, regenerated. {remark}"
        notes.mark(CATALYSTS, (name,), _given(kind), remark)
        kind.catalyst = name
        fleet.catalysts.append(kind)


def _plant(unit: Unit, notes: Notes, *, is_real: bool) -> Plant:
    mmbtu_per_h = unit.capacity_mw * unit.heat_rate_btu_per_kwh / 1000
    permit = unit.inlet_nox_lb_per_mmbtu * (1 - _PERMIT_REMOVAL_PCT / 100)
    plant = Plant(
        plant=unit.plant,
        station=unit.station,
        capacity_mw=unit.capacity_mw,
        heat_rate_btu_per_kwh=unit.heat_rate_btu_per_kwh,
        flue_gas_nm3_per_h=round(mmbtu_per_h * _GAS_NM3_PER_MMBTU, -2),
        inlet_nox_lb_per_h=round(mmbtu_per_h * unit.inlet_nox_lb_per_mmbtu, 2),
        fan_kw_per_layer=round(unit.capacity_mw * _FAN_KW_PER_MW),
        max_30day_nox_lb_per_mmbtu=max(float(f"{permit:.3g}"), _LEAST_PERMIT_LB_PER_MMBTU),
    )
    plant.MergeFrom(_PLANT)
    listed = ("capacity_mw", "heat_rate_btu_per_kwh", "inlet_nox_lb_per_h")
    known = {"plant", "station", *(listed if is_real else ())}
    if unit.operating_pct:
        plant.operating_pct = unit.operating_pct
        known.add("operating_pct")
    remark = (
        f"From {unit.heat_rate_btu_per_kwh:g} Btu/kWh and {unit.inlet_nox_lb_per_mmbtu:g} "
        "lb/MMBtu. Flue gas by EPA Method 19: bituminous coal and dry gas at 3 % O2."
    )
    notes.mark(PLANTS, (unit.plant,), [c for c in _given(plant) if c not in known], remark)
    return plant


def _add_slots(plant: Plant, notes: Notes) -> None:
    """Add slots, sized so that their layers give the highest removal for about one more year."""
    later = {layer: age + _HOURS_LEFT for layer, age in _AGES_HOURS.items()}
    rp = _needed_rp(plant, plant.max_removal_pct)
    volume_m3 = math.ceil(10 * rp / _rp_per_m3(plant, later)) / 10
    remark = (
        f"Sized for {plant.max_removal_pct:g} % removal at {plant.max_slip_ppm:g} ppm slip, "
        f"for {_HOURS_LEFT:,} more hours."
    )
    for layer in (1, *_AGES_HOURS):
        slot = Slot(volume_m3=volume_m3)
        slot.MergeFrom(_SLOT)
        if layer in _AGES_HOURS:
            slot.catalyst, slot.age_hours = "new", _AGES_HOURS[layer]
        key = (plant.plant, str(layer))
        notes.mark(LAYERS, key, _given(slot), remark if slot.catalyst else "Spare.")
        slot.layer = layer
        plant.slots.append(slot)


def _add_outages(plant: Plant, starts: list[date], notes: Notes) -> None:
    """Add the outages, with a plan by rule of thumb: a new layer just before removal would sag.

    The last of `starts` is the tail's first outage. It is not listed, but the plan must reach it.
    """
    needed = _RP_MARGIN * _needed_rp(plant, removal_pct(plant, plant.max_30day_nox_lb_per_mmbtu))

    def aged(ages: dict[int, float], run: timedelta) -> dict[int, float]:
        return {at: age + run.days * 24 * plant.operating_pct / 100 for at, age in ages.items()}

    ages = aged(_AGES_HOURS, starts[0] - date(starts[0].year, 1, 1))
    for start, following in pairwise(starts):
        end = start + _OUTAGE
        outage = plant.outages.add(start_date=start.isoformat(), end_date=end.isoformat())
        key, dates = (plant.plant, outage.start_date, outage.end_date), ["start_date", "end_date"]
        if plant.slots[0].volume_m3 * _rp_per_m3(plant, aged(ages, following - end)) < needed:
            layer = max(ages, key=ages.__getitem__) if 1 in ages else 1
            action = "ACTION_CHANGE" if layer in ages else "ACTION_ADD"
            outage.work.append(Work(action=action, layer=layer, catalyst="new"))
            ages[layer] = 0
            notes.mark(OUTAGES, key, [*dates, "action", "layer"], work=work_cells(outage.work[0]))
        else:
            notes.mark(OUTAGES, key, dates)
        ages = aged(ages, following - end)


def _needed_rp(plant: Plant, target_pct: float) -> float:
    """Solve first_order for the reactor potential that gives this removal within the slip limit."""
    inlet_ppm = plant.inlet_nox_lb_per_h / plant.flue_gas_nm3_per_h / LB_PER_NM3_PPM
    removal, slip = target_pct / 100, plant.max_slip_ppm / inlet_ppm
    return max(math.log1p(removal / slip), -math.log1p(-removal))


def _rp_per_m3(plant: Plant, ages_hours: dict[int, float]) -> float:
    """Return the reactor potential of layers of these ages, for each m3 of one layer's volume."""
    new_layers = sum(math.exp(-_DECAY_PER_HOUR * age) for age in ages_hours.values())
    return new_layers * _SLOT.k0_m_per_h * _SLOT.area_m2_per_m3 / plant.flue_gas_nm3_per_h


def _given(message: Message) -> list[str]:
    return [field.name for field, _ in message.ListFields()]
