"""From a checked Fleet message to the model's plants."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from datetime import date
from functools import cache
from typing import Any

from denox.api.cache import Cache, shared_key
from denox.api.convert.loads import USUAL, read_loads
from denox.api.convert.nox import Nox, read_levels, read_nox
from denox.api.convert.periods import in_rank, read_periods
from denox.api.convert.slots import as_quoted, read_slots
from denox.api.convert.stock import read_arrivals
from denox.api.convert.tail import ordinal, planned_outages, tail_end
from denox.api.fields.field import Field
from denox.api.fields.tables import CATALYSTS, PLANTS, SETTINGS
from denox.model import periods
from denox.model.calendar import Outage, Work
from denox.model.chemistry.curves import STAND_INS, Curve
from denox.model.chemistry.tables import Table
from denox.model.loads import Loads
from denox.model.modes import Mode, OperatingPoint
from denox.model.plant import Catalysts, Plant, Settings, Slots
from denox.model.units import LB_PER_TON
from denox.v1 import fleet_pb2

CACHE = Cache[Plant]()


class PlantReader:
    """Converts what the plants share once, and each plant on demand or from the cache."""

    def __init__(self, fleet: fleet_pb2.Fleet) -> None:
        self.fleet, self._terms = fleet, fleet.settings
        self.settings, self._catalysts = _settings(fleet.settings), _catalysts(fleet)
        self.periods = read_periods(fleet.periods, fleet.settings)
        tables = {table.curve: table for table in fleet.curves}
        self._table_bytes = {name: table.SerializeToString() for name, table in tables.items()}
        self._table = cache(lambda name: read_table(tables[name]) if name in tables else None)
        self._shared_key = shared_key(fleet)
        self._start = self.settings.horizon_start.toordinal()
        self._kinds = {name: at for at, name in enumerate(self._catalysts.names)}

    def __getitem__(self, index: int) -> Plant:
        message = self.fleet.plants[index]
        # The key has the table's length, so that its bytes cannot be mistaken for the plant's.
        table = self._table_bytes.get(message.curve, b"")
        prefix = b"%b%d:%b" % (self._shared_key, len(table), table)
        if not (plant := CACHE.get(key := prefix + message.SerializeToString())):
            # A solve sends each plant with several plans, which share all else.
            bare_key = b"bare" + prefix + self._without_plan(message).SerializeToString()
            alike = CACHE.get(bare_key)
            plant = alike or self._read(message)
            listed = planned_outages(message, self._terms)
            plant = plant.with_outages(tuple([self._outage(o, plant.slots) for o in listed]))
            if CACHE.put(key, plant, _grown_bytes(plant)) and not alike:
                CACHE.put(bare_key, plant)
        return plant

    def _without_plan(self, message: fleet_pb2.Plant) -> fleet_pb2.Plant:
        bare = fleet_pb2.Plant()
        bare.CopyFrom(message)
        bare.ClearField("outages")
        if not self.settings.tail_only:  # otherwise the setpoints are its only levels
            bare.setpoint = bare.season_setpoint = ""
        return bare

    def _read(self, message: fleet_pb2.Plant) -> Plant:
        """The plant without its outages."""
        nox, hours_per_day = read_nox(message), 24 * PLANTS["operating_pct"].value_in(message) / 100
        settings, catalysts = self._own_settings(message), as_quoted(self._catalysts, message)
        slots = read_slots(
            message, catalysts, lambda day: (self._start - ordinal(day)) * hours_per_day
        )
        inlet, loads = nox.inlet_lb_per_mmbtu, read_loads(self.fleet.loads, message.loads)
        usual = periods.Segment(
            0,
            hours_per_day,
            message.min_removal_pct / 100,
            periods.outlet_share(message.max_nox_lb_per_mmbtu, inlet),
            loads=loads[USUAL],
            is_limited=not settings.tail_only,
        )
        own_periods = read_periods(message.periods, self._terms) if message.periods else ()
        fleet_periods = tuple(period.at_station(message.station) for period in self.periods)
        ranked = in_rank(fleet_periods, own_periods)
        days = settings.horizon_days, settings.end_day
        table = self._table(message.curve)
        copied = {field.name: field.value_in(message) for field in _copied(Plant)}
        return Plant(
            **copied | ({"max_cost_usd": math.inf} if settings.tail_only else {}),
            name=message.plant,
            arrivals=read_arrivals(message.stock, self._terms) if message.stock else (),
            module=message.module,
            mmbtu_per_h=message.capacity_mw * message.heat_rate_btu_per_kwh / 1000,
            inlet_ppm=nox.inlet_ppm,
            inlet_tons_per_h=nox.inlet_lb_per_h / LB_PER_TON,
            inlet_lb_per_mmbtu=inlet,
            min_avg_removal=message.min_avg_removal_pct / 100,
            max_avg_outlet=periods.outlet_share(message.max_avg_nox_lb_per_mmbtu, inlet),
            retires=settings.end_day < self.settings.end_day,
            levels=read_levels(message, self.fleet),
            mode_at=self._mode_maker(message, nox, table),
            table=table,
            slots=slots,
            outages=(),
            usual=usual,
            segments=tuple(periods.segments(usual, ranked, loads, inlet, *days)),
            own_periods=own_periods,
            fleet_periods=fleet_periods,
            catalysts=catalysts,
            settings=settings,
            averages_tail=True,
        )

    def _own_settings(self, plant: fleet_pb2.Plant) -> Settings:
        settings = self.settings
        if not plant.retirement_date:
            return settings
        days = ordinal(plant.retirement_date) - self._start
        return replace(
            settings,
            horizon_days=min(days, settings.horizon_days),
            end_day=min(days, settings.end_day),
            reserve_days=min(settings.reserve_days, max(0, days - settings.end_day)),
        )

    def _mode_maker(
        self, plant: fleet_pb2.Plant, nox: Nox, table: Table | None
    ) -> Callable[[float, Loads], Mode]:
        # These are read now, so that the closure holds no message.
        fixed_slip, most_ppm = self._terms.policy == fleet_pb2.POLICY_FIXED_SLIP, plant.max_slip_ppm
        source, scale = table or curve_name(plant), curve_scale(plant, nox.inlet_ppm)

        def mode_at(value: float, loads: Loads) -> Mode:
            pct, ppm = (nox.most_pct, value) if fixed_slip else (value, most_ppm)
            points = tuple(
                OperatingPoint(
                    make_curve(source, pct / 100, ppm, nox.inlet_ppm * band.inlet_nox),
                    scale * band.activity / band.flow,
                    band.inlet,
                    band.inlet_nox,
                )
                for band in loads.bands
                if band.ammonia
            )
            return Mode(pct / 100, ppm, loads, points)

        return mode_at

    def _outage(self, message: fleet_pb2.Outage, slots: Slots) -> Outage:
        work = tuple(self._work(each, slots) for each in message.work) if message.work else ()
        first, end = ordinal(message.start_date), ordinal(message.end_date)
        is_given = self.settings.tail_only and message.start_date < self._terms.horizon_end
        return Outage(first - self._start, end - self._start, message.locked or is_given, work)

    def _work(self, message: fleet_pb2.Work, slots: Slots) -> Work:
        is_change = message.action == fleet_pb2.ACTION_CHANGE
        return Work(slots.layers.index(message.layer), self._kinds[message.catalyst], is_change)


def _grown_bytes(plant: Plant) -> int:
    """An estimate of the memory that a short message can expand to, once every curve is made."""
    bands = sum(
        len(loads.bands) for loads in {plant.usual.loads, *(s.loads for s in plant.segments)}
    )
    periods_and_segments = len(plant.fleet_periods) + len(plant.own_periods) + len(plant.segments)
    layers = (1 + len(plant.slots)) * (1 + len(plant.catalysts.names))
    curve = 1200 + (plant.table.most_curve_bytes if plant.table else 0)
    packed = 3500 + 400 * len(plant.segments) + 100 * layers
    return 400 * periods_and_segments + 140 * layers + packed + plant.levels.size * bands * curve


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


def curve_scale(plant: fleet_pb2.Plant, inlet_ppm: float) -> float:
    """The factor on RP that makes a built-in curve pass through the vendor's design point."""
    if not plant.design_removal_pct or (name := curve_name(plant)) not in STAND_INS:
        return 1.0
    curve = make_curve(name, plant.design_removal_pct / 100, plant.max_slip_ppm, inlet_ppm)
    return curve.sag_rp / (plant.design_rp or plant.min_rp)


def make_curve(source: Table | str, target: float, slip_ppm: float, inlet_ppm: float) -> Curve:
    """The curve at one setpoint, from a vendor's table or from the name of a stand-in."""
    if isinstance(source, Table):
        return source.curve(target, slip_ppm, inlet_ppm)
    return STAND_INS[source](target, slip_ppm / inlet_ppm)


def read_table(message: fleet_pb2.CurveTable) -> Table:
    return Table(message.curve, [(p.rp, p.slip_ppm, p.removal_pct / 100) for p in message.points])


@cache
def _copied(model: Any) -> list[Field]:
    """The numeric input fields that a model class has as attributes of the same name."""
    table = {Plant: PLANTS, Settings: SETTINGS, Catalysts: CATALYSTS}[model]
    named = (table[field.name] for field in fields(model) if field.name in table)
    return [field for field in named if field.allowed or not isinstance(field.default, str)]


def _settings(message: fleet_pb2.Settings) -> Settings:
    return Settings(
        **{field.name: field.value_in(message) for field in _copied(Settings)},
        horizon_start=date.fromisoformat(message.horizon_start),
        horizon_days=ordinal(message.horizon_end) - ordinal(message.horizon_start),
        end_day=ordinal(tail_end(message)) - ordinal(message.horizon_start),
        tail_only=message.tail_only,
        oldest_first=message.change_rule == fleet_pb2.CHANGE_RULE_OLDEST,
    )


def _catalysts(fleet: fleet_pb2.Fleet) -> Catalysts:
    rows = fleet.catalysts
    copied = {field.name: tuple(map(field.value_in, rows)) for field in _copied(Catalysts)}
    return Catalysts(
        **copied | {"turnaround_days": tuple(row.turnaround_days * bool(row.uses) for row in rows)},
        uses=tuple(row.uses for row in rows),
        leaves=tuple(row.leaves for row in rows),
        names=tuple(row.catalyst for row in rows),
        activity=tuple((row.activity_pct or 100) / 100 for row in rows),
        life=tuple(row.life_pct / 100 for row in rows),
    )
