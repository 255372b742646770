"""Solves for a confidence where work waits for sets."""

import itertools

import pytest

from denox.api.convert.batches import write_schedules
from denox.api.convert.fleets import with_plants
from denox.files import apply_plan
from denox.optimizer.analyses.risk.sequential_test import CHECK_SERIES, SEARCH_SERIES
from denox.optimizer.core.plans import with_schedules
from denox.report.view.analyses.confidence import confidence_facts, confidence_verdict
from denox.v1 import solve_pb2
from denox.v1.simulator_pb2 import RunSamplesRequest
from tests import oracle
from tests.optimizer.analyses.risk.scenarios import with_spreads
from tests.optimizer.analyses.risk.test_confidence import as_sent
from tests.optimizer.analyses.risk.test_late_sets import with_delays
from tests.simulator.owned_sets import owning_fleet
from tests.simulator.simulating import simulated


def just_in_time(cases, module, spare_days=0):
    """P needs a layer on day 600. The only set is pulled so many days before it must be sent."""
    pull, need = (510 - spare_days, 4, "new"), (600, 3, "regen")
    jobs = {"P": [need], "Q": [pull]} if module else {"P": [pull, need]}
    fleet = with_delays(owning_fleet(cases, jobs, module=module), 0, 14, 14)
    del fleet.catalysts[2:], fleet.plants[0].slots[0]
    fleet.settings.max_layers_per_outage, fleet.settings.reserve_days = 1, 0
    fleet.plants[-1].outages[0].locked = True
    fleet.plants[0].min_rp = 0.97 * simulated(fleet).plants[0].lowest_rp
    return fleet


def installed(plan):
    return [work.catalyst for work in plan.plants[0].outages[-1].work]


@pytest.mark.parametrize("module", ["", "A"])
@pytest.mark.parametrize(
    ("spare_days", "safe_kind"), [(0, "new"), pytest.param(40, "regen", marks=pytest.mark.slow)]
)
def test_a_safe_plan_regenerates_only_with_days_to_spare(
    embedded, cases, module, spare_days, safe_kind
):
    fleet = just_in_time(cases, module, spare_days)
    response = embedded.solve(fleet, confidence_pct=90)
    assert installed(response.confidence.plain_plan) == ["regen"]
    assert installed(response.plan) == [safe_kind]
    again = embedded.risk(apply_plan(fleet, response.plan), samples=2000, seed=5)
    assert again.risk.any_limit.pct < 10 and not again.plan.violations
    assert ("Work is cancelled" in dict(confidence_facts(response))) == (safe_kind == "regen")


@pytest.mark.slow
@pytest.mark.parametrize("module", ["", "A"])
def test_locked_work_that_is_often_cancelled_leaves_no_plan_and_no_proof(embedded, cases, module):
    fleet = just_in_time(cases, module)
    fleet.plants[0].outages[-1].locked = True
    response = embedded.solve(fleet, confidence_pct=90)
    assert (response.status, response.HasField("plan")) == (solve_pb2.STATUS_NO_PLAN, False)
    assert confidence_verdict(response)[-1] == "Nothing was safe enough for plant P."


def cheapest_safe_usd(simulator, fleet):
    """Of all plans that the oracle allows, with whole plans run through both series."""

    def candidates(at):
        slots = sorted(fleet.plants[at].slots, key=lambda slot: slot.layer)
        every = [(each, as_sent(each, slots)) for each in oracle.full_schedules(fleet, at)]
        batch = write_schedules([sent for _, sent in every])
        alone = with_plants(fleet, [fleet.plants[at]])
        failures = simulator.RunSamples(
            RunSamplesRequest(fleet=alone, samples=100, batches=[batch])
        )
        return [each for each, count in zip(every, failures.failures, strict=True) if count < 30]

    def holds(planned, series, samples, most):
        asked = RunSamplesRequest(fleet=planned, series=series, samples=samples)
        return max(simulator.RunSamples(asked).failures) <= most

    plans = itertools.product(*map(candidates, range(len(fleet.plants))))
    runs = (SEARCH_SERIES, 200, 40), (SEARCH_SERIES, 10_000, 1000), (CHECK_SERIES, 10_000, 1000)
    for plan in sorted(plans, key=lambda plan: sum(each.total_usd for each, _ in plan)):
        scores, schedules = zip(*plan, strict=True)
        if not oracle.fleet_violations(fleet, scores):
            planned = with_schedules(fleet, schedules)
            if all(holds(planned, *run) for run in runs):
                return sum(each.total_usd for each in scores)
    return None


KINDS = ["own", "own_slow", "own_tail", "shared", "chain", "wash", "slow", "same_day", "tail"]


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "seed"), oracle.stock_kinds_and_seeds(1, KINDS))
def test_the_plan_is_near_the_cheapest_safe_one_of_all_plans(simulator, embedded, kind, seed):
    features = kind.split("_") if kind.startswith("own") else ["shared", kind]
    fleet = with_spreads(oracle.random_stock_fleet(seed, features, (), most=60), 4, 1, 20)
    fleet.settings.set_delay_days, fleet.settings.outage_wait_days = 60, 7
    best = cheapest_safe_usd(simulator, fleet)
    response = embedded.solve(fleet, confidence_pct=90)
    assert response.HasField("plan") == bool(best)
    if best:
        assert not response.plan.violations
        assert best * (1 - 1e-6) <= response.plan.cost_usd + response.plan.tail_usd <= best * 1.005
