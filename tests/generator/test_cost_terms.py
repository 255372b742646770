"""A term that is added to the table of costs needs no change in the kernel or the generator.

Brute force lists the schedules, and the event simulator prices each with the longer table. The
tests that are imported from test_search then run on these cases too.
"""

import math
import random
import statistics

import numpy as np
import pytest

from denox.api.convert.plants import read_plants
from denox.api.convert.pool import read_pool
from denox.generator.edges import plant_edges
from denox.generator.pricing.first_bound import first_bound
from denox.kernel.scoring.batch import score_batch
from denox.model import costs, limits, periods
from denox.model.costs import CostTerm, Rates
from denox.model.planning.placements import as_work
from denox.model.planning.schedules import Batch, Schedule, with_work
from denox.simulator.events import calendar
from denox.simulator.events.accounts import Accounts
from denox.simulator.events.history import History
from denox.v1.generator_pb2 import Prices
from tests.generator import test_search
from tests.generator.cases import KINDS, Case
from tests.oracle import seeds

each_bound = test_search.each_bound
test_the_search_finds_the_best = test_search.test_the_search_finds_the_brute_force_best
test_no_bound_cuts_off_a_schedule = (
    test_search.test_no_bound_cuts_off_a_schedule_that_is_just_under_the_ceiling
)

# Each is large enough to change which schedule is best.
RATES = Rates(
    per_hour=100,
    per_layer_hour=60,
    per_removed_ton=900,
    per_emitted_ton=2000,
    per_slip_ton=80_000,
    per_lost_mwh=30,
)


def rates_of(*fields):
    def rates(plant, segment):
        factor = 1 + segment.first_day % 3  # so that segments differ
        return Rates(**{field: factor * getattr(RATES, field) for field in fields})

    return rates


def odd_work(plant, slot, kind):
    """Taking a layer out costs much, and differently for each kind."""
    return 4e5 * ((slot + kind) % 3)


TERMS = {field: CostTerm("new_usd", "New", rates_of(field)) for field in Rates._fields}
TERMS["work"] = CostTerm("new_usd", "New", install=odd_work, removal=odd_work)
TERMS["all"] = CostTerm("new_usd", "New", rates_of(*Rates._fields), odd_work, odd_work)


def add_term(monkeypatch, term):
    monkeypatch.setattr(costs, "COST_TERMS", (*costs.COST_TERMS, term))
    monkeypatch.setattr(costs, "COSTS", (*costs.COSTS, term.name))


def listed(monkeypatch, kind, seed, name):
    """A case without a budget, so that no schedule is left out for what it cost before."""

    def make(rng, seed):
        fleet = KINDS[kind](rng, seed)
        fleet.plants[0].ClearField("max_cost_usd")
        fleet.catalysts[0].work_days = 16  # it overruns most outages
        fleet.plants[0].plant += f" with {name}"  # the services cache plants, with their prices
        return fleet

    monkeypatch.setitem(KINDS, "listed", make)
    return Case.__wrapped__("listed", seed)


def simulated(fleet, keys):
    """The event simulator's figures for each schedule, and its use of each limited resource."""
    plant, histories = read_plants(fleet)[0], []
    for setpoint, placements, timeline in keys:
        outages = [read_pool(fleet).outages[n] for n in timeline] if timeline else plant.outages
        outages = with_work(outages, as_work(plant, placements))
        histories.append(History(plant, plant.levels.names(setpoint), outages))
    calendar.simulate(histories)
    accounts = Accounts(histories)
    maxima = np.array([period.limits for period in plant.fleet_periods + plant.own_periods])
    for outcome, use in zip(accounts.outcomes(), accounts.period_use(), strict=True):
        yield outcome.figures, use.ravel()[maxima.ravel() < math.inf]


@pytest.fixture(
    params=[
        (name, kind, seed + 3 * at)
        for at, name in enumerate(TERMS)
        for kind in ("mixed", "several_layers", "pooled")
        for seed in seeds(3 if name == "all" else 1)
    ],
    ids=lambda param: "{}-{}-{}".format(*param),
)
def case(request, monkeypatch):
    name, kind, seed = request.param
    case = listed(monkeypatch, kind, seed, name)
    add_term(monkeypatch, TERMS[name])
    case.prices[0], old, figures = 1, case.figures, {}
    plant = read_plants(case.fleet)[0]
    own = [limits.most(resource.limit) for resource in periods.limited(plant.own_periods)]
    shared = len(periods.limited(plant.fleet_periods))
    for key, (new, use) in zip(old, simulated(case.fleet, old) if old else (), strict=True):
        assert new["cost_usd"] == pytest.approx(old[key][0] + new["new_usd"], rel=1e-6)
        if (use[shared:] <= own).all():
            figures[key] = np.array([new["cost_usd"], *old[key][1:6], *use[:shared]])
    if figures and random.Random(seed).random() < 0.5:
        budget = statistics.median(each[0] for each in figures.values()) * (1 + 1e-6)
        case.fleet.plants[0].max_cost_usd = budget
        figures = {key: each for key, each in figures.items() if each[0] <= budget}
    case.set_figures(figures)
    return case


def test_the_bound_without_a_search_is_below_every_cost(case):
    pool = read_pool(case.fleet) if case.outage_prices else None
    bound = first_bound(read_plants(case.fleet)[0], Prices(cost_usd=1), pool)
    assert bound <= min((figures[0] for figures in case.figures.values()), default=math.inf)


@pytest.mark.parametrize("name", TERMS)
def test_the_batch_scorer_gives_the_new_term_a_column(monkeypatch, name):
    case = listed(monkeypatch, "mixed", 4, name)
    add_term(monkeypatch, TERMS[name])
    plant = read_plants(case.fleet)[0]
    schedules = [Schedule(setpoint, as_work(plant, work)) for setpoint, work, _ in case.figures]
    scored = score_batch(plant, Batch.of(schedules))
    simulations = simulated(case.fleet, case.figures)
    expected = [figures | {"total_usd": figures["cost_usd"]} for figures, _ in simulations]
    assert scored.figures["new_usd"].any()
    for column, values in scored.figures.items():
        assert values == pytest.approx([each[column] for each in expected], rel=1e-7), column


@pytest.mark.parametrize("name", ["per_layer_hour", "work"])
def test_a_schedules_edges_hold_the_new_term_or_bound_it_from_below(monkeypatch, name):
    case = listed(monkeypatch, "plain", 1, name)
    add_term(monkeypatch, TERMS[name])
    plant = read_plants(case.fleet)[0]
    edges = plant_edges(plant)
    columns = edges.slots, edges.tails, edges.heads, edges.contents
    usd_of = dict(zip(zip(*columns, strict=True), edges.cost_usd, strict=True))
    missing = []
    for key, (figures, _) in zip(case.figures, simulated(case.fleet, case.figures), strict=True):
        usd = 0
        for slot in range(len(plant.slots)):
            stays = [(0, 0), *((1 + at, 1 + kind) for at, own, kind in key[1] if own == slot)]
            heads = [*(tail for tail, _ in stays[1:]), 1 + len(plant.outages)]
            usd += sum(usd_of[slot, t, h, c] for (t, c), h in zip(stays, heads, strict=True))
        missing.append(figures["work_usd"] + figures["fan_usd"] + figures["new_usd"] - usd)
    assert min(missing) == pytest.approx(0, abs=1e-3)
    assert name == "work" or max(missing) == pytest.approx(0, abs=1e-3)
