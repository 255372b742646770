"""One plant, taken through its calendar a run and an outage at a time."""

import math
from itertools import pairwise
from typing import NamedTuple

from denox.v1 import fleet_pb2 as pb
from tests.oracle.chemistry import decayed_hours, rp_after, run_integrals, unremoved_hours
from tests.oracle.conditions import Moment, day_under, is_season, moment_of
from tests.oracle.layers import layer_of
from tests.oracle.periods import (
    USES,
    day_of,
    lasting_limits_of,
    limit_name,
    limits_of,
    spans,
    tail_end,
)
from tests.oracle.permits import Permit
from tests.oracle.stock import (
    arrivals,
    first_tail_takes,
    module_moves,
    modules_of,
    moves_of,
    notice_days,
    shortages,
)
from tests.oracle.tail import assumed_outages

COSTS = ("work_usd", "reagent_usd", "fan_usd", "lost_power_usd", "allowance_usd")


def at_least(figure, limit):
    return figure >= limit - 1e-9 * abs(limit)


def at_most(figure, limit):
    return figure <= limit + 1e-9 * abs(limit)


# The limits that hold at every moment, but the floor: a field of Plant, and one of Moment.
MOMENT_LIMITS = {
    "MIN_RP": ("min_rp", "rp", at_least),
    "ROLLING_RATE": ("max_30day_nox_lb_per_mmbtu", "nox_lb_per_mmbtu", at_most),
    "SO2_CONVERSION": ("max_so2_conversion_pct", "so2_conversion_pct", at_most),
    "PRESSURE_DROP": ("max_pressure_drop_pa", "pressure_drop_pa", at_most),
    "HG_OXIDATION": ("min_hg_oxidation_pct", "hg_oxidation_pct", at_least),
}


class Score(NamedTuple):
    """Its figures are of the horizon, unless they say otherwise."""

    cost_usd: float
    work_usd: float
    reagent_usd: float
    fan_usd: float
    lost_power_usd: float
    allowance_usd: float
    tail_usd: float
    total_usd: float
    nox_removed_tons: float
    nox_inlet_tons: float
    generation_mwh: float
    avg_removal_pct: float
    lowest_removal_pct: float
    avg_rp: float
    avg_outlet_nox_ppm: float
    reserve_removal_pct: float  # when the reserve ends, even one of no days
    horizon: "State"  # as the horizon ends
    tail: "State"  # as the tail ends
    worst: Moment  # over the horizon, the tail and the reserve
    violations: frozenset  # names such as "FLOOR"
    tail_violations: frozenset  # those of them that do not lie wholly in the horizon
    resources: tuple  # the USES of each span: the fleet's, and then the plant's own
    moves: tuple  # the sets that its work takes and leaves, in the horizon and the tail


class LayerAction(NamedTuple):
    slot: int  # by rising layer
    catalyst: int
    change: bool


class Stop(NamedTuple):
    """An outage that touches the horizon, or starts in the tail."""

    start: int
    end: int
    locked: bool
    pieces: tuple
    listed: int  # its index in Plant.outages, which those that are assumed continue


class State(NamedTuple):
    """From `hours` on, its fields are of the horizon so far, and start again with the tail."""

    layers: tuple  # for each slot: None, or a catalyst's index and its age in hours
    resources: tuple
    day: int = 0
    moves: tuple = ()
    horizon: "State | None" = None  # in the tail: the state in which the horizon ended
    hours: float = 0.0
    flow_hours: float = 0.0  # the hours at full load that pass as much flue gas
    rp_hours: float = 0.0
    inlet_tons: float = 0.0
    removed_tons: float = 0.0
    generation_mwh: float = 0.0
    work_usd: float = 0.0
    reagent_usd: float = 0.0
    fan_usd: float = 0.0
    lost_power_usd: float = 0.0
    allowance_usd: float = 0.0
    worst: Moment = Moment()
    violations: frozenset = frozenset()

    @property
    def avg_removal_pct(self):
        return 100 * self.removed_tons / self.inlet_tons

    @property
    def cost_usd(self):
        return sum(getattr(self, name) for name in COSTS)


class Reactor:
    """A plant at low or high, or at two named `setpoints`: outside the season and in it."""

    def __init__(self, fleet, plant, high=False, setpoints=None):
        self.settings, self.catalysts, self.plant = fleet.settings, list(fleet.catalysts), plant
        settings = self.settings
        self.slots = sorted(plant.slots, key=lambda slot: slot.layer)
        self.kinds = [[layer_of(plant, s, each) for each in self.catalysts] for s in self.slots]
        self.hours_per_day = 24 * (plant.operating_pct or 100) / 100
        retires = self._day(plant.retirement_date) if plant.retirement_date else math.inf
        self.days = min(self._day(settings.horizon_end), retires)
        self.days_with_tail = min(self._day(tail_end(settings)), retires)
        self.reserve_days = min(settings.reserve_days, retires - self.days_with_tail)
        given = settings.HasField("max_layers_per_outage")
        self.most_pieces = settings.max_layers_per_outage if given else 1

        self.permit = Permit(fleet, plant)
        self.tons_per_hour = self.permit.lb_per_h / 2000
        self.setpoints = setpoints or ["high" if high else "low"] * 2
        self.control = self.permit.control(self.setpoints[0])
        self._moment_limits = [
            (name, getattr(plant, field), figure, holds)
            for name, (field, figure, holds) in MOMENT_LIMITS.items()
            if plant.HasField(field)
        ]
        shared, own = spans(settings, fleet.periods), spans(settings, plant.periods)
        self.spans, self._shared = shared + own, len(USES) * len(shared)
        self._own_limits, self._lasting = limits_of(own), lasting_limits_of(settings, own)
        # The spans that hold for this plant, by rising rank.
        self._holding = [at for at, span in enumerate(shared) if not span.period.station]
        if plant.station:
            self._holding += [
                at for at, s in enumerate(shared) if s.period.station == plant.station
            ]
        self._holding += range(len(shared), len(self.spans))
        edges = {day for span in self.spans for day in (span.days.start, span.days.stop)}
        self._edges, self._days, self._conditions = sorted({*edges, self.days}), {}, {}

        layers = tuple(map(self._first_layer, self.slots))
        self.start = State(layers, (0,) * len(USES) * len(self.spans))
        self.outages = [*plant.outages, *assumed_outages(settings, plant)]
        stops = (self._stop(outage, listed) for listed, outage in enumerate(self.outages))
        self.stops = sorted(s for s in stops if s.end > 0 and s.start < self.days_with_tail)

    @property
    def kinds_of_day(self):
        """2 if some days are in the season and some are not, else 1."""
        return len(
            {self._setpoint_on(day) for day in (0, *self._edges) if day < self.days_with_tail}
        )

    def on(self, day):
        if day not in self._days:
            self._days[day] = self._under(self._spans_on(day), self._setpoint_on(day))
        return self._days[day]

    def run(self, state, until):
        if until <= state.day:
            return state
        cuts = [state.day, *(day for day in self._edges if state.day < day < until), until]
        for first, end in pairwise(cuts):
            state = self._run_evenly(self.in_part(state, first), self.on(math.floor(first)), end)
        return state

    def rp(self, state):
        return rp_after(self._decays(state.layers), 0)

    def moment(self, layers, day):
        """The Moment of these layers under the conditions of a Day."""
        in_place = [
            (kinds[layer[0]], self.catalysts[layer[0]], layer[1])
            for kinds, layer in zip(self.kinds, layers, strict=True)
            if layer is not None
        ]
        return moment_of(self.permit, day, in_place)

    def _run_evenly(self, state, day, until):
        hours = (until - state.day) * day.hours
        if not hours:
            return state._replace(day=until)
        decays, settings = self._decays(state.layers, day.wear), self.settings
        rate, discount = -math.log(self._discount(1 / day.hours)), self._discount(state.day)
        removed, ammonia, priced = self._tons(day, decays, hours, rate)
        inlet = hours * day.inlet_tons * self.tons_per_hour
        ammonia_usd = ammonia * 17.031 / 46.0055 * settings.ammonia_usd_per_ton
        fan_mwh = len(decays) * self.plant.fan_kw_per_layer / 1000 * day.fan
        fan_mwh *= decayed_hours(((1, rate),), hours)
        layers = _aged(state.layers, hours * day.wear)
        # Nothing improves as layers age, so the last moment is the worst.
        last = self.moment(layers, day)
        mmbtu = hours * day.flow * self.permit.mmbtu_per_h
        return State(
            layers,
            self._tallied(state, state.day, tons=inlet - removed, mmbtu=mmbtu),
            until,
            state.moves,
            state.horizon,
            hours=state.hours + hours,
            flow_hours=state.flow_hours + hours * day.flow,
            rp_hours=state.rp_hours + decayed_hours(decays, hours),
            inlet_tons=state.inlet_tons + inlet,
            removed_tons=state.removed_tons + removed,
            generation_mwh=state.generation_mwh + hours * day.output * self.plant.capacity_mw,
            work_usd=state.work_usd,
            reagent_usd=state.reagent_usd + ammonia_usd * discount,
            fan_usd=state.fan_usd + fan_mwh * settings.electricity_usd_per_mwh * discount,
            lost_power_usd=state.lost_power_usd,
            allowance_usd=state.allowance_usd + priced * day.usd_per_ton * discount,
            worst=state.worst.worst(last),
            violations=state.violations | self._broken_at(last, day, "FLOOR"),
        )

    def _tons(self, day, decays, hours, rate):
        """Of NOx: removed, matched by ammonia, and emitted at a price. The last two discounted."""
        removed = ammonia = priced = 0.0
        for band in day.bands:
            tons_per_hour = band.load.tons * self.tons_per_hour
            if not band.load.ammonia:
                priced += tons_per_hour * decayed_hours(((1, rate),), hours)
                continue
            run = band.control, tuple((band.scale * rp, fall) for rp, fall in decays), hours, rate
            removal_hours, ammonia_hours = run_integrals(*run)
            removed += tons_per_hour * removal_hours
            ammonia += tons_per_hour * ammonia_hours
            priced += day.usd_per_ton and tons_per_hour * unremoved_hours(*run)
        return removed, ammonia, priced

    def work(self, state, stop, pieces):
        state = self.in_part(state, stop.start)
        layers, usd, days = list(state.layers), 0.0, 0.0
        moves = list(state.moves)
        for slot, index, change in pieces:
            out = self.kinds[slot][layers[slot][0]] if layers[slot] else self.slots[slot]
            usd += self.kinds[slot][index].usd
            pulled = self.catalysts[layers[slot][0]] if change and layers[slot] else None
            if change and not (pulled and pulled.leaves):
                usd += self.settings.disposal_usd_per_m3 * out.volume_m3
            moves += moves_of(stop.start, self.catalysts[index], pulled)
            days += self.catalysts[index].work_days
            layers[slot] = (index, 0.0)
        overrun_days, day = max(0, days - (stop.end - stop.start)), self.on(max(0, stop.start))
        lost_mwh = overrun_days * day.hours * day.output * self.plant.capacity_mw
        lost_usd = lost_mwh * self.settings.electricity_usd_per_mwh
        paid_usd = usd * self._escalation(stop.start)
        return state._replace(
            layers=tuple(layers),
            resources=self._tallied(state, stop.start, usd=paid_usd, layers=len(pieces)),
            day=stop.end,
            moves=tuple(moves),
            work_usd=state.work_usd + usd * self._discount(stop.start),
            generation_mwh=state.generation_mwh - lost_mwh,
            lost_power_usd=state.lost_power_usd + lost_usd * self._discount(stop.start),
            violations=state.violations | self.broken_rules(state.layers, stop, pieces),
        )

    def finish(self, state):
        """Runs on to the end of the tail, and of the reserve."""
        tail = self.in_part(self.run(state, self.days_with_tail), self.days)
        horizon, plant, own = tail.horizon, self.plant, tail.resources[self._shared :]
        reserve, late = self._reserve(tail.layers)
        late |= tail.violations | self._broken_average(tail) | over(self._lasting, own)
        early = horizon.violations | self._broken_average(horizon) | over(self._own_limits, own)
        if plant.HasField("max_cost_usd") and not at_most(horizon.cost_usd, plant.max_cost_usd):
            early |= {"PLANT_BUDGET"}
        if not plant.module and (moves := [*arrivals(self.settings, plant.stock), *tail.moves]):
            early |= _names({"STOCK": shortages(moves)})
            late |= _names({"STOCK": shortages(moves, first_tail_takes([self]))})
        emitted_hours = (horizon.inlet_tons - horizon.removed_tons) / self.tons_per_hour
        return Score(
            horizon.cost_usd,
            *(getattr(horizon, name) for name in COSTS),
            tail_usd=tail.cost_usd,
            total_usd=horizon.cost_usd + tail.cost_usd,
            nox_removed_tons=horizon.removed_tons,
            nox_inlet_tons=horizon.inlet_tons,
            generation_mwh=horizon.generation_mwh,
            avg_removal_pct=horizon.avg_removal_pct,
            lowest_removal_pct=horizon.worst.removal_pct,
            avg_rp=horizon.rp_hours / horizon.hours,
            avg_outlet_nox_ppm=self.permit.ppm * emitted_hours / horizon.flow_hours,
            reserve_removal_pct=reserve.removal_pct,
            horizon=horizon,
            tail=tail,
            worst=horizon.worst.worst(tail.worst).worst(reserve if self.reserve_days else Moment()),
            violations=early | late,
            tail_violations=late,
            resources=tail.resources,
            moves=tail.moves,
        )

    def avg_nox_lb_per_mmbtu(self, state):
        emitted_lb = 2000 * (state.inlet_tons - state.removed_tons)
        return emitted_lb / (state.flow_hours * self.permit.mmbtu_per_h)

    def in_part(self, state, day):
        """The state as it is, or with its totals started again if that day opens the tail."""
        if day < self.days or state.horizon:
            return state
        return State(state.layers, state.resources, state.day, state.moves, horizon=state)

    def _reserve(self, layers):
        """Its last Moment, and the limits that this breaks."""
        last_day = self.days_with_tail - 1
        day = self._under((), self._setpoint_on(last_day))
        last = self.moment(
            _aged(layers, self.reserve_days * day.hours * self.on(last_day).wear), day
        )
        return last, self._broken_at(last, day, "RESERVE") if self.reserve_days else frozenset()

    def _broken_at(self, moment, day, floor_name):
        broken = {
            name
            for name, limit, figure, holds in self._moment_limits
            if not holds(getattr(moment, figure), limit)
        }
        for band in day.bands:
            if band.load.ammonia and not at_least(100 * band.removal(moment.rp), band.floor_pct):
                broken.add(floor_name)
        return frozenset(broken)

    def _broken_average(self, state):
        if not state.hours:
            return frozenset()
        needed = self.permit.average_pct_at(
            state.inlet_tons / self.tons_per_hour / state.flow_hours
        )
        return _names({"AVERAGE": not at_least(state.avg_removal_pct, needed or 0)})

    def _spans_on(self, day):
        return tuple(at for at in self._holding if day in self.spans[at].days)

    def _setpoint_on(self, day):
        """1 in the season, and 0 outside it."""
        return int(any(is_season(self.spans[at].period) for at in self._spans_on(day)))

    def _under(self, held, setpoint):
        if (held, setpoint) not in self._conditions:
            periods = [self.spans[at].period for at in held]
            self._conditions[held, setpoint] = day_under(
                self.permit, periods, self.setpoints[setpoint]
            )
        return self._conditions[held, setpoint]

    def _tallied(self, state, day, tons=0, usd=0, layers=0, mmbtu=0):
        resources = list(state.resources)
        for at in self._holding:
            span = self.spans[at]
            if span.days.start <= day < span.days.stop:
                allowed = span.period.max_avg_nox_lb_per_mmbtu * (1 + 1e-9) * mmbtu / 2000
                for kind, amount in enumerate((tons, usd, layers, tons - allowed, mmbtu)):
                    resources[len(USES) * at + kind] += amount
        return tuple(resources)

    def broken_rules(self, layers, stop, pieces):
        oldest_rule = self.settings.change_rule == pb.CHANGE_RULE_OLDEST
        broken = {
            "SLOT": len({piece.slot for piece in pieces}) < len(pieces)
            or any(piece.change != (layers[piece.slot] is not None) for piece in pieces),
            "OUTAGE_UNDER_WAY": stop.start < 0 and pieces,
            "LAYERS_PER_OUTAGE": not stop.locked and len(pieces) > self.most_pieces,
            "LEAD_TIME": not stop.locked
            and any(max(0, stop.start) < notice_days(self.catalysts[p.catalyst]) for p in pieces),
            "CHANGE_RULE": not stop.locked and oldest_rule and not _takes_oldest(layers, pieces),
        }
        return _names(broken)

    def _decays(self, layers, wear=1):
        decays = []
        for kinds, layer in zip(self.kinds, layers, strict=True):
            if layer is not None:
                kind, age_hours = kinds[layer[0]], layer[1]
                decays.append((kind.rp * math.exp(-kind.rate * age_hours), kind.rate * wear))
        return tuple(decays)

    def _day(self, text):
        return day_of(self.settings, text)

    def _escalation(self, day):
        return (1 + self.settings.escalation_pct / 100) ** (day / 365.25)

    def _discount(self, day):
        """The present value of buying on that day what costs a dollar on day 0."""
        return self._escalation(day) / (1 + self.settings.discount_rate_pct / 100) ** (day / 365.25)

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


def _aged(layers, hours):
    return tuple(layer and (layer[0], layer[1] + hours) for layer in layers)


def over(limits, resources):
    """The names of those limits on periods that these resources break."""
    return {limit_name(at) for at, limit in limits if not at_most(resources[at], limit)}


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
        "STOCK": any(shortages(module_moves(fleet, name, scores)) for name in modules_of(fleet)),
    }
    limits = limits_of(spans(settings, fleet.periods))
    return _names(broken) | over(
        limits, {at: sum(s.resources[at] for s in scores) for at, _ in limits}
    )
