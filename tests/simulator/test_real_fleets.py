"""Both simulators against the oracle, on fleets with a tail, loads, permits, stock and the rest."""

import copy
import random
from functools import cache
from itertools import islice

import pytest

from denox.api.convert.batches import write_schedules
from denox.model.planning.schedules import LayerAction, Schedule
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads
from denox.simulator.batch.scores import score
from denox.simulator.results.plans import simulate
from denox.v1.plan_pb2 import LIMIT_STOCK, Limit
from denox.v1.simulator_pb2 import ScoreRequest, SimulateRequest
from tests import oracle
from tests.oracle.fleets import date_text
from tests.oracle.mixtures import fleet_of_kind, kinds_and_seeds
from tests.oracle.periods import USES, day_of, limits_of, spans
from tests.oracle.scoring import COSTS, MOMENT_LIMITS, Reactor
from tests.oracle.stock import move_numbers

STOCK_KINDS = ("own_slow", "own_tail", "chain", "wash", "spare", "same_day", "steep", "together")
CASES = kinds_and_seeds(1, 1)
CASES += [(f"stock {kind}", seed) for kind, seed in oracle.stock_kinds_and_seeds(2, STOCK_KINDS)]
SUMMED = ("cost_usd", *COSTS, "nox_removed_tons", "generation_mwh")
FIGURES = (*SUMMED, "nox_inlet_tons", "avg_removal_pct", "lowest_removal_pct", "avg_rp")
SCHEDULES = 6


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-6)


def random_schedule(rng, reactor):
    """Mostly the plant's own plan, which is near its limits. Its work fits the slots."""
    work, filled = [], [layer is not None for layer in reactor.start.layers]
    for number, stop in enumerate(reactor.stops):
        placed = [piece[:2] for piece in stop.pieces]
        if rng.random() < (0.6 if reactor.outages[stop.listed].assumed else 0.3):
            slots = rng.sample(range(len(filled)), min(len(filled), rng.choice([0, 1, 1, 2])))
            placed = [(slot, rng.randrange(len(reactor.catalysts))) for slot in slots]
        for slot, catalyst in sorted(placed):
            work.append(LayerAction(number, slot, catalyst, filled[slot]))
            filled[slot] = True
    return Schedule(rng.randrange(reactor.permit.levels**reactor.kinds_of_day), tuple(work))


@cache
def plans_of(kind, seed):
    """A fleet, some schedules for each plant, and each row of those as a fleet with its scores."""
    rng = random.Random(f"{kind} {seed}")
    shape = rng.choice([{}, {}, {"slots": rng.choice([3, 4, 9]), "outages": 3, "most": 10_000}])
    if kind.startswith("stock "):
        stock = oracle.STOCK_KINDS[kind.removeprefix("stock ")]
        shape = shape and {"slots": 3, "outages": 4}
        fleet = oracle.random_stock_fleet(rng.randrange(10**6), bind=False, **stock, **shape)
    else:
        fleet = fleet_of_kind(kind, seed, bind=False, **shape)
    reactors = [Reactor(fleet, plant) for plant in fleet.plants]
    batches = [[random_schedule(rng, each) for _ in range(SCHEDULES)] for each in reactors]
    plans = []
    for row in zip(*batches, strict=True):
        planned = copy.deepcopy(fleet)
        for index, schedule in enumerate(row):
            work = [action[:3] for action in schedule.work]
            planned.plants[index].CopyFrom(oracle.with_schedule(fleet, index, schedule[0], work))
        plans.append((planned, [oracle.score_plant(planned, plant) for plant in planned.plants]))
    return fleet, batches, plans


def simulated(kind, seed):
    for fleet, scores in plans_of(kind, seed)[2][::2]:
        yield fleet, scores, simulate(SimulateRequest(fleet=fleet), Deadline())


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_the_kernel_gives_the_oracles_figures_verdicts_and_shares(kind, seed):
    fleet, batches, plans = plans_of(kind, seed)
    request = ScoreRequest(fleet=fleet, batches=map(write_schedules, batches))
    limits = limits_of(spans(fleet.settings, fleet.periods))
    for index, found in enumerate(score(request, Threads(1), Deadline()).scores):
        true = [scores[index] for _, scores in plans]
        for name in (*FIGURES, *["total_usd"] * bool(fleet.settings.lookahead_years)):
            assert list(getattr(found, name)) == close([getattr(s, name) for s in true]), name
        for bits, each in zip(found.violations, true, strict=True):
            assert {name[6:] for name, bit in Limit.items() if bits >> bit & 1} == each.violations
        shares = [each.resources[at] for each in true for at, _ in limits]
        # A rate's share is a difference, of tons that are each good to about 1e-7.
        slack = 1e-7 * true[0].nox_inlet_tons
        assert list(found.period_shares) == pytest.approx(shares, rel=1e-6, abs=slack)
        if fleet.plants[index].module:
            assert_moves(fleet, found, true)
        else:
            assert not found.move_counts and not found.moves


def assert_moves(fleet, found, scores):
    codes = iter(found.moves)
    for count, true in zip(found.move_counts or [0] * len(scores), scores, strict=True):
        assert sorted(islice(codes, count)) == move_numbers(fleet, true.moves)


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_the_event_simulator_gives_the_oracles_figures_and_verdicts(kind, seed):
    for fleet, scores, plan in simulated(kind, seed):
        broken = {("", limit) for limit in oracle.fleet_violations(fleet, scores)}
        for planned, true in zip(plan.plants, scores, strict=True):
            broken |= {(planned.plant, limit) for limit in true.violations}
            for name in (*FIGURES, "tail_usd"):
                assert getattr(planned, name) == close(getattr(true, name)), name
            assert planned.tail.HasField("avg_removal_pct") == bool(true.tail.hours)
            if true.tail.hours:
                assert planned.tail.avg_removal_pct == close(true.tail.avg_removal_pct)
                assert planned.tail.lowest_removal_pct == close(true.tail.worst.removal_pct)
        for name in (*SUMMED, "tail_usd"):
            assert getattr(plan, name) == close(sum(getattr(s, name) for s in scores)), name
        assert {(v.plant, Limit.Name(v.limit)[6:]) for v in plan.violations} == broken
        assert {
            (v.module, v.plant, v.item): day_of(fleet.settings, v.date)
            for v in plan.violations
            if v.limit == LIMIT_STOCK
        } == oracle.fleet_shortages(fleet, scores)
        assert_periods(fleet, scores, plan)


def assert_periods(fleet, scores, plan):
    shared = spans(fleet.settings, fleet.periods)
    width, horizon_end = len(USES) * len(shared), day_of(fleet.settings, fleet.settings.horizon_end)
    listed = [("", span) for span in shared]
    uses = [sum(score.resources[at] for score in scores) for at in range(width)]
    for plant, true in zip(fleet.plants, scores, strict=True):
        listed += [(plant.plant, span) for span in spans(fleet.settings, plant.periods)]
        uses += true.resources[width:]
    for at, (period, (plant, span)) in enumerate(zip(plan.periods, listed, strict=True)):
        tons, usd, layers, _, mmbtu = uses[len(USES) * at :][: len(USES)]
        assert (period.plant, period.station, period.period) == (
            plant,
            span.period.station,
            span.name,
        )
        assert [period.start_date, period.end_date] == [
            date_text(span.days.start),
            date_text(span.days.stop),
        ]
        assert period.in_tail == (span.days.start >= horizon_end)
        assert [period.nox_emitted_tons, period.work_usd, period.layers] == close(
            [tons, usd, layers]
        )
        if period.HasField("max_avg_nox_lb_per_mmbtu"):
            assert period.heat_input_mmbtu == close(mmbtu)
            assert period.avg_nox_lb_per_mmbtu == close(mmbtu and 2000 * tons / mmbtu)


@pytest.mark.parametrize(("kind", "seed"), [case for case in CASES if case[0] in ("long", "all")])
def test_a_plan_lists_the_outages_of_its_tail_and_says_which_are_assumed(kind, seed):
    fleet = plans_of(kind, seed)[0]
    plan = simulate(SimulateRequest(fleet=fleet), Deadline())
    for plant, planned in zip(fleet.plants, plan.plants, strict=True):
        assert list(planned.tail.outages) == oracle.tail_outages(fleet.settings, plant)
        assert all(outage.start_date < fleet.settings.horizon_end for outage in planned.outages)


def test_the_schedules_both_break_and_meet_each_new_limit():
    scores = [s for case in CASES for _, row in plans_of(*case)[2] for s in row]
    broken = set().union(*(each.violations for each in scores))
    assert broken >= {*MOMENT_LIMITS, "PERIOD_RATE", "FLOOR", "RESERVE", "AVERAGE", "STOCK"}
    assert sum(not each.violations for each in scores) > len(scores) / 10
