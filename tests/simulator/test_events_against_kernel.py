"""The event simulator (Simulate) and the kernel (Score) share no arithmetic, and must agree."""

import random
from functools import cache

import pytest

from denox.api.convert.batches import write_schedules
from denox.api.convert.plants import read_plants, work_message
from denox.api.convert.tail import list_assumed_outages, planned_outages
from denox.model import costs, limits
from denox.model.calendar import Work
from denox.model.planning.schedules import LayerAction, Schedule
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads
from denox.simulator.batch.scores import score
from denox.simulator.results.plans import simulate
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Limit
from denox.v1.simulator_pb2 import ScoreRequest, Scores, SimulateRequest
from tests import oracle

SEEDS = oracle.seeds(40)
SCHEDULES = 20  # enough for the kernel to share their prefixes
NOT_FIGURES = {"violations", "traces", "changed_outages", "period_shares", "total_usd"}
NOT_FIGURES |= {"move_counts", "moves"}
FIGURES = sorted(set(Scores.DESCRIPTOR.fields_by_name) - NOT_FIGURES)


def random_fleet(rng, seed):
    """One plant. Every second has a vendor's curve, and every third is strained.

    Half of them may have a tail, loads and layer limits.
    """
    shape = {"outages": rng.randint(1, 5), "slots": rng.choice([2, 3, 4, 9, 12])}
    always = ["tables"] * (seed % 2)
    make = oracle.random_period_fleet
    if seed % 4 < 2:
        make, always = oracle.random_real_fleet, [*always, "rates"]
    fleet = make(seed, always, bind=False, plants=1, **shape)
    if seed % 3 == 0:
        fleet.settings.discount_rate_pct = rng.choice([0, 90])
        fleet.plants[0].max_slip_ppm *= rng.choice([1, 10])
        for slot in fleet.plants[0].slots:
            slot.decay_hours *= rng.choice([0.03, 0.2, 1, 50])
            slot.k0_m_per_h *= rng.choice([0.2, 1, 4])
    return fleet


def random_schedule(rng, plant):
    """Mostly the plant's own plan, which is near its limits. The rest may break any rule."""
    work, filled = [], set(plant.slots.filled.nonzero()[0].tolist())
    for number, outage in enumerate(plant.outages):
        placed = [(each.slot, each.catalyst) for each in outage.work]
        if rng.random() < 0.4:
            slots = rng.choices(range(len(plant.slots)), k=rng.choice([0, 1, 1, 2, 4]))
            placed = [(slot, rng.randrange(len(plant.catalysts.names))) for slot in slots]
        for slot, catalyst in sorted(placed):
            change = (slot in filled) != (rng.random() < 0.03)
            work.append(LayerAction(number, slot, catalyst, change))
            filled.add(slot)
    return Schedule(rng.choice(plant.setpoints), tuple(work))


def with_schedule(fleet, plant, schedule):
    planned = Fleet()
    planned.CopyFrom(fleet)
    message = planned.plants[0]
    list_assumed_outages(message, planned.settings)
    message.setpoint, message.season_setpoint = plant.levels.names(schedule.setpoint)
    for number, outage in enumerate(planned_outages(message, planned.settings)):
        del outage.work[:]
        own = [Work(*action[1:]) for action in schedule.work if action.outage == number]
        outage.work.extend(work_message(plant, work) for work in own)
    return planned


@cache
def both_results(seed):
    """The kernel's scores of a batch, and the event simulator's plan for each of its schedules."""
    rng = random.Random(seed)
    fleet = random_fleet(rng, seed)
    (plant,) = read_plants(fleet)
    schedules = [random_schedule(rng, plant) for _ in range(SCHEDULES)]
    request = ScoreRequest(fleet=fleet, batches=[write_schedules(schedules)])
    (scores,) = score(request, Threads(1), Deadline()).scores
    fleets = [with_schedule(fleet, plant, schedule) for schedule in schedules]
    return scores, [simulate(SimulateRequest(fleet=each), Deadline()) for each in fleets]


def plants_violations(plan):
    return {Limit.Name(violation.limit) for violation in plan.violations if violation.plant}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_figure_agrees(seed):
    scores, plans = both_results(seed)
    for name in FIGURES:
        expected = [getattr(plan.plants[0], name) for plan in plans]
        assert list(getattr(scores, name)) == pytest.approx(expected, rel=1e-7, abs=1e-6), name
    totals = [plan.cost_usd + plan.tail_usd for plan in plans if plan.HasField("tail")]
    assert list(scores.total_usd) == pytest.approx(totals, rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_limit_gets_the_same_verdict(seed):
    scores, plans = both_results(seed)
    for bits, plan in zip(scores.violations, plans, strict=True):
        broken = {name for name, number in Limit.items() if bits >> number & 1}
        assert broken == plants_violations(plan)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_shares_in_the_fleets_period_limits_agree(seed):
    scores, plans = both_results(seed)
    expected = [
        limit.share_in(period)
        for plan in plans
        for period in plan.periods
        for limit in limits.PERIOD_LIMITS
        if not period.plant and period.HasField(limit.field)
    ]
    slack = 1e-6 + 1e-8 * scores.nox_inlet_tons[0]  # a rate's share is a difference of tons
    assert list(scores.period_shares) == pytest.approx(expected, rel=1e-7, abs=slack)


def test_the_seeds_meet_every_limit_and_cost_term():
    results = [both_results(seed) for seed in range(40)]
    verdicts = [plants_violations(plan) for _, plans in results for plan in plans]
    table = limits.PLANT_LIMITS + limits.WORK_LIMITS + limits.PERIOD_LIMITS
    assert set().union(*verdicts) == {limit.id for limit in table} and not all(verdicts)
    for name in (*costs.COSTS, "period_shares"):
        assert any(any(getattr(scores, name)) for scores, _ in results), name
