"""From a checked Fleet message to the model's plants."""

import math
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from datetime import date
from functools import cache, lru_cache
from typing import Any

from denox.api.cache import Cache, shared_key
from denox.api.convert.fleets import outages_in_horizon
from denox.api.convert.nox import Nox, read_levels, read_nox
from denox.api.convert.periods import read_periods
from denox.api.fields.field import DATE, Field
from denox.api.fields.tables import CATALYSTS, PLANTS, SETTINGS
from denox.model import decay, periods
from denox.model.calendar import Outage, Work
from denox.model.curves import STAND_INS, Curve
from denox.model.plant import Catalysts, Plant, Settings, Slots
from denox.model.tables import Table
from denox.model.units import LB_PER_TON
from denox.v1 import fleet_pb2

CACHE = Cache[Plant]()


class PlantReader:
    """Converts what the plants share once, and each plant on demand or from the cache."""

    def __init__(self, fleet: fleet_pb2.Fleet) -> None:
        self.fleet, self._terms = fleet, fleet.settings
        self.settings, self._catalysts = _settings(fleet.settings), _catalysts(fleet)
        self.periods = read_periods(fleet.periods, fleet.settings)
        self._tables = {table.curve: table for table in fleet.curves}
        self._shared_key = shared_key(fleet)
        self._start = self.settings.horizon_start.toordinal()
        self._kinds = {name: at for at, name in enumerate(self._catalysts.names)}

    def __getitem__(self, index: int) -> Plant:
        message = self.fleet.plants[index]
        # The key has the table's length, so that its bytes cannot be mistaken for the plant's.
        table = (
            self._tables[message.curve].SerializeToString()
            if message.curve in self._tables
            else b""
        )
        key = b"%b%d:%b%b" % (self._shared_key, len(table), table, message.SerializeToString())
        if not (plant := CACHE.get(key)):
            plant = self._read(message)
            CACHE.put(key, plant, _grown_bytes(plant))
        return plant

    def _read(self, message: fleet_pb2.Plant) -> Plant:
        nox, hours_per_day = read_nox(message), 24 * PLANTS["operating_pct"].value_in(message) / 100
        settings, slots = self._own_settings(message), self._slots(message, hours_per_day)
        own_periods = read_periods(message.periods, self._terms) if message.periods else ()
        usual = periods.Segment(0, hours_per_day, nox.floor_pct / 100)
        segments: Iterable[periods.Segment] = [usual]
        if every := self.periods + own_periods:
            segments = periods.segments(usual, every, settings.horizon_days, nox.inlet_lb_per_mmbtu)
        table = read_table(self._tables[message.curve]) if message.curve in self._tables else None
        return Plant(
            **{field.name: field.value_in(message) for field in _copied(Plant)},
            name=message.plant,
            hours_per_day=hours_per_day,
            inlet_ppm=nox.inlet_ppm,
            inlet_tons_per_h=nox.inlet_lb_per_h / LB_PER_TON,
            floor=usual.floor,
            min_average=nox.average_pct / 100,
            retires=settings.horizon_days < self.settings.horizon_days,
            levels=read_levels(message, self._terms, nox),
            curve_at=self._curve_maker(message, nox, table),
            table=table,
            slots=slots,
            outages=tuple(self._outage(o, slots) for o in outages_in_horizon(message, self._terms)),
            segments=tuple(segments),
            own_periods=own_periods,
            fleet_periods=self.periods,
            catalysts=self._catalysts,
            settings=settings,
        )

    def _own_settings(self, plant: fleet_pb2.Plant) -> Settings:
        settings = self.settings
        if not plant.retirement_date:
            return settings
        days = _ordinal(plant.retirement_date) - self._start
        reserve_days = min(settings.reserve_days, max(0, days - settings.horizon_days))
        return replace(
            settings, horizon_days=min(days, settings.horizon_days), reserve_days=reserve_days
        )

    def _curve_maker(
        self, plant: fleet_pb2.Plant, nox: Nox, table: Table | None
    ) -> Callable[[float], Curve]:
        fixed_slip = self._terms.policy == fleet_pb2.POLICY_FIXED_SLIP

        most_ppm, name = (
            plant.max_slip_ppm,
            curve_name(plant),
        )  # so that the closure holds no message

        def curve_at(value: float) -> Curve:
            pct, ppm = (nox.most_pct, value) if fixed_slip else (value, most_ppm)
            return make_curve(table or name, pct / 100, ppm, nox.inlet_ppm)

        return curve_at

    def _slots(self, plant: fleet_pb2.Plant, hours_per_day: float) -> Slots:
        rows, catalysts = sorted(plant.slots, key=lambda slot: slot.layer), self._catalysts
        per_m3_per_h = PLANTS["rp_factor"].value_in(plant) / plant.flue_gas_nm3_per_h
        filled, ages, rps, rates, blockages = 0, [], [], [], []
        for at, row in enumerate(rows):
            new_rp = row.k0_m_per_h * row.volume_m3 * row.area_m2_per_m3 * per_m3_per_h
            blockage, hours = decay.blockage_rate(row.blockage_pct_per_1000h), row.decay_hours
            rp = [new_rp * activity for activity in catalysts.activity]
            rate = [1 / (hours * life) + blockage for life in catalysts.life]
            # An empty slot has no RP, but its rate is divided by, so it must not be 0.
            age, first_rp, first_rate = 0.0, 0.0, rate[0] if rate else 1 / hours + blockage
            if row.catalyst:
                filled, kind, age = filled | 1 << at, self._kinds[row.catalyst], row.age_hours
                if not row.HasField("age_hours"):
                    age = (self._start - _ordinal(row.installed)) * hours_per_day
                first_rp, first_rate = rp[kind] * math.exp(-rate[kind] * age), rate[kind]
            ages.append(age)
            rps.append([first_rp, *rp])
            rates.append([first_rate, *rate])
            blockages.append(blockage)
        layers, volumes = tuple(row.layer for row in rows), [row.volume_m3 for row in rows]
        return Slots(layers, volumes, filled, ages, rps, rates, blockages)

    def _outage(self, message: fleet_pb2.Outage, slots: Slots) -> Outage:
        work = [
            Work(
                slots.layers.index(each.layer),
                self._kinds[each.catalyst],
                each.action == fleet_pb2.ACTION_CHANGE,
            )
            for each in message.work
        ]
        first, end = _ordinal(message.start_date), _ordinal(message.end_date)
        return Outage(first - self._start, end - self._start, message.locked, tuple(work))


def _grown_bytes(plant: Plant) -> int:
    """An estimate of the memory that a short message can expand to, once every curve is made."""
    periods_and_segments = len(plant.fleet_periods) + len(plant.own_periods) + len(plant.segments)
    layers = (1 + len(plant.slots)) * (1 + len(plant.catalysts.names))
    curve = 700 + (plant.table.most_curve_bytes if plant.table else 0)
    packed = 3500 + 400 * len(plant.segments) + 100 * layers
    return 400 * periods_and_segments + 100 * layers + packed + plant.levels.size * curve


def read_plants(fleet: fleet_pb2.Fleet) -> list[Plant]:
    reader = PlantReader(fleet)
    return [reader[index] for index in range(len(fleet.plants))]


def work_message(plant: Plant, work: Work) -> fleet_pb2.Work:
    return fleet_pb2.Work(
        action=fleet_pb2.ACTION_CHANGE if work.change else fleet_pb2.ACTION_ADD,
        layer=plant.slots.layers[work.slot],
        catalyst=plant.catalysts.names[work.catalyst],
    )


def curve_name(plant: fleet_pb2.Plant) -> str:
    return plant.curve or str(PLANTS["curve"].default)


def make_curve(source: Table | str, target: float, slip_ppm: float, inlet_ppm: float) -> Curve:
    """The curve at one setpoint, from a vendor's table or from the name of a stand-in."""
    if isinstance(source, Table):
        return source.curve(target, slip_ppm, inlet_ppm)
    return STAND_INS[source](target, slip_ppm / inlet_ppm)


def read_table(message: fleet_pb2.CurveTable) -> Table:
    return Table(message.curve, [(p.rp, p.slip_ppm, p.removal_pct / 100) for p in message.points])


@lru_cache(maxsize=1 << 15)
def _ordinal(text: str) -> int:
    return date.fromisoformat(text).toordinal()


@cache
def _copied(model: Any) -> list[Field]:
    """The numeric input fields that a model class has as attributes of the same name."""
    table = {Plant: PLANTS, Settings: SETTINGS, Catalysts: CATALYSTS}[model]
    named = (table[field.name] for field in fields(model) if field.name in table)
    return [field for field in named if field.unit != DATE]


def _settings(message: fleet_pb2.Settings) -> Settings:
    return Settings(
        **{field.name: field.value_in(message) for field in _copied(Settings)},
        horizon_start=date.fromisoformat(message.horizon_start),
        horizon_days=_ordinal(message.horizon_end) - _ordinal(message.horizon_start),
        oldest_first=message.change_rule == fleet_pb2.CHANGE_RULE_OLDEST,
    )


def _catalysts(fleet: fleet_pb2.Fleet) -> Catalysts:
    rows = fleet.catalysts
    return Catalysts(
        **{field.name: tuple(map(field.value_in, rows)) for field in _copied(Catalysts)},
        names=tuple(row.catalyst for row in rows),
        activity=tuple(row.activity_pct / 100 for row in rows),
        life=tuple(row.life_pct / 100 for row in rows),
    )
