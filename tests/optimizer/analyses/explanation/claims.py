"""What an explanation must satisfy, held against every plan of the fleet."""

import copy
import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest

from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from tests import oracle
from tests.optimizer.analyses.diagnosis.changes import changed
from tests.oracle.brute_force import FIGURES, OBJECTIVES, work_sequences
from tests.oracle.periods import PERIOD_LIMITS, RATE, limits_of, spans
from tests.oracle.pool import own_timeline
from tests.oracle.scoring import MOMENT_LIMITS, Reactor, at_least, at_most

_FIELDS = {
    plan_pb2.LIMIT_FLOOR: ("min_removal_pct", "max_nox_lb_per_mmbtu"),
    plan_pb2.LIMIT_RESERVE: ("reserve_days",),
    plan_pb2.LIMIT_AVERAGE: ("min_avg_removal_pct", RATE),
    plan_pb2.LIMIT_PLANT_BUDGET: ("max_cost_usd",),
    plan_pb2.LIMIT_CHANGE_RULE: ("change_rule",),
    plan_pb2.LIMIT_LEAD_TIME: ("lead_days", "turnaround_days"),
    **{plan_pb2.Limit.Value(f"LIMIT_{name}"): row[:1] for name, row in MOMENT_LIMITS.items()},
}
_OF_PERIODS = {plan_pb2.LIMIT_PERIOD_EMISSIONS + n: field for n, field in enumerate(PERIOD_LIMITS)}
_OF_PERIODS[plan_pb2.LIMIT_PERIOD_RATE] = RATE


class Excluded(NamedTuple):
    pieces: set  # of a date and a layer
    but: int = 0  # so many of them are allowed all the same


class Plans:
    """Every plan within the plants' own limits. Its cost in `totals` has the tail and penalty."""

    def __init__(self, fleet):
        self.fleet, self.figure = fleet, OBJECTIVES.get(fleet.settings.objective, "cost_usd")
        self.sign = 1 if self.figure == "cost_usd" else -1
        plants = range(len(fleet.plants))
        pooled = fleet.settings.outage_rule == fleet_pb2.OUTAGE_RULE_POOLED
        own = [[own_timeline(fleet, at) for at in plants]]
        self.plans = [
            plan
            for timelines in (oracle.assignments(fleet) if pooled else own)
            for plan in product(*(self._schedules(at, timelines[at]) for at in plants))
        ]
        figures = np.array([[schedule[2:7] for schedule, _ in plan] for plan in self.plans])
        totals = figures.reshape(-1, len(plants), len(FIGURES)).sum(axis=1)
        self.totals = dict(zip(FIGURES, totals.T, strict=True))
        self.totals["avg_rp"] = self.totals["avg_rp"] / len(plants)
        self.cost, self.tons = self.totals["cost_usd"], self.totals["nox_removed_tons"]
        settings = fleet.settings
        changes = np.array([sum(s.changed_outages for s, _ in plan) for plan in self.plans])
        self.with_tail = np.array([sum(s.total_usd for s, _ in plan) for plan in self.plans])
        self.totals["cost_usd"] = self.with_tail + settings.change_penalty_usd * changes
        limits = limits_of(spans(settings, fleet.periods))
        resources = [
            sum(s.resources[at] for s, _ in plan) for plan in self.plans for at, _ in limits
        ]
        shape = len(self.plans), len(limits)
        self.kept = at_most(np.reshape(resources, shape), np.array([most for _, most in limits]))
        share = 100 * self.tons / self.totals["nox_inlet_tons"]
        least_mwh = oracle.least_generation_mwh(fleet) or -math.inf
        self.at_any_cost = at_least(share, settings.min_fleet_removal_pct)
        if any(catalyst.uses for catalyst in fleet.catalysts):
            short = (oracle.fleet_shortages(fleet, [s for s, _ in plan]) for plan in self.plans)
            self.at_any_cost &= np.array([not each for each in short], bool)
        self.at_any_cost &= at_least(self.totals["generation_mwh"], least_mwh)
        budget = settings.budget_usd if settings.HasField("budget_usd") else math.inf
        self.but_for_periods = self.at_any_cost & at_most(self.cost, budget)
        self.at_any_cost &= self.kept.all(axis=1)
        self.allowed = self.but_for_periods & self.at_any_cost

    def _schedules(self, at, timeline):
        """Each with the dates and layers of its work in the horizon."""
        pool = oracle.pool_of(self.fleet)
        layers = sorted(slot.layer for slot in self.fleet.plants[at].slots)
        dates = dict(enumerate(pool[number][1].start_date for number in timeline))
        return [
            (s, {(dates[o], layers[slot]) for o, slot, _ in s.work if o in dates})
            for s in oracle.full_schedules(self.fleet, at, timeline)
        ]

    def without(self, plant, excluded):
        at = [each.plant for each in self.fleet.plants].index(plant)
        keeps_to_it = [len(plan[at][1] & excluded.pieces) <= excluded.but for plan in self.plans]
        return self.allowed & np.array(keeps_to_it, bool)


def plans_of(fleet):
    return _plans_of(fleet.SerializeToString())


@lru_cache(maxsize=8)
def _plans_of(serialized):
    return Plans(fleet_pb2.Fleet.FromString(serialized))


def exclusions_of(fleet, response, reason):
    """The work that `without`, `without_substitute` and `without_layer` may not do."""
    plant = next(plant for plant in fleet.plants if plant.plant == reason.plant)
    date, layer = reason.piece.start_date, reason.piece.work.layer
    same = [r for r in response.work if (r.plant, r.piece.start_date) == (reason.plant, date)]
    others = {r.piece.work.layer for r in same} - {layer}
    every = {(date, slot.layer) for slot in plant.slots}
    substitutes = every - {(date, other) for other in others}
    return Excluded({(date, layer)}), Excluded(substitutes), Excluded(every, len(others))


def assert_true_claims(fleet, response):
    """For a gap of 0, however early it stopped."""
    plans, best = plans_of(fleet), response.best.plan
    for reason in (reason for reason in response.work if not reason.locked):
        every = reason.without, reason.without_substitute, reason.without_layer
        for answer, excluded in zip(every, exclusions_of(fleet, response, reason), strict=True):
            chosen = plans.without(reason.plant, excluded)
            _assert_best(answer, best, plans, chosen, plans.figure)
            if answer.obstacles and response.complete:
                _assert_obstacles(fleet, answer.obstacles, reason.plant, excluded)
    for step in response.more_removal:
        enough = plans.tons >= (best.nox_removed_tons + step.asked_tons) * (1 - 1e-9)
        _assert_best(step.cheapest, best, plans, plans.at_any_cost & enough, "cost_usd")
    assert len(response.periods) == plans.kept.shape[1] or not response.complete
    for at, reason in enumerate(response.periods):
        others = np.delete(plans.kept, at, axis=1).all(axis=1)
        _assert_best(reason.without, best, plans, plans.but_for_periods & others, plans.figure)
        assert reason.used <= reason.allowed * (1 + 1e-7)
    for reason in response.stock:
        _assert_worth_of_a_set(fleet, reason, best)
    for at, reason in enumerate(response.plants):
        _assert_gains(fleet, at, best.plants[at], reason, plans)


def _assert_worth_of_a_set(fleet, reason, best):
    more = copy.deepcopy(fleet)
    owner = next((plant for plant in more.plants if plant.plant == reason.plant), more)
    owner.stock.add(module=reason.module, item=reason.item, sets=1)
    plans = plans_of(more)
    _assert_best(reason.with_one_more, best, plans, plans.allowed, plans.figure)
    without, with_it = (oracle.best_plan(each).value for each in (fleet, more))
    gain, slack = plans.sign * (without - with_it), 1e-7 * abs(without)
    assert reason.gain <= gain + slack
    assert not reason.HasField("most_gain") or gain <= reason.most_gain + slack
    assert reason.most_gain == reason.gain or not reason.with_one_more.proven_cheapest


def _with_ample_stock(fleet, plants):
    for plant, catalyst in product(plants, fleet.catalysts):
        if catalyst.uses:
            owner = fleet if plant.module else plant
            owner.stock.add(module=plant.module, item=catalyst.uses, sets=99)


def _assert_best(answer, best, plans, chosen, figure):
    sign = 1 if figure == "cost_usd" else -1
    values = sign * plans.totals[figure]
    total_usd, best_usd = answer.cost_usd + answer.tail_usd, best.cost_usd + best.tail_usd
    least = values[chosen].min(initial=math.inf)
    if answer.status == solve_pb2.STATUS_INFEASIBLE:
        assert not chosen.any()
    if answer.HasField("bound"):
        assert sign * answer.bound <= least + 1e-7 * abs(least)
    if answer.HasField("cost_usd"):
        same = np.isclose(plans.cost, answer.cost_usd, rtol=1e-7)
        same &= np.isclose(plans.with_tail, total_usd, rtol=1e-7)
        assert (chosen & same & np.isclose(plans.tons, answer.nox_removed_tons, rtol=1e-7)).any()
        assert answer.extra_usd == pytest.approx(total_usd - best_usd, abs=1e-3)
        assert answer.extra_tail_usd == pytest.approx(answer.tail_usd - best.tail_usd, abs=1e-3)
    usd = total_usd + plans.fleet.settings.change_penalty_usd * answer.changed_outages
    if answer.status == solve_pb2.STATUS_OPTIMAL:
        assert (usd if sign == 1 else -getattr(answer, figure)) == pytest.approx(least, 1e-7)
    if answer.proven_cheapest:
        as_good = chosen & (values <= least + 1e-12 * abs(least))
        assert usd <= plans.totals["cost_usd"][as_good].min() * (1 + 1e-7)


def _assert_obstacles(fleet, obstacles, plant, excluded):
    """With the proposed changes a plan respects the exclusions. With 1 % less, none does."""
    relaxed = changed(fleet, obstacles)
    alone = obstacles[0].plant or obstacles[0].limit in _FIELDS
    if alone:
        _with_ample_stock(relaxed, [each for each in relaxed.plants if each.module])
        for period, field in product(relaxed.periods, _OF_PERIODS.values()):
            if period.HasField(field):
                setattr(period, field, 10**9)
        relaxed.settings.ClearField("budget_usd")
        relaxed.settings.min_generation_mwh = relaxed.settings.min_fleet_removal_pct = 0
    if fleet.settings.outage_rule != fleet_pb2.OUTAGE_RULE_POOLED or not alone:
        assert plans_of(relaxed).without(plant, excluded).any()
    assert not plans_of(changed(fleet, obstacles, obstacles[-1])).without(plant, excluded).any()


def _assert_gains(fleet, at, planned, reason, plans):
    alone = copy.deepcopy(fleet)
    alone.settings.ClearField("outage_rule")
    del alone.plants[:]
    outages = [*planned.outages, *planned.tail.outages]
    alone.plants.append(oracle.with_outages(fleet.settings, fleet.plants[at], outages))
    scale = plans.sign / (len(fleet.plants) if plans.figure == "avg_rp" else 1)
    penalty_usd = fleet.settings.change_penalty_usd * (plans.figure == "cost_usd")
    current = _pieces(Reactor(fleet, fleet.plants[at]))

    def value(figures, pieces):
        changes = len({days for days, _, _ in pieces ^ current})
        figure = "total_usd" if plans.figure == "cost_usd" else plans.figure
        return scale * getattr(figures, figure) + penalty_usd * changes

    def least(limit=None, period=""):
        return min(value(*each) for each in _scores(alone, limit, period))

    own, periods = least(), alone.plants[0].periods
    named = [(limit, "") for limit in _FIELDS]
    named += [(plan_pb2.LIMIT_STOCK, "")] * (not alone.plants[0].module)
    named += [(n, p.period) for p in periods for n, f in _OF_PERIODS.items() if p.HasField(f)]
    floors = [p for p in [*periods, *alone.periods] if p.min_removal_pct or p.max_nox_lb_per_mmbtu]
    named += [(plan_pb2.LIMIT_FLOOR, period.period) for period in floors]
    gains = {name: own - least(*name) for name in named}
    slack = 3e-7 * abs(own) + 1e-12
    as_planned = copy.deepcopy(alone.plants[0])
    as_planned.setpoint, as_planned.season_setpoint = planned.setpoint, planned.season_setpoint
    held_back = value(oracle.score_plant(alone, as_planned), _pieces(Reactor(alone, as_planned)))
    held_back -= own
    for gain in reason.gains:
        true = gains.pop((gain.limit, gain.period), held_back)
        assert gain.gain <= true + slack
        assert not gain.HasField("most_gain") or true <= gain.most_gain + slack
    if reason.proven:
        listed = {(gain.limit, gain.period): gain.gain for gain in reason.gains}
        driving = listed.get((reason.driver, reason.driver_period), 0)
        assert driving >= max([0, *listed.values()]) - slack
        assert max(gains.values(), default=0) <= slack, "a limit that binds is not listed"


def _pieces(reactor):
    stops = (stop for stop in reactor.stops if stop.start < reactor.days)
    return {((s.start, s.end), *piece[:2]) for s in stops for piece in s.pieces}


def _scores(alone, limit, period):
    """Each schedule within all limits but that one, with its pieces in the horizon.

    The setpoints and the curve stay as they are.
    """
    variant = copy.deepcopy(alone)
    plant, holders = variant.plants[0], [variant.plants[0], variant.settings, *variant.catalysts]
    if plant.design_removal_pct:
        plant.design_rp = plant.design_rp or plant.min_rp
    if period:
        holders = [p for p in [*plant.periods, *variant.periods] if p.period == period]
    pinned = variant.SerializeToString()
    if limit == plan_pb2.LIMIT_STOCK:
        _with_ample_stock(variant, [plant])
    for holder in holders:
        for field, _ in holder.ListFields():
            if field.name in _FIELDS.get(limit, ()):
                holder.ClearField(field.name)
            elif field.name == _OF_PERIODS.get(limit):
                setattr(holder, field.name, 10**9)
    return _every_score(pinned, variant.SerializeToString())


@lru_cache(maxsize=16)  # a limit that the plant does not have changes nothing
def _every_score(*serialized):
    given, variant = map(fleet_pb2.Fleet.FromString, serialized)
    usual, found = Reactor(given, given.plants[0]), []
    days = dict(enumerate((s.start, s.end) for s in usual.stops if s.start < usual.days))
    for setpoint in range(usual.permit.levels**usual.kinds_of_day):
        names = usual.permit.setpoint_names(setpoint)
        names = [repr(usual.permit.low) if name == "low" else name for name in names]
        reactor = Reactor(variant, variant.plants[0], setpoints=names)
        for work, score in work_sequences(reactor, reactor.start, 0, ()):
            found.append((score, {(days[at], *piece) for at, *piece in work if at in days}))
    return found
