import json
import math
import random

import numpy as np
import pytest

from denox.api.convert.batches import write_schedules
from denox.api.convert.fleets import outages_in_horizon
from denox.files import read_fleet
from denox.model.planning.schedules import LayerAction, Schedule
from denox.v1 import plan_pb2
from denox.v1.simulator_pb2 import ScoreRequest, SimulateRequest
from tests import oracle

FIGURES = [
    "cost_usd",
    "work_usd",
    "reagent_usd",
    "fan_usd",
    "lost_power_usd",
    "nox_removed_tons",
    "nox_inlet_tons",
    "generation_mwh",
    "avg_removal_pct",
    "lowest_removal_pct",
    "avg_rp",
]


def random_schedule(fleet, rng):
    """Work that fits the slots, but may break any other limit."""
    plant = fleet.plants[0]
    slots = sorted(plant.slots, key=lambda slot: slot.layer)
    filled, work = [bool(slot.catalyst) for slot in slots], []
    for number, outage in enumerate(outages_in_horizon(plant, fleet.settings)):
        if outage.start_date >= fleet.settings.horizon_start:
            for slot in sorted(rng.sample(range(len(slots)), rng.choice([0, 0, 1, 1, 2]))):
                work.append(
                    LayerAction(number, slot, rng.randrange(len(fleet.catalysts)), filled[slot])
                )
                filled[slot] = True
    return Schedule(rng.randrange(2), tuple(work))


def strain(fleet, rng):
    """Push a plant to where a fixed quadrature rule would fail."""
    plant = fleet.plants[0]
    plant.inlet_nox_ppm = rng.choice([1.5, 8, 30, 900])
    fleet.settings.discount_rate_pct = rng.choice([0, 90])
    for slot in plant.slots:
        slot.decay_hours *= rng.choice([0.03, 0.2, 1, 50])
        slot.k0_m_per_h *= rng.choice([0.2, 1, 4])


@pytest.mark.parametrize("strained", [False, True])
@pytest.mark.parametrize("seed", oracle.seeds(30))
def test_scores_equal_adaptive_quadrature(services, seed, strained):
    rng, fleet = random.Random(seed), oracle.random_fleet(seed, plants=1, outages=4)
    if strained:
        strain(fleet, rng)
    schedules = [random_schedule(fleet, rng) for _ in range(8)]
    request = ScoreRequest(fleet=fleet, batches=[write_schedules(schedules)])
    (scores,) = services.simulator.Score(request, timeout=60).scores
    for at, (setpoint, work, _) in enumerate(schedules):
        plant = oracle.with_schedule(fleet, 0, setpoint, [piece[:3] for piece in work])
        expected = oracle.score_plant(fleet, plant)
        for figure in FIGURES:
            wanted = pytest.approx(getattr(expected, figure), rel=1e-7, abs=1e-9)
            assert getattr(scores, figure)[at] == wanted, figure
        broken = {name for name, bit in plan_pb2.Limit.items() if scores.violations[at] >> bit & 1}
        assert broken == {f"LIMIT_{name}" for name in expected.violations}


def test_a_batch_of_several_chunks_keeps_its_order(services):
    rng, fleet = random.Random(1), oracle.random_fleet(1, plants=1, outages=4)
    schedules = [random_schedule(fleet, rng) for _ in range(7)]
    request = ScoreRequest(fleet=fleet, batches=[write_schedules(schedules * 3000)])
    costs = np.reshape(services.simulator.Score(request, timeout=60).scores[0].cost_usd, (-1, 7))
    assert len(set(costs[0])) > 1
    assert costs == pytest.approx(np.tile(costs[0], (3000, 1)), rel=1e-12)


def test_an_empty_reactor_removes_nothing_and_slips_at_its_limit(services, cases):
    fleet = read_fleet(cases / "one-plant")
    for slot in fleet.plants[0].slots:
        slot.catalyst = slot.installed = ""
    del fleet.plants[0].outages[:]
    plan = services.simulator.Simulate(SimulateRequest(fleet=fleet), timeout=60).plan
    ammonia_tons = plan.plants[0].nox_inlet_tons * 4 / 260 * 17.031 / 46.0055
    assert plan.nox_removed_tons == pytest.approx(0, abs=1e-6)
    assert plan.cost_usd == pytest.approx(ammonia_tons * 600)


def test_every_violation_is_reported_in_words(services, cases):
    request = SimulateRequest(fleet=read_fleet(cases / "broken"))
    violations = services.simulator.Simulate(request, timeout=60).plan.violations
    said = {(v.plant, plan_pb2.Limit.Name(v.limit)[6:]): v.message for v in violations}
    expected = json.loads((cases / "broken" / "expected.json").read_text())["current_violations"]
    assert set(said) == set(map(tuple, expected))
    assert said["3", "FLOOR"].startswith("Plant 3 falls to 50.3 % removal on ")
    assert "2010-10-30" in said["5", "LAYERS_PER_OUTAGE"]


@pytest.mark.parametrize("curve", ["harmonic", "first_order"])
def test_the_trace_marks_the_moment_that_slip_reaches_its_limit(services, cases, curve):
    fleet = read_fleet(cases / "one-plant")
    plant = fleet.plants[0]
    plant.curve = curve
    del plant.outages[:], plant.slots[:3]
    plant.slots[0].installed, plant.slots[0].k0_m_per_h = "2010-01-01", 120
    fresh = 120 * 268.8 * 400 / 2_325_000
    rate = 1 / 38_000 - math.log(1 - 0.002) / 1000
    share, target = 4 / 260, 0.75
    needed = math.log(1 + target / share)
    if curve == "harmonic":
        needed = (needed - math.log(1 - target)) / 2
    day = math.log(fresh / needed) / rate / (24 * 0.9)

    request = SimulateRequest(fleet=fleet, trace=True)
    trace = services.simulator.Simulate(request, timeout=60).plan.plants[0].trace
    assert trace.slip_limit_days == pytest.approx([day], rel=1e-9)
    days, slip, removal = map(np.array, (trace.day, trace.slip_ppm, trace.removal_pct))
    assert trace.rp == pytest.approx(fresh * np.exp(-rate * 24 * 0.9 * days))
    assert (days[0], days[-1]) == (0, 1826) and np.diff(days).max() <= 30
    before, after = days < day - 1e-3, days > day + 1e-3
    assert (slip[before] < 4).all() and slip[~before] == pytest.approx(4)
    assert (removal[after] < 75).all() and removal[~after] == pytest.approx(75)


def test_slip_is_at_its_limit_from_the_start_if_no_rp_in_a_table_reaches_the_target(
    services, cases
):
    fleet = read_fleet(cases / "one-plant")
    plant, table = fleet.plants[0], fleet.curves.add(curve="weak")
    for rp in (0.01, 0.02):  # the reactor stays above both
        for slip_ppm in (1, 10):
            table.points.add(rp=rp, slip_ppm=slip_ppm, removal_pct=70)
    plant.curve, plant.min_removal_pct = "weak", 60
    del plant.outages[:]
    request = SimulateRequest(fleet=fleet, trace=True, events=True)
    scored = services.simulator.Simulate(request, timeout=60).plan.plants[0]
    assert scored.trace.slip_limit_days == [0]
    assert plan_pb2.EVENT_KIND_SLIP_LIMIT in {event.kind for event in scored.events}


def test_removal_that_is_level_below_the_floor_is_dated_by_its_first_run(services, cases):
    fleet = read_fleet(cases / "one-plant")
    plant, table = fleet.plants[0], fleet.curves.add(curve="level")
    for rp in (0.01, 50):
        for slip_ppm in (0, 10):
            table.points.add(rp=rp, slip_ppm=slip_ppm, removal_pct=40)
    plant.curve = "level"
    for outage in plant.outages:
        del outage.work[:]
    plan = services.simulator.Simulate(SimulateRequest(fleet=fleet), timeout=60).plan
    first_outage = outages_in_horizon(plant, fleet.settings)[0]
    assert f"falls to 40.0 % removal on {first_outage.start_date}" in plan.violations[0].message
