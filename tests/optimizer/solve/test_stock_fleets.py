"""Solves with warehouses and escalation, against brute force."""

import copy
import random

import pytest

from denox.v1.plan_pb2 import LIMIT_TAIL
from tests import oracle
from tests.optimizer.proofs import assert_continued, assert_optimal
from tests.oracle.brute_force import possible_work
from tests.oracle.fleets import date_text
from tests.oracle.scoring import Reactor
from tests.oracle.stock import first_tail_takes
from tests.simulator.owned_sets import owning_fleet

QUICK = ("own_tail", "chain", "scarce", "steep", "own_pooled", "stations")
CASES = [
    pytest.param(kind, seed, marks=() if kind in QUICK else pytest.mark.slow)
    for kind, seed in oracle.stock_kinds_and_seeds(1)
]


@pytest.mark.parametrize("method", ["pricing", "sgo"])
@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_an_exact_method_finds_the_brute_force_optimum(embedded, kind, seed, method):
    fleet = oracle.stock_fleet_of_kind(kind, seed)
    response = embedded.solve(fleet, method=method, gap=0)
    assert_optimal(fleet, response, oracle.best_plan(fleet))
    if fleet.settings.lookahead_years:
        assert_continued(fleet, response.current_plan)


def given_plans(kind, seed):
    """The fleet's plan, and some with random work in its horizon, which may overdraw the stock."""
    fleet, rng = oracle.stock_fleet_of_kind(kind, seed), random.Random(seed)
    yield fleet
    for _ in range(2):
        other = copy.deepcopy(fleet)
        index = rng.randrange(len(fleet.plants))
        reactor = Reactor(fleet, fleet.plants[index])
        work = []
        for outage, stop in enumerate(reactor.stops):
            is_open = 0 <= stop.start < reactor.days
            pieces = (
                rng.choice([*possible_work(reactor, reactor.start)]) if is_open else stop.pieces
            )
            work += [(outage, piece.slot, piece.catalyst) for piece in pieces]
        other.plants[index].CopyFrom(oracle.with_schedule(fleet, index, 1, work))
        yield other
    yield with_late_sets(other)


def with_late_sets(fleet):
    """Short of sets in the horizon, but not from the day on which the tail can first take one."""
    fleet = copy.deepcopy(fleet)
    for owner in (fleet, *fleet.plants):
        owner.ClearField("stock")
    for plant in fleet.plants:
        sisters = [p for p in fleet.plants if p.module == plant.module] if plant.module else [plant]
        for item, day in first_tail_takes(Reactor(fleet, each) for each in sisters).items():
            rows = (fleet if plant.module else plant).stock
            rows.add(module=plant.module, item=item, sets=2, from_date=date_text(day))
    return fleet


@pytest.mark.parametrize(
    ("kind", "seed"), oracle.stock_kinds_and_seeds(1, ["own_tail", "tail", "together"])
)
def test_a_given_plan_goes_on_with_the_sets_that_it_leaves(embedded, kind, seed):
    for fleet in given_plans(kind, seed):
        assert_continued(fleet, embedded.evaluate(fleet).plan)


@pytest.mark.parametrize(("module", "owner"), [("A", 'module "A"'), ("", "plant P")])
def test_a_plan_with_no_continuation_names_the_sets_that_it_owes(embedded, cases, module, owner):
    jobs = {"P": [(100, 2, "spare"), (400, 3, "spare")], "Q": [(100, 2, "new")]}
    fleet = owning_fleet(cases, jobs, module=module)
    fleet.settings.lookahead_years = 1
    violations = embedded.evaluate(fleet).plan.violations
    [message] = [each.message for each in violations if each.limit == LIMIT_TAIL]
    assert f'warehouse of {owner} ends the horizon 2 sets of "spare set" short' in message
    assert "used once" not in message
