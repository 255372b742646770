"""Diagnoses of fleets with stock, held against brute force."""

import copy
import random
from itertools import combinations_with_replacement

import pytest

from denox.optimizer.analyses import diagnosis as procedure
from denox.optimizer.what_if.solves import VariantSolver
from denox.v1 import fleet_pb2, plan_pb2
from tests import oracle
from tests.optimizer.analyses.diagnosis.changes import changed, has_plan, remedied, smallest_changes

_MIXES = [
    ("shared", "chain"),
    ("own", "slow"),
    ("shared", "locks"),
    ("shared", "tail"),
    ("shared", "budgets"),
    ("own", "caps"),
    ("spare", "retirement"),
]


@pytest.fixture
def short(fleet):
    """The plant's layer of 2012-10-01 takes a set 90 days earlier, and there is none."""
    fleet.catalysts[0].uses, fleet.catalysts[0].turnaround_days = "used once", 90
    return fleet


@pytest.fixture
def sisters(short):
    """Plant 4 shares the warehouse, and needs its layer a month sooner."""
    short.plants[0].module = "large"
    short.plants.append(short.plants[0])
    short.plants[1].plant, outage = "4", short.plants[1].outages[1]
    outage.start_date, outage.end_date = "2012-09-01", "2012-09-11"
    return short


def deliveries(obstacle):
    return [(row.sets, row.from_date) for row in obstacle.add_stock]


def short_fleet(seed):
    """Nothing can be bought, the warehouses are empty, and floors rise until there is no plan."""
    rng, mix = random.Random(seed), _MIXES[seed % len(_MIXES)]
    fleet = oracle.random_stock_fleet(seed, mix, maybe=(), pooled=seed % 11 == 10, most=40)
    for catalyst in fleet.catalysts:
        catalyst.uses = catalyst.uses or "offer"
    for owner in (fleet, *fleet.plants):
        owner.ClearField("stock")
    if rng.random() < 0.3:
        fleet.settings.budget_usd = 1e5
    while oracle.best_plan(fleet):
        for plant in fleet.plants:
            plant.min_removal_pct += rng.uniform(0, 0.3) * (99 - plant.min_removal_pct)
    return fleet


def assert_diagnosed(client, fleet):
    obstacles = smallest_changes(client, fleet)
    for obstacle in obstacles:
        for remedy in obstacle.remedies:
            assert has_plan(client, remedied(fleet, obstacles, obstacle, remedy)), remedy.message
    relaxed = changed(fleet, [each for each in obstacles if not each.add_stock])
    total = sum(row.sets for each in obstacles for row in each.add_stock)
    items = {(p.module or at, c.uses) for at, p in enumerate(fleet.plants) for c in fleet.catalysts}
    for fewer in combinations_with_replacement(items, total - 1) if 0 < total < 5 else ():
        variant = copy.deepcopy(relaxed)
        for where, item in fewer:
            owner, module = (
                (variant, where) if isinstance(where, str) else (variant.plants[where], "")
            )
            owner.stock.add(module=module, item=item, sets=1)
        assert not oracle.best_plan(variant)


@pytest.mark.slow
@pytest.mark.parametrize("seed", oracle.seeds(6))
def test_the_sets_give_a_plan_and_fewer_or_later_ones_do_not(embedded, seed):
    assert_diagnosed(embedded, short_fleet(seed))


def test_a_shortage_is_named_by_item_warehouse_and_day(embedded, sisters):
    (obstacle,) = smallest_changes(embedded, sisters)
    assert (obstacle.limit, obstacle.plant, obstacle.module) == (plan_pb2.LIMIT_STOCK, "", "large")
    assert (obstacle.item, obstacle.date) == ("used once", "2012-06-03")
    assert deliveries(obstacle) == [(1, "2012-06-03"), (1, "2012-07-03")]
    assert obstacle.message.startswith(
        'The warehouse of module large runs short of "used once" on 2012-06-03, and lacks 2 sets '
        'in all. In stock.csv, add 1 set of "used once" by 2012-06-03 and 1 more by 2012-07-03.'
    )


def test_a_set_that_comes_late_has_a_shorter_turnaround_as_its_remedy(embedded, short):
    short.plants[0].stock.add(item="used once", sets=1, from_date="2012-09-01")
    (obstacle,) = smallest_changes(embedded, short)
    assert (obstacle.plant, obstacle.module, deliveries(obstacle)) == ("3", "", [(1, "2012-07-03")])
    assert "Or lower turnaround_days of new to 30." in obstacle.message


@pytest.mark.slow
def test_of_two_items_that_would_do_the_one_that_needs_fewer_sets_is_proposed(
    embedded, short, monkeypatch
):
    monkeypatch.setattr(procedure, "REMEDY_SECONDS", 0)
    short.settings.max_layers_per_outage = 2
    short.catalysts.append(short.catalysts[0])
    weak = short.catalysts[1]
    weak.catalyst, weak.uses, weak.activity_pct = "weak", "worn", 30
    (obstacle,) = smallest_changes(embedded, short)
    assert (obstacle.item, deliveries(obstacle)) == ("used once", [(1, "2012-07-03")])
    short.plants[0].stock.add(item="worn", sets=2)
    assert oracle.best_plan(short)


@pytest.mark.slow
def test_a_turnaround_that_is_too_long_is_a_lead_time(embedded, short):
    short.catalysts[0].turnaround_days = 1100
    turnaround, stock = smallest_changes(embedded, short)
    assert (turnaround.limit, turnaround.field) == (plan_pb2.LIMIT_LEAD_TIME, "turnaround_days")
    assert (turnaround.proposed, deliveries(stock)) == (1004, [(1, "2010-01-01")])  # 2012-10-01
    assert "its turnaround is 1,100 days" in turnaround.message


def test_locked_work_is_told_that_a_set_at_the_regenerator_belongs_in_stock(embedded, short):
    outage = short.plants[0].outages.add(start_date="2010-02-01", end_date="2010-02-11")
    outage.work.add(action=fleet_pb2.ACTION_ADD, layer=1, catalyst="new")
    outage.locked, short.plants[0].min_removal_pct = True, 0
    (obstacle,) = smallest_changes(embedded, short)
    assert deliveries(obstacle) == [(1, "2010-01-01")]
    assert "for plant 3 on 2010-02-01. A set that is already at the regenerator" in obstacle.message
    assert "Or unlock its outage of 2010-02-01." in obstacle.message


@pytest.mark.slow
def test_a_remedy_counts_on_a_sisters_set_but_on_none_that_is_missing(embedded, sisters):
    sisters.plants[0].outages[1].locked, sisters.plants[1].min_removal_pct = True, 0
    floor = smallest_changes(embedded, sisters)[0]
    (both,) = floor.remedies
    assert 'add 1 set of "used once" by ' in both.message
    assert has_plan(embedded, remedied(sisters, [floor], floor, both))
    old = sisters.catalysts.add()
    old.CopyFrom(sisters.catalysts[0])
    old.catalyst, old.uses, old.leaves = "old", "", "used once"
    old.lead_days, sisters.plants[1].slots[3].catalyst = 5000, "old"
    pulled = sisters.plants[1].outages.add(start_date="2011-05-01", end_date="2011-05-11")
    pulled.work.add(action=fleet_pb2.ACTION_CHANGE, layer=4, catalyst="old")
    pulled.locked = True
    (floor,) = smallest_changes(embedded, sisters)
    assert floor.remedies[0].message == "unlock its outage of 2012-10-01"


@pytest.mark.slow
def test_a_cap_that_needs_a_set_has_that_as_a_remedy(embedded, short):
    short.plants[0].min_removal_pct = 0
    short.periods.add(period="2013", start_date="2013-06-01", end_date="2014-01-01")
    short.periods[0].max_avg_nox_lb_per_mmbtu = 0.15
    (rate,) = smallest_changes(embedded, short)
    assert rate.remedies[0].message == 'add 1 set of "used once" by 2012-07-03 at plant 3'


def test_sets_that_are_not_proven_the_fewest_say_so_and_give_a_plan(embedded, short, monkeypatch):
    have_plans = VariantSolver.have_plans

    def without_proofs(solver, fleets, *share):
        """Only the fleet as it is given is ever proven to have no plan."""
        answers = have_plans(solver, fleets, *share).items()
        return {at: has for at, has in answers if has or not fleets[at].plants[0].stock}

    monkeypatch.setattr(VariantSolver, "have_plans", without_proofs)
    monkeypatch.setattr(procedure, "REMEDY_SECONDS", 0)
    (obstacle,) = embedded.solve(short).diagnosis.obstacles
    assert obstacle.unproven and "time ran out before fewer or later sets" in obstacle.message
    assert oracle.best_plan(changed(short, [obstacle]))
