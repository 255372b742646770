"""A plant's costs by calendar year, and by piece of work."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from denox.kernel.reactors import COSTS, Reactors
from denox.model import costs
from denox.model.arrays import Floats
from denox.model.calendar import Outage
from denox.model.plant import Plant
from denox.simulator.journal import Journal
from denox.v1 import fleet_pb2
from denox.v1.plan_pb2 import Ledger, Purchase, YearSpend


def ledger_of(reactors: Reactors) -> Ledger:
    """Of the one schedule that is its plant's own work."""
    plant, settings = reactors.plant, reactors.plant.settings
    years = range(settings.horizon_start.year, settings.date_of(settings.horizon_days - 1).year + 1)
    spend = undiscounted = _spend(plant, reactors, years)
    if settings.discount_rate_pct:
        at_face_value = replace(plant, settings=replace(settings, discount_rate_pct=0.0))
        undiscounted = _spend(at_face_value, reactors, years)
    ledger = Ledger(purchases=[p for outage in plant.outages for p in _purchases(plant, outage)])
    for year, usd, face_usd in zip(years, spend.tolist(), undiscounted.tolist(), strict=True):
        kinds = dict(zip(COSTS, usd, strict=True))
        totals = {"cost_usd": sum(usd), "undiscounted_cost_usd": sum(face_usd)}
        ledger.years.append(YearSpend(year=year, **totals, **kinds))
    return ledger


def _spend(plant: Plant, reactors: Reactors, years: range) -> Floats:
    """[years, kinds of cost]"""
    new_years = [(date(year, 1, 1) - plant.settings.horizon_start).days for year in years]
    spend = np.zeros((len(years), len(COSTS)))
    for entry in Journal(plant, reactors.setpoints, reactors.batch, new_years).entries:
        paid = [entry.after[kind][0] - entry.before[kind][0] for kind in COSTS]
        spend[years.index(_year(plant, entry.day))] += paid
    return spend


def _purchases(plant: Plant, outage: Outage) -> Iterator[Purchase]:
    catalysts, date_of = plant.catalysts, plant.settings.date_of
    for slot, catalyst, change in outage.work:
        usd = costs.install_usd(plant)[slot * len(catalysts.names) + catalyst]
        usd += costs.disposal_usd(plant)[slot] if change else 0.0
        yield Purchase(
            date=date_of(outage.first_day).isoformat(),
            order_date=date_of(outage.first_day - catalysts.lead_days[catalyst]).isoformat(),
            year=_year(plant, outage.first_day),
            work=fleet_pb2.Work(
                action=fleet_pb2.ACTION_CHANGE if change else fleet_pb2.ACTION_ADD,
                layer=plant.slots.layers[slot],
                catalyst=catalysts.names[catalyst],
            ),
            volume_m3=plant.slots.volume_m3[slot],
            work_usd=usd * float(costs.discount(plant, outage.first_day)),
        )


def _year(plant: Plant, day: float) -> int:
    return plant.settings.date_of(max(day, 0)).year
