"""Every allowed schedule of a plant, and every plan of a fleet."""

from collections import namedtuple
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from denox.v1 import fleet_pb2 as pb
from tests.oracle.periods import limit_name, limits_of, spans
from tests.oracle.permits import Permit
from tests.oracle.pool import (
    assignments,
    least_generation_mwh,
    on_timeline,
    own_timeline,
    timelines,
)
from tests.oracle.scoring import LayerAction, Reactor, at_least, at_most
from tests.oracle.stock import balance, module_moves, take_day
from tests.oracle.tail import with_outages

FIGURES = ("cost_usd", "nox_removed_tons", "generation_mwh", "avg_rp", "nox_inlet_tons")
_COLUMNS = ("total_usd", *FIGURES, "changed_outages")
_BURDENS = ("cost_usd", "changed_outages")
OBJECTIVES = {pb.OBJECTIVE_MAX_REMOVAL: "nox_removed_tons", pb.OBJECTIVE_MAX_RP: "avg_rp"}


class Schedule(NamedTuple):
    setpoint: int  # numbered as in ScheduleBatch
    work: tuple  # of (outage, slot, catalyst), numbered as in ScheduleBatch, in rising order
    cost_usd: float
    nox_removed_tons: float
    generation_mwh: float
    avg_rp: float
    nox_inlet_tons: float
    total_usd: float


# Its work counts outages along its timeline.
PooledSchedule = namedtuple("PooledSchedule", (*Schedule._fields, "timeline"))
# A schedule with every figure that couples plants. Its timeline is None unless outages are pooled.
FullSchedule = namedtuple(
    "FullSchedule", (*PooledSchedule._fields, "changed_outages", "resources", "moves")
)


@dataclass(frozen=True)
class Best:
    """The optimum that brute force finds. Its costs include the tail and the change penalty."""

    figure: str  # the objective's, such as "cost_usd"
    value: float
    values: np.ndarray  # the objective of each allowed plan that no other beats outright
    costs: np.ndarray

    @property
    def cost_usd(self):
        """The least cost of a best plan."""
        return self.cheapest_as_good_as(self.value)

    def cheapest_as_good_as(self, value, tolerance=1e-9):
        """The least cost of a plan as good, to a relative tolerance; infinite if there is none."""
        sign = -1 if self.figure == "cost_usd" else 1
        as_good = sign * self.values >= sign * value - tolerance * abs(value)
        return float(self.costs[as_good].min(initial=np.inf))


def schedules(fleet, plant_index):
    """Every Schedule within the plant's own limits. Its locked work is part of each."""
    return [schedule for schedule, _ in _scored(fleet, plant_index)]


def full_schedules(fleet, plant_index, timeline=None):
    """Every FullSchedule within the plant's own limits, on this timeline or its own outages."""
    own = own_timeline(fleet, plant_index)
    stops = Reactor(fleet, fleet.plants[plant_index]).stops[: len(own)]
    current = {(own[at], *piece[:2]) for at, stop in enumerate(stops) for piece in stop.pieces}
    moved = fleet if timeline is None else on_timeline(fleet, plant_index, timeline)
    taken, found = timeline or own, []
    for schedule, shared in _scored(moved, plant_index):
        work = {(taken[at], *piece) for at, *piece in schedule.work if at < len(taken)}
        changed = {outage for outage, _, _ in work ^ current}
        found.append(FullSchedule(*schedule, timeline, len(changed), *shared))
    return found


def _scored(fleet, plant_index):
    alone = pb.Fleet()
    alone.CopyFrom(fleet)
    del alone.plants[plant_index + 1 :], alone.plants[:plant_index]
    alone.ClearField("stock")
    for field in ("objective", "budget_usd", "min_generation_mwh", "min_fleet_removal_pct"):
        alone.settings.ClearField(field)
    for period in alone.periods:  # their limits are not the plant's, but a cap makes a season
        period.max_work_usd = period.max_layers = 0
        if period.HasField("max_nox_tons"):
            period.max_nox_tons = 0
    return _schedules(alone.SerializeToString())


def pooled_schedules(fleet, plant_index):
    """Every PooledSchedule within the plant's own limits, on each of its timelines."""
    return [
        PooledSchedule(*schedule, timeline)
        for timeline in sorted(timelines(fleet, plant_index))
        for schedule in schedules(on_timeline(fleet, plant_index, timeline), plant_index)
    ]


@lru_cache(maxsize=128)
def _schedules(serialized):
    fleet, found = pb.Fleet.FromString(serialized), []
    usual = Reactor(fleet, fleet.plants[0])
    for setpoint in range(usual.permit.levels**usual.kinds_of_day):
        reactor = Reactor(fleet, usual.plant, setpoints=usual.permit.setpoint_names(setpoint))
        for work, score in work_sequences(reactor, reactor.start, 0, ()):
            figures = (getattr(score, name) for name in (*FIGURES, "total_usd"))
            found.append((Schedule(setpoint, work, *figures), (score.resources, score.moves)))
    return found


def work_sequences(reactor, state, outage, work, tail_only=False):
    """Each way on from this state that breaks no limit, as its work and its Score.

    With `tail_only`, the limits that lie wholly in the horizon are set aside.
    """
    if state.violations or (state.horizon and state.horizon.violations and not tail_only):
        return
    if outage == len(reactor.stops):
        score = reactor.finish(state)
        if not (score.tail_violations if tail_only else score.violations):
            yield work, score
        return
    stop = reactor.stops[outage]
    state = reactor.run(state, stop.start)
    for pieces in [stop.pieces] if stop.locked else possible_work(reactor, state):
        done = tuple(sorted((outage, piece.slot, piece.catalyst) for piece in pieces))
        after = reactor.work(state, stop, pieces)
        yield from work_sequences(reactor, after, outage + 1, work + done, tail_only)


def possible_work(reactor, state):
    """Every set of pieces for an outage, from none up to as many as one may have."""
    for count in range(min(reactor.most_pieces, len(reactor.slots)) + 1):
        for slots in combinations(range(len(reactor.slots)), count):
            for catalysts in product(range(len(reactor.catalysts)), repeat=count):
                yield [
                    LayerAction(slot, catalyst, state.layers[slot] is not None)
                    for slot, catalyst in zip(slots, catalysts, strict=True)
                ]


def with_schedule(fleet, plant_index, setpoint, work):
    """A copy of the Plant message that holds this schedule as its plan.

    If the schedule works in an assumed outage, the copy lists those.
    """
    plant = pb.Plant()
    plant.CopyFrom(fleet.plants[plant_index])
    plant.setpoint, in_season = Permit(fleet, plant).setpoint_names(setpoint)
    plant.season_setpoint = "" if in_season == plant.setpoint else in_season
    reactor = Reactor(fleet, plant)
    if any(reactor.stops[outage].listed >= len(plant.outages) for outage, _, _ in work):
        plant = with_outages(fleet.settings, plant, reactor.outages)
    filled = {index for index, slot in enumerate(reactor.slots) if slot.catalyst}
    for stop in reactor.stops:
        if stop.listed < len(plant.outages):
            plant.outages[stop.listed].ClearField("work")
    for outage, slot, catalyst in sorted(work):
        plant.outages[reactor.stops[outage].listed].work.add(
            action=pb.ACTION_CHANGE if slot in filled else pb.ACTION_ADD,
            layer=reactor.slots[slot].layer,
            catalyst=fleet.catalysts[catalyst].catalyst,
        )
        filled.add(slot)
    return plant


def best_plan(fleet):
    """The Best on the fleet's objective, or None if no plan is allowed."""
    plans = allowed_plans(fleet)
    if not len(plans["cost_usd"]):
        return None
    figure = OBJECTIVES.get(fleet.settings.objective, "cost_usd")
    costs = plans["total_usd"] + fleet.settings.change_penalty_usd * plans["changed_outages"]
    values = costs if figure == "cost_usd" else plans[figure]
    value = values.min() if figure == "cost_usd" else values.max()
    return Best(figure, float(value), values, costs)


def allowed_plans(fleet, also=()):
    """Each figure of the plans within all limits, as an array.

    A plant's schedule is skipped only if another on its timeline matches or beats it in total cost,
    in the objective, in each figure that has a limit, and in those named in `also`.
    """
    settings, matter = fleet.settings, set(also)
    if settings.objective in OBJECTIVES:
        matter.add(OBJECTIVES[settings.objective])
    if (least_mwh := least_generation_mwh(fleet)) is not None:
        matter.add("generation_mwh")
    if settings.HasField("min_fleet_removal_pct"):
        matter.add("nox_removed_tons")
    if settings.HasField("budget_usd"):
        matter.add("cost_usd")
    if settings.change_penalty_usd:
        matter.add("changed_outages")
    plans = dict(zip(_COLUMNS, np.concatenate(list(_totals(fleet, matter))).T, strict=False))
    plans["avg_rp"] = plans["avg_rp"] / len(fleet.plants)
    plans["removal_pct"] = 100 * plans["nox_removed_tons"] / plans["nox_inlet_tons"]
    allowed = at_least(plans["removal_pct"], settings.min_fleet_removal_pct)
    if settings.HasField("budget_usd"):
        allowed &= at_most(plans["cost_usd"], settings.budget_usd)
    if least_mwh is not None:
        allowed &= at_least(plans["generation_mwh"], least_mwh)
    return {figure: column[allowed] for figure, column in plans.items()}


def stock_checks(fleet):
    """Each module, item and day on which some outage of the fleet could take a set."""
    starts = {stop.start for plant in fleet.plants for stop in Reactor(fleet, plant).stops}
    return sorted(
        {
            (plant.module, catalyst.uses, take_day(start, catalyst))
            for plant, catalyst, start in product(fleet.plants, fleet.catalysts, starts)
            if plant.module and catalyst.uses
        }
    )


def _totals(fleet, matter):
    """For each way to share out the outages: its plans within the limits on periods and stock.

    A plan's row has _COLUMNS, and then its use of each of those limits.
    """
    limits = limits_of(spans(fleet.settings, fleet.periods))
    checks = stock_checks(fleet)
    arrived = [balance(module_moves(fleet, module, ()), *when) for module, *when in checks]
    most = np.array([*(limit for _, limit in limits), *arrived])
    width = len(_COLUMNS) + len(most)
    less_is_better = np.zeros(width)
    less_is_better[len(_COLUMNS) :] = 1
    for figure in matter:
        less_is_better[_COLUMNS.index(figure)] = 1 if figure in _BURDENS else -1
    # A later plant can make up for an excess over a rate or a lack of sets, but for no other.
    signed = [limit_name(at) == "PERIOD_RATE" for at, _ in limits] + [True] * len(checks)
    most_so_far = np.where(signed, np.inf, most)

    @cache
    def rows(index, timeline):
        own = fleet.plants[index].module
        figures = [
            [
                *(getattr(s, name) for name in _COLUMNS),
                *(s.resources[at] for at, _ in limits),
                *(-balance(s.moves, *when) if module == own else 0 for module, *when in checks),
            ]
            for s in full_schedules(fleet, index, timeline)
        ]
        return _unbeaten(np.array(figures).reshape(-1, width), less_is_better)

    pooled = fleet.settings.outage_rule == pb.OUTAGE_RULE_POOLED
    for chosen in assignments(fleet) if pooled else [[None] * len(fleet.plants)]:
        totals = np.zeros((1, width))
        for index, timeline in enumerate(chosen):
            totals = (totals[:, None] + rows(index, timeline)[None, :]).reshape(-1, width)
            totals = totals[at_most(totals[:, len(_COLUMNS) :], most_so_far).all(axis=1)]
        yield totals[at_most(totals[:, len(_COLUMNS) :], most).all(axis=1)]


def _unbeaten(rows, signs):
    rows, kept = rows[rows[:, 0].argsort()], []
    while len(rows):
        kept.append(rows[0])
        rows = rows[(rows * signs < rows[0] * signs).any(axis=1)]
    return np.array(kept).reshape(-1, len(signs))
