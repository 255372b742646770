"""The table of cost terms: each kind of cost, its label and its prices.

A term prices physical quantities, which the event simulator and the kernel each compute in their
own way. So a new term needs a row here, and a field of its name in the protos. This module imports
no numpy, because reports read their labels from it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from denox.model.units import AMMONIA_PER_NOX

if TYPE_CHECKING:
    from denox.model.calendar import Work
    from denox.model.periods import Segment
    from denox.model.plant import Plant


class Rates(NamedTuple):
    """Dollars for one unit of each quantity, at the prices of day 0. None may be negative."""

    per_hour: float = 0.0  # of operation
    per_layer_hour: float = 0.0
    per_removed_ton: float = 0.0  # of NOx
    per_emitted_ton: float = 0.0
    per_slip_ton: float = 0.0  # of ammonia
    per_lost_mwh: float = 0.0  # paid on the first day of the outage that overruns


class CostTerm(NamedTuple):
    name: str  # of its field in Plan, PlantPlan, YearSpend and Scores
    label: str
    rates: Callable[[Plant, Segment], Rates] | None = None
    # What work adds, at the prices of day 0. It counts against a period's budget. Each takes a slot
    # and a kind of layer, as in Slots: the one that goes in, and the one that a change takes out.
    install: Callable[[Plant, int, int], float] | None = None
    removal: Callable[[Plant, int, int], float] | None = None


def _catalyst_and_labor(plant: Plant, slot: int, kind: int) -> float:
    m3, catalysts = plant.slots.volume_rows[slot][kind], plant.catalysts
    return m3 * catalysts.price_usd_per_m3[kind - 1] + catalysts.labor_usd[kind - 1]


def _disposal(plant: Plant, slot: int, kind: int) -> float:
    catalyst = plant.slots.catalyst_of(slot, kind)
    if catalyst is not None and plant.catalysts.leaves[catalyst]:
        return 0.0
    return plant.slots.volume_rows[slot][kind] * plant.settings.disposal_usd_per_m3


def _reagent(plant: Plant, _: Segment) -> Rates:
    price = plant.settings.ammonia_usd_per_ton
    return Rates(per_removed_ton=AMMONIA_PER_NOX * price, per_slip_ton=price)


def _fan(plant: Plant, segment: Segment) -> Rates:
    mw = plant.fan_kw_per_layer / 1000 * segment.loads.fan
    return Rates(per_layer_hour=mw * plant.settings.electricity_usd_per_mwh)


def _lost_power(plant: Plant, _: Segment) -> Rates:
    return Rates(per_lost_mwh=plant.settings.electricity_usd_per_mwh)


def _allowances(_: Plant, segment: Segment) -> Rates:
    return Rates(per_emitted_ton=segment.allowance_usd_per_ton)


COST_TERMS = (
    CostTerm("work_usd", "Catalyst work", install=_catalyst_and_labor, removal=_disposal),
    CostTerm("reagent_usd", "Ammonia", _reagent),
    CostTerm("fan_usd", "Fan power", _fan),
    CostTerm("lost_power_usd", "Lost power", _lost_power),
    CostTerm("allowance_usd", "Allowances", _allowances),
)
COSTS = tuple(term.name for term in COST_TERMS)
_FREE = Rates()


def rates_by_term(plant: Plant, segment: Segment) -> list[Rates]:
    return [term.rates(plant, segment) if term.rates else _FREE for term in COST_TERMS]


def rates_by_segment(plant: Plant, segments: Sequence[Segment]) -> list[list[Rates]]:
    return [rates_by_term(plant, segment) for segment in segments]


def total_rates(plant: Plant, segment: Segment) -> Rates:
    return Rates(*map(sum, zip(*rates_by_term(plant, segment), strict=True)))


def work_usd_by_term(plant: Plant, work: Work, kind_out: int) -> list[float]:
    """`kind_out` is the kind of layer in the slot before the work."""
    return [
        (term.install(plant, work.slot, 1 + work.catalyst) if term.install else 0.0)
        + (term.removal(plant, work.slot, kind_out) if term.removal and work.change else 0.0)
        for term in COST_TERMS
    ]


def discount(plant: Plant, day: float) -> float:
    """The present value of buying on this day what costs a dollar on day 0."""
    return math.exp(-plant.settings.discount_per_day * day)


def escalation(plant: Plant, day: float) -> float:
    """The price on this day of what costs a dollar on day 0."""
    return math.exp(plant.settings.escalation_per_day * day)
