"""The figures that real plants have, and the wrong units that lead outside them.

The ranges are assumed, and wide: a warning that is often wrong is soon ignored.
"""

import math
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from google.protobuf.message import Message

Doubts = Iterator[tuple[str, str]]  # a field's path, and why it is doubted


class WrongUnit(NamedTuple):
    unit: str  # what the figure may be in by mistake
    factor: float  # turns it into the column's unit


class Usual(NamedTuple):
    least: float
    most: float
    wrong_units: tuple[WrongUnit, ...] = ()
    advice: str = "Check its unit and its digits."

    def doubt(self, value: float) -> str | None:
        """Why the figure is unlikely, and what may have been meant."""
        if self.least <= value <= self.most:
            return None
        side, bound = ("below", self.least) if value < self.least else ("above", self.most)
        mends = (
            f"If it is {unit}, write {figure(value * factor)}."
            for unit, factor in self.wrong_units
            if self.least <= value * factor <= self.most
        )
        mend = " ".join(mends) or self.advice
        return f"{figure(value)} is unusual: few are {side} {figure(bound)}. {mend}"


def figure(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e15 else f"{value:.4g}"


_FRACTION = (WrongUnit("a fraction", 100),)
_THOUSANDS = WrongUnit("in thousands", 1e3)
_SUMS = (WrongUnit("in millions", 1e6), _THOUSANDS)
_CUBIC_FEET = 35.3147  # in a cubic metre
_REMOVAL = Usual(5, 100, _FRACTION)
_SLIP = Usual(0.1, 25, advice="It is the ammonia that leaves the reactor, in ppm.")
_OUTLET = Usual(0.005, 1.5, advice="It is the NOx that leaves the reactor, in lb/MMBtu.")
_SPREAD_ADVICE = "It is a standard deviation, in percent."

# By column or setting. Zero is never doubted: it means "none", or else the services refuse it.
USUAL = {
    "capacity_mw": Usual(5, 2000, (WrongUnit("in kW", 1e-3), WrongUnit("in GW", 1e3))),
    "operating_pct": Usual(2, 100, _FRACTION, "It is a percentage of the time, not hours."),
    "flue_gas_nm3_per_h": Usual(1e4, 1e7, (_THOUSANDS, WrongUnit("per second", 3600))),
    "inlet_nox_ppm": Usual(5, 2500, advice="A rate in lb/MMBtu is about 730 times as many ppm."),
    "inlet_nox_lb_per_h": Usual(
        5, 50_000, advice="A rate in lb/MMBtu must be multiplied by the heat input in MMBtu/h."
    ),
    "slip_ppm": _SLIP,
    "max_slip_ppm": _SLIP,
    "min_removal_pct": _REMOVAL,
    "min_avg_removal_pct": _REMOVAL,
    "max_removal_pct": _REMOVAL,
    "fan_kw_per_layer": Usual(2, 5000, (WrongUnit("in MW", 1e3), WrongUnit("in W", 1e-3))),
    "max_cost_usd": Usual(50_000, math.inf, _SUMS),
    "heat_rate_btu_per_kwh": Usual(
        6000, 20_000, (WrongUnit("in MMBtu/MWh", 1000),), "It must be in Btu/kWh."
    ),
    "inlet_nox_lb_per_mmbtu": Usual(0.02, 2, advice="It must be in lb/MMBtu, ahead of the SCR."),
    "max_nox_lb_per_mmbtu": _OUTLET,
    "max_avg_nox_lb_per_mmbtu": _OUTLET,
    "min_nox_lb_per_mmbtu": _OUTLET,
    "rp_factor": Usual(0.2, 5, (WrongUnit("a percentage", 0.01),)),
    "operating_spread_pct": Usual(0.5, 50, _FRACTION, _SPREAD_ADVICE),
    "decay_spread_pct": Usual(0, 100, advice=_SPREAD_ADVICE),  # a good fit gives a small one
    "outage_delay_days": Usual(0, 180, (WrongUnit("in hours", 1 / 24),)),
    "lead_days": Usual(7, 1100, (WrongUnit("in months", 30), WrongUnit("in weeks", 7))),
    "allowance_usd_per_ton": Usual(0.5, 200_000, (WrongUnit("per lb", 2000),)),
    "max_work_usd": Usual(10_000, math.inf, _SUMS),
    "k_m_per_h": Usual(2, 200, advice="It is an activity in m/h, not a share of K0."),
    "removal_pct": _REMOVAL,
    "volume_m3": Usual(
        1, 2000, (WrongUnit("in ft3", 1 / _CUBIC_FEET), WrongUnit("in litres", 1e-3))
    ),
    "area_m2_per_m3": Usual(150, 2500, (WrongUnit("in ft2/ft3", 3.28084),)),
    "k0_m_per_h": Usual(10, 200, (WrongUnit("in m/s", 3600), WrongUnit("in cm/s", 36))),
    "decay_hours": Usual(
        5000, 500_000, (_THOUSANDS, WrongUnit("in years", 8760), WrongUnit("in days", 24))
    ),
    "blockage_pct_per_1000h": Usual(0.005, 3, _FRACTION),
    "age_hours": Usual(24, 250_000, (WrongUnit("in years", 8760),)),
    "activity_pct": Usual(10, 200, _FRACTION),
    "life_pct": Usual(10, 500, _FRACTION, "It is a percentage of the slot's decay_hours."),
    "price_usd_per_m3": Usual(
        300,
        50_000,
        (_THOUSANDS, WrongUnit("per ft3", _CUBIC_FEET)),
        "It is for one m3, not a layer.",
    ),
    "labor_usd": Usual(2000, 5e6, _SUMS),
    "work_days": Usual(0.1, 60, (WrongUnit("in hours", 1 / 24),)),
    "reserve_days": Usual(7, 3660, (WrongUnit("in years", 365), WrongUnit("in hours", 1 / 24))),
    "ammonia_usd_per_ton": Usual(50, 5000, (WrongUnit("per lb", 2000),)),
    "electricity_usd_per_mwh": Usual(2, 1000, (WrongUnit("per kWh", 1e3),)),
    "disposal_usd_per_m3": Usual(5, 5000, (WrongUnit("per ft3", _CUBIC_FEET),)),
    "discount_rate_pct": Usual(0.3, 30, _FRACTION),
    "budget_usd": Usual(50_000, math.inf, _SUMS),
    "min_generation_mwh": Usual(
        10_000, math.inf, (WrongUnit("in GWh", 1e3), WrongUnit("in TWh", 1e6))
    ),
    "min_fleet_removal_pct": _REMOVAL,
}


def unusual(path: str, message: Message) -> Doubts:
    for field, value in message.ListFields():
        usual = USUAL.get(field.name)
        if usual and 0 < value < math.inf and (why := usual.doubt(value)):
            yield f"{path}.{field.name}", why


def days_between(first: str, last: str) -> int:
    """0 if either is no date, which is an error of its own."""
    try:
        return (date.fromisoformat(last) - date.fromisoformat(first)).days
    except ValueError:
        return 0
