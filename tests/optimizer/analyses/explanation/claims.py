"""What an explanation must satisfy, held against every plan of the fleet."""

import copy
import math
from functools import lru_cache
from itertools import product

import numpy as np
import pytest

from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from tests import oracle
from tests.optimizer.analyses.diagnosis.changes import changed
from tests.oracle.brute_force import FIGURES, OBJECTIVES, work_sequences
from tests.oracle.periods import PERIOD_LIMITS, limits_of, spans
from tests.oracle.pool import own_timeline
from tests.oracle.scoring import Reactor, at_least, at_most

_FIELDS = {
    plan_pb2.LIMIT_FLOOR: ("min_removal_pct", "max_nox_lb_per_mmbtu"),
    plan_pb2.LIMIT_RESERVE: ("reserve_days",),
    plan_pb2.LIMIT_AVERAGE: (),
    plan_pb2.LIMIT_PLANT_BUDGET: ("max_cost_usd",),
    plan_pb2.LIMIT_CHANGE_RULE: ("change_rule",),
    plan_pb2.LIMIT_LEAD_TIME: ("lead_days",),
}
_OF_PERIODS = {plan_pb2.LIMIT_PERIOD_EMISSIONS + n: field for n, field in enumerate(PERIOD_LIMITS)}


class Plans:
    """Every plan within the plants' own limits. Its cost in `totals` has the penalty in it."""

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
        self.totals["cost_usd"] = self.cost + settings.change_penalty_usd * changes
        limits = limits_of(spans(settings, fleet.periods))
        resources = [
            sum(s.resources[at] for s, _ in plan) for plan in self.plans for at, _ in limits
        ]
        shape = len(self.plans), len(limits)
        self.kept = at_most(np.reshape(resources, shape), np.array([most for _, most in limits]))
        share = 100 * self.tons / self.totals["nox_inlet_tons"]
        least_mwh = oracle.least_generation_mwh(fleet) or -math.inf
        self.at_any_cost = at_least(share, settings.min_fleet_removal_pct)
        self.at_any_cost &= at_least(self.totals["generation_mwh"], least_mwh)
        budget = settings.budget_usd if settings.HasField("budget_usd") else math.inf
        self.but_for_periods = self.at_any_cost & at_most(self.cost, budget)
        self.at_any_cost &= self.kept.all(axis=1)
        self.allowed = self.but_for_periods & self.at_any_cost

    def _schedules(self, at, timeline):
        """Each with the dates and layers of its work."""
        pool = oracle.pool_of(self.fleet)
        layers = sorted(slot.layer for slot in self.fleet.plants[at].slots)
        return [
            (s, {(pool[timeline[o]][1].start_date, layers[slot]) for o, slot, _ in s.work})
            for s in oracle.full_schedules(self.fleet, at, timeline)
        ]

    def without(self, plant, excluded):
        at = [each.plant for each in self.fleet.plants].index(plant)
        return self.allowed & np.array([not plan[at][1] & excluded for plan in self.plans], bool)


def plans_of(fleet):
    return _plans_of(fleet.SerializeToString())


@lru_cache(maxsize=8)
def _plans_of(serialized):
    return Plans(fleet_pb2.Fleet.FromString(serialized))


def exclusions_of(fleet, response, reason):
    """The dates and layers that `without` and `without_substitute` may not work on."""
    plant = next(plant for plant in fleet.plants if plant.plant == reason.plant)
    date, layer = reason.piece.start_date, reason.piece.work.layer
    same = [r for r in response.work if (r.plant, r.piece.start_date) == (reason.plant, date)]
    others = {r.piece.work.layer for r in same} - {layer}
    return {(date, layer)}, {(date, s.layer) for s in plant.slots if s.layer not in others}


def assert_true_claims(fleet, response):
    """For a gap of 0, however early it stopped."""
    plans, best = plans_of(fleet), response.best.plan
    for reason in (reason for reason in response.work if not reason.locked):
        both = reason.without, reason.without_substitute
        for answer, excluded in zip(both, exclusions_of(fleet, response, reason), strict=True):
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
    for at, reason in enumerate(response.plants):
        _assert_gains(fleet, at, best.plants[at], reason, plans)


def _assert_best(answer, best, plans, chosen, figure):
    sign = 1 if figure == "cost_usd" else -1
    values = sign * plans.totals[figure]
    least = values[chosen].min(initial=math.inf)
    if answer.status == solve_pb2.STATUS_INFEASIBLE:
        assert not chosen.any()
    if answer.HasField("bound"):
        assert sign * answer.bound <= least + 1e-7 * abs(least)
    if answer.HasField("cost_usd"):
        same = np.isclose(plans.cost, answer.cost_usd, rtol=1e-7)
        assert (chosen & same & np.isclose(plans.tons, answer.nox_removed_tons, rtol=1e-7)).any()
        assert answer.extra_usd == pytest.approx(answer.cost_usd - best.cost_usd, abs=1e-3)
    usd = answer.cost_usd + plans.fleet.settings.change_penalty_usd * answer.changed_outages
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
        for period, field in product(relaxed.periods, PERIOD_LIMITS):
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
    del alone.plants[at + 1 :], alone.plants[:at], alone.plants[0].outages[:]
    alone.plants[0].outages.extend(planned.outages)
    scale = plans.sign / (len(fleet.plants) if plans.figure == "avg_rp" else 1)
    penalty_usd = fleet.settings.change_penalty_usd * (plans.figure == "cost_usd")
    current = _pieces(Reactor(fleet, fleet.plants[at]))

    def value(figures, pieces):
        changes = len({days for days, _, _ in pieces ^ current})
        return scale * getattr(figures, plans.figure) + penalty_usd * changes

    def least(limit=None, period=""):
        return min(value(*each) for each in _scores(alone, limit, period))

    own, periods = least(), alone.plants[0].periods
    named = [(limit, "") for limit in _FIELDS]
    named += [(n, p.period) for p in periods for n, f in _OF_PERIODS.items() if p.HasField(f)]
    floors = [p for p in [*periods, *alone.periods] if p.min_removal_pct or p.max_nox_lb_per_mmbtu]
    named += [(plan_pb2.LIMIT_FLOOR, period.period) for period in floors]
    gains = {name: own - least(*name) for name in named}
    slack = 3e-7 * abs(own) + 1e-12
    held_back = value(planned, _pieces(Reactor(alone, alone.plants[0]))) - own
    for gain in reason.gains:
        true = gains.pop((gain.limit, gain.period), held_back)
        assert gain.gain <= true + slack
        assert not gain.HasField("most_gain") or true <= gain.most_gain + slack
    if reason.proven:
        listed = {(gain.limit, gain.period): gain.gain for gain in reason.gains}
        driving = listed.get((reason.driver, reason.driver_period), 0)
        assert driving >= max([0, *gains.values(), *listed.values()]) - slack


def _pieces(reactor):
    return {((s.start, s.end), *piece[:2]) for s in reactor.stops for piece in s.pieces}


class _WithNoAverage(Reactor):
    def finish(self, state):
        score = super().finish(state)
        return score._replace(violations=set(score.violations) - {"AVERAGE"})


def _scores(alone, limit, period):
    """Each schedule within all limits but that one, with its pieces. The setpoints stay."""
    variant = copy.deepcopy(alone)
    plant, holders = variant.plants[0], [variant.plants[0], variant.settings, *variant.catalysts]
    if period:
        holders = [p for p in [*plant.periods, *variant.periods] if p.period == period]
    for holder in holders:
        for field, _ in holder.ListFields():
            if field.name in _FIELDS.get(limit, ()):
                holder.ClearField(field.name)
            elif field.name == _OF_PERIODS.get(limit):
                setattr(holder, field.name, 10**9)
    kind = _WithNoAverage if limit == plan_pb2.LIMIT_AVERAGE else Reactor
    usual = Reactor(variant, plant)
    days = [(stop.start, stop.end) for stop in usual.stops]
    for setpoint in range(usual.permit.levels**usual.kinds_of_day):
        reactor = kind(variant, plant, setpoints=usual.permit.setpoint_names(setpoint))
        for work, score in work_sequences(reactor, reactor.start, 0, ()):
            yield score, {(days[outage], slot, catalyst) for outage, slot, catalyst in work}
