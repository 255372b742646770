"""A sampled scenario, written out as a plain fleet."""

from datetime import date, timedelta

from denox.api.convert.plants import read_plants
from denox.api.convert.spreads import read_spreads
from denox.api.convert.tail import close_calendar, planned_outages
from denox.simulator.sampling.scenarios import Draws, scenarios_of
from denox.v1.fleet_pb2 import Fleet

SPREADS = ("decay_spread_pct", "operating_spread_pct", "outage_delay_days")


def with_spreads(fleet, *values):
    for name, value in zip(SPREADS, values, strict=True):
        setattr(fleet.settings, name, value)
    return fleet


def drawn(fleet, index, samples, seed=0):
    spreads = read_spreads(fleet.plants[index], fleet.settings)
    return scenarios_of(read_plants(fleet)[index], spreads, Draws(seed, 0, 0, samples))


def scenario_fleet(fleet, sample):
    changed = Fleet()
    changed.CopyFrom(fleet)
    for index, plant in enumerate(changed.plants):
        decay, hours, delays = (each[sample] for each in drawn(fleet, index, sample + 1))
        for slot, factor in zip(sorted(plant.slots, key=lambda s: s.layer), decay, strict=True):
            slot.decay_hours /= factor
            if slot.catalyst and not slot.HasField("age_hours"):
                days = _day(fleet.settings.horizon_start) - _day(slot.installed)
                slot.age_hours = days.days * 24 * (plant.operating_pct or 100) / 100
        _scale_hours(fleet, plant, hours)
        outages = planned_outages(fleet.plants[index], fleet.settings)
        del plant.outages[:]
        for outage, days in zip(outages, delays, strict=True):
            plant.outages.append(outage)
            for field in ("start_date", "end_date"):
                later = _day(getattr(outage, field)) + timedelta(days=days)
                setattr(plant.outages[-1], field, later.isoformat())
        close_calendar(plant, fleet.settings)
    return changed


def _day(text):
    return date.fromisoformat(text)


def _scale_hours(fleet, plant, factor):
    plant.operating_pct = min(100, (plant.operating_pct or 100) * factor)
    shared = [period for period in fleet.periods if period.station in ("", plant.station)]
    for at, period in enumerate([*sorted(shared, key=lambda p: bool(p.station)), *plant.periods]):
        if period.HasField("operating_pct"):
            plant.periods.add(
                period=f"hours {at}",
                start_date=period.start_date,
                end_date=period.end_date,
                repeat=period.repeat,
                operating_pct=min(100, period.operating_pct * factor),
            )
