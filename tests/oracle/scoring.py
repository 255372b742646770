"""One plant, taken through its calendar a run and an outage at a time."""

import math
from itertools import pairwise
from typing import NamedTuple

from denox.v1 import fleet_pb2 as pb
from tests.oracle.chemistry import integral, rp_after, run_integrals, unremoved_hours
from tests.oracle.periods import PERIOD_LIMITS, day_of, limits_of, spans
from tests.oracle.permits import Permit


def at_least(figure, limit):
    return figure >= limit - 1e-9 * abs(limit)


def at_most(figure, limit):
    return figure <= limit + 1e-9 * abs(limit)


class Score(NamedTuple):
    cost_usd: float
    work_usd: float
    reagent_usd: float
    fan_usd: float
    lost_power_usd: float
    allowance_usd: float
    nox_removed_tons: float
    nox_inlet_tons: float
    generation_mwh: float
    avg_removal_pct: float
    lowest_removal_pct: float
    avg_rp: float
    reserve_removal_pct: float  # when the reserve ends
    violations: frozenset  # names such as "FLOOR"
    resources: tuple  # tons, dollars and layers in each span: the fleet's, and then the plant's own


class LayerAction(NamedTuple):
    slot: int  # by rising layer
    catalyst: int
    change: bool


class Stop(NamedTuple):
    """An outage that touches the horizon."""

    start: int
    end: int
    locked: bool
    pieces: tuple
    listed: int  # its index in Plant.outages


class Day(NamedTuple):
    """The conditions that apply to a plant on one day."""

    hours: float
    control: tuple
    floor_pct: float
    usd_per_ton: float


class State(NamedTuple):
    layers: tuple  # for each slot: None, or a catalyst's index and its age in hours
    resources: tuple
    day: int = 0
    hours: float = 0.0
    removal_hours: float = 0.0
    rp_hours: float = 0.0
    lowest_removal: float = math.inf
    work_usd: float = 0.0
    reagent_usd: float = 0.0
    fan_usd: float = 0.0
    lost_power_usd: float = 0.0
    allowance_usd: float = 0.0
    lost_mwh: float = 0.0
    violations: frozenset = frozenset()


class Reactor:
    """A plant at low or high, or at two named `setpoints`: outside the season and in it."""

    def __init__(self, fleet, plant, high=False, setpoints=None):
        self.settings, self.catalysts, self.plant = fleet.settings, list(fleet.catalysts), plant
        settings = self.settings
        self.slots = sorted(plant.slots, key=lambda slot: slot.layer)
        self.hours_per_day = 24 * (plant.operating_pct or 100) / 100
        retires = self._day(plant.retirement_date) if plant.retirement_date else math.inf
        self.days = min(self._day(settings.horizon_end), retires)
        self.reserve_days = min(settings.reserve_days, retires - self.days)
        given = settings.HasField("max_layers_per_outage")
        self.most_pieces = settings.max_layers_per_outage if given else 1

        self.permit = Permit(fleet, plant)
        self.tons_per_hour = self.permit.lb_per_h / 2000
        setpoints = setpoints or ["high" if high else "low"] * 2
        self.control, self.season_control = map(self.permit.control, setpoints)
        shared, own = spans(settings, fleet.periods), spans(settings, plant.periods)
        self.spans, self._shared = shared + own, 3 * len(shared)
        self._own_limits = limits_of(own)
        self._edges = sorted({day for s in self.spans for day in (s.days.start, s.days.stop)})
        self._days = {}

        self.start = State(tuple(map(self._first_layer, self.slots)), (0,) * 3 * len(self.spans))
        stops = (self._stop(outage, listed) for listed, outage in enumerate(plant.outages))
        self.stops = sorted(stop for stop in stops if stop.end > 0 and stop.start < self.days)

    @property
    def kinds_of_day(self):
        """2 if some days are in the season and some are not, else 1."""
        season = [span.days for span in self.spans if _is_season(span.period)]
        firsts = [day for day in (0, *self._edges) if day < self.days]
        return len({any(day in days for days in season) for day in firsts})

    def on(self, day):
        if day not in self._days:
            periods = [span.period for span in self.spans if day in span.days]
            hours = [24 * p.operating_pct / 100 for p in periods if p.HasField("operating_pct")]
            self._days[day] = Day(
                [self.hours_per_day, *hours][-1],
                self.season_control if any(map(_is_season, periods)) else self.control,
                max(map(self.permit.floor_pct_of, [self.plant, *periods])),
                sum(period.allowance_usd_per_ton for period in periods),
            )
        return self._days[day]

    def run(self, state, until):
        if until <= state.day:
            return state
        cuts = [state.day, *(day for day in self._edges if state.day < day < until), until]
        for first, end in pairwise(cuts):
            state = self._run_evenly(state, self.on(math.floor(first)), end)
        return state

    def rp(self, state):
        return rp_after(self._decays(state.layers), 0)

    def _run_evenly(self, state, day, until):
        hours = (until - state.day) * day.hours
        if not hours:
            return state._replace(day=until)
        decays, settings = self._decays(state.layers), self.settings
        rate = -math.log(self._discount(1 / day.hours))
        removal, rp, ammonia = run_integrals(day.control, decays, hours, rate)
        ammonia_usd = ammonia * self.tons_per_hour * 17.031 / 46.0055 * settings.ammonia_usd_per_ton
        fan_mwh = len(decays) * self.plant.fan_kw_per_layer / 1000
        fan_mwh *= integral(lambda hour: math.exp(-rate * hour), hours)
        discount = self._discount(state.day)
        lowest = day.control.removal(rp_after(decays, hours))
        holds = at_least(100 * lowest, day.floor_pct)
        priced_usd = day.usd_per_ton * self.tons_per_hour * discount
        priced_usd = priced_usd and priced_usd * unremoved_hours(day.control, decays, hours, rate)
        return state._replace(
            layers=tuple(layer and (layer[0], layer[1] + hours) for layer in state.layers),
            resources=self._tallied(
                state, state.day, ((hours - removal) * self.tons_per_hour, 0, 0)
            ),
            allowance_usd=state.allowance_usd + priced_usd,
            day=until,
            hours=state.hours + hours,
            removal_hours=state.removal_hours + removal,
            rp_hours=state.rp_hours + rp,
            lowest_removal=min(state.lowest_removal, lowest),
            reagent_usd=state.reagent_usd + ammonia_usd * discount,
            fan_usd=state.fan_usd + fan_mwh * settings.electricity_usd_per_mwh * discount,
            violations=state.violations if holds else state.violations | {"FLOOR"},
        )

    def work(self, state, stop, pieces):
        layers, usd, days = list(state.layers), 0.0, 0.0
        for slot, index, change in pieces:
            catalyst, volume = self.catalysts[index], self.slots[slot].volume_m3
            usd += catalyst.price_usd_per_m3 * volume + catalyst.labor_usd
            usd += self.settings.disposal_usd_per_m3 * volume if change else 0
            days += catalyst.work_days
            layers[slot] = (index, 0.0)
        overrun_days = max(0, days - (stop.end - stop.start))
        lost_mwh = overrun_days * self.on(max(0, stop.start)).hours * self.plant.capacity_mw
        lost_usd = lost_mwh * self.settings.electricity_usd_per_mwh
        return state._replace(
            layers=tuple(layers),
            resources=self._tallied(state, stop.start, (0, usd, len(pieces))),
            day=stop.end,
            work_usd=state.work_usd + usd * self._discount(stop.start),
            lost_mwh=state.lost_mwh + lost_mwh,
            lost_power_usd=state.lost_power_usd + lost_usd * self._discount(stop.start),
            violations=state.violations | self._broken_rules(state.layers, stop, pieces),
        )

    def finish(self, state):
        """Runs on to the horizon's end."""
        state, plant = self.run(state, self.days), self.plant
        costs = state.work_usd, state.reagent_usd, state.fan_usd, state.lost_power_usd
        costs += (state.allowance_usd,)
        average_pct = 100 * state.removal_hours / state.hours
        reserve_hours = self.reserve_days * self.hours_per_day
        control = self.on(self.days - 1).control
        last_pct = 100 * control.removal(rp_after(self._decays(state.layers), reserve_hours))
        broken = {
            "RESERVE": reserve_hours > 0 and not at_least(last_pct, self.permit.floor_pct),
            "AVERAGE": not at_least(average_pct, self.permit.average_pct),
            "PLANT_BUDGET": plant.HasField("max_cost_usd")
            and not at_most(sum(costs), plant.max_cost_usd),
        }
        return Score(
            sum(costs),
            *costs,
            nox_removed_tons=state.removal_hours * self.tons_per_hour,
            nox_inlet_tons=state.hours * self.tons_per_hour,
            generation_mwh=state.hours * plant.capacity_mw - state.lost_mwh,
            avg_removal_pct=average_pct,
            lowest_removal_pct=100 * state.lowest_removal,
            avg_rp=state.rp_hours / state.hours,
            reserve_removal_pct=last_pct,
            violations=state.violations
            | _names(broken)
            | _over(self._own_limits, state.resources[self._shared :]),
            resources=state.resources,
        )

    def _tallied(self, state, day, amounts):
        resources = list(state.resources)
        for at, span in enumerate(self.spans):
            if span.days.start <= day < span.days.stop:
                for kind, amount in enumerate(amounts):
                    resources[3 * at + kind] += amount
        return tuple(resources)

    def _broken_rules(self, layers, stop, pieces):
        oldest_rule = self.settings.change_rule == pb.CHANGE_RULE_OLDEST
        broken = {
            "SLOT": len({piece.slot for piece in pieces}) < len(pieces)
            or any(piece.change != (layers[piece.slot] is not None) for piece in pieces),
            "OUTAGE_UNDER_WAY": stop.start < 0 and pieces,
            "LAYERS_PER_OUTAGE": not stop.locked and len(pieces) > self.most_pieces,
            "LEAD_TIME": not stop.locked
            and any(max(0, stop.start) < self.catalysts[p.catalyst].lead_days for p in pieces),
            "CHANGE_RULE": not stop.locked and oldest_rule and not _takes_oldest(layers, pieces),
        }
        return _names(broken)

    def _decays(self, layers):
        decays = []
        for slot, layer in zip(self.slots, layers, strict=True):
            if layer is not None:
                catalyst, age_hours = self.catalysts[layer[0]], layer[1]
                k0 = (self.plant.rp_factor or 1) * slot.k0_m_per_h * catalyst.activity_pct / 100
                fresh = k0 * slot.volume_m3 * slot.area_m2_per_m3 / self.plant.flue_gas_nm3_per_h
                rate = 1 / (slot.decay_hours * catalyst.life_pct / 100)
                rate -= math.log(1 - slot.blockage_pct_per_1000h / 100) / 1000
                decays.append((fresh * math.exp(-rate * age_hours), rate))
        return tuple(decays)

    def _day(self, text):
        return day_of(self.settings, text)

    def _discount(self, day):
        return (1 + self.settings.discount_rate_pct / 100) ** (-day / 365.25)

    def _catalyst(self, name):
        return [catalyst.catalyst for catalyst in self.catalysts].index(name)

    def _first_layer(self, slot):
        if not slot.catalyst:
            return None
        if slot.HasField("age_hours"):
            return self._catalyst(slot.catalyst), slot.age_hours
        return self._catalyst(slot.catalyst), -self._day(slot.installed) * self.hours_per_day

    def _stop(self, outage, listed):
        layers = [slot.layer for slot in self.slots]
        pieces = tuple(
            LayerAction(
                layers.index(w.layer), self._catalyst(w.catalyst), w.action == pb.ACTION_CHANGE
            )
            for w in outage.work
        )
        start, end = self._day(outage.start_date), self._day(outage.end_date)
        return Stop(start, end, outage.locked, pieces, listed)


def _is_season(period):
    return period.HasField("max_nox_tons") or period.HasField("allowance_usd_per_ton")


def _over(limits, resources):
    names = list(PERIOD_LIMITS.values())
    return {names[at % 3] for at, limit in limits if not at_most(resources[at], limit)}


def _names(broken):
    return frozenset(name for name, is_broken in broken.items() if is_broken)


def _takes_oldest(layers, pieces):
    ages = {slot: layer[1] for slot, layer in enumerate(layers) if layer is not None}
    empty = [slot for slot in reversed(range(len(layers))) if slot not in ages]
    # Whether a piece has the right action for its slot is left to the SLOT limit.
    changed = {piece.slot for piece in pieces if piece.slot in ages}
    added = {piece.slot for piece in pieces} - changed
    due = set()
    for _ in changed:
        slot = max(slot for slot, age in ages.items() if age >= max(ages.values()) - 1e-6)
        due.add(slot)
        del ages[slot]
    return changed == due and added == set(empty[: len(added)])


def reactor_of(fleet, plant):
    """At the setpoints that the Plant message holds."""
    usual = plant.setpoint or "low"
    return Reactor(fleet, plant, setpoints=(usual, plant.season_setpoint or usual))


def score_plant(fleet, plant):
    """The Score of the work and setpoint that the Plant message holds."""
    reactor = reactor_of(fleet, plant)
    state = reactor.start
    for stop in reactor.stops:
        state = reactor.work(reactor.run(state, stop.start), stop, stop.pieces)
    return reactor.finish(state)


def fleet_violations(fleet, scores):
    """The names of the fleet-wide limits broken, given a Score or Schedule for each plant."""
    settings = fleet.settings
    cost, generation, removed, inlet = (
        sum(getattr(score, figure) for score in scores)
        for figure in ("cost_usd", "generation_mwh", "nox_removed_tons", "nox_inlet_tons")
    )
    broken = {
        "FLEET_BUDGET": settings.HasField("budget_usd") and not at_most(cost, settings.budget_usd),
        "GENERATION": settings.HasField("min_generation_mwh")
        and not at_least(generation, settings.min_generation_mwh),
        "FLEET_REMOVAL": not at_least(100 * removed / inlet, settings.min_fleet_removal_pct),
    }
    limits = limits_of(spans(settings, fleet.periods))
    return _names(broken) | _over(
        limits, {at: sum(s.resources[at] for s in scores) for at, _ in limits}
    )
