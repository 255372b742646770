"""The sets that a fleet owns, against hand calculations and a count of them day by day."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise

import pytest

from denox.v1 import plan_pb2
from denox.v1.fleet_pb2 import ACTION_CHANGE
from denox.v1.plan_pb2 import LIMIT_STOCK
from tests.oracle.fleets import seeds
from tests.simulator.owned_sets import KINDS, owning_fleet, random_owning_fleet
from tests.simulator.simulating import simulated
from tests.simulator.two_layers import on

ROTATION = {"P": [(100, 4, "new"), (700, 3, "regen 2")], "Q": [(300, 2, "regen"), (500, 2, "new")]}


def shortages(plan):
    return [each for each in plan.violations if each.limit == LIMIT_STOCK]


def test_a_set_keeps_its_number_through_three_lives_at_two_plants(cases):
    plan = simulated(owning_fleet(cases, ROTATION))
    (warehouse,) = plan.warehouses
    assert (warehouse.module, warehouse.plants, shortages(plan)) == ("A", ["P", "Q"], [])
    lives = [
        (
            s.item,
            s.added_date,
            s.from_plant,
            s.from_layer,
            s.taken_date,
            s.installed_date,
            s.to_plant,
        )
        for s in warehouse.stays
        if s.set == 1
    ]
    assert lives == [
        ("used once", on(100), "P", 4, on(210), on(300), "Q"),
        ("used twice", on(500), "Q", 2, on(610), on(700), "P"),
    ]
    assert [(s.set, s.to_plant) for s in warehouse.stays] == [(1, "Q"), (2, ""), (1, "P"), (3, "")]
    once = [level for level in warehouse.levels if level.item == "used once"]
    assert [(each.date, each.sets, each.at_regenerator) for each in once] == [
        (on(100), 1, 0),
        (on(210), 0, 1),
        (on(300), 1, 0),
        (on(700), 2, 0),
    ]


def test_a_plants_events_tell_of_its_sets_by_date(cases):
    events = simulated(owning_fleet(cases, ROTATION), events=True).plants[1].events
    assert [event.day for event in events] == sorted(event.day for event in events)
    assert [(event.day, event.message) for event in events if event.set] == [
        (210, 'Set 1, of "used once", is sent to the regenerator for layer 2 on 2010-10-28.'),
        (300, "Set 1 is back from the regenerator for layer 2."),
        (300, 'Layer 2 goes to the warehouse as set 2, of "used once".'),
        (500, 'Layer 2 goes to the warehouse as set 1, of "used twice".'),
    ]


@pytest.mark.parametrize(("day", "is_short"), [(189, True), (190, False)])
def test_a_set_can_be_sent_on_the_day_on_which_it_is_pulled(cases, day, is_short):
    plan = simulated(owning_fleet(cases, {"P": [(day, 1, "regen")], "Q": [(100, 4, "new")]}))
    assert bool(shortages(plan)) == is_short


def test_a_layer_that_is_washed_on_site_goes_back_into_its_own_reactor(cases):
    jobs = {"P": [(100, 1, "clean")], "Q": [(100, 4, "clean")]}
    plan = simulated(owning_fleet(cases, jobs, [("used once", 1, 0)]))
    assert [(s.from_plant, s.to_plant) for s in plan.warehouses[0].stays] == [("", "P"), ("Q", "Q")]


def test_work_that_lacks_a_set_is_done_as_listed_and_reported(cases):
    jobs = {"P": [(100, 1, "spare"), (400, 2, "spare")], "Q": [(200, 1, "spare")]}
    plan = simulated(owning_fleet(cases, jobs, [("spare set", 1, 0)]), events=True)
    (short,) = plan.violations
    assert (short.plant, short.module, short.item, short.date) == ("", "A", "spare set", on(200))
    assert short.message == (
        'The warehouse of module "A" is 1 set of "spare set" short on 2010-07-20, when plant Q '
        "needs one for its outage of 2010-07-20. By 2011-02-05 it is 2 sets short."
    )
    dated = [[e.day for e in part.events if e.limit == LIMIT_STOCK] for part in plan.plants]
    assert dated == [[400], [200]]
    supplied = simulated(owning_fleet(cases, jobs, [("spare set", 3, 0)]))
    assert not supplied.violations and supplied.cost_usd == plan.cost_usd


@pytest.mark.parametrize("locked", [False, True])
def test_locked_work_is_told_that_a_set_at_the_regenerator_belongs_in_the_stock(cases, locked):
    fleet = owning_fleet(cases, {"P": [(30, 4, "regen")]}, module="")
    fleet.plants[0].outages[0].locked = locked
    *others, short = simulated(fleet).violations
    assert (short.plant, short.module, short.date) == ("P", "", on(0))
    assert ("already at the regenerator belongs in stock.csv" in short.message) == locked
    assert [each.limit for each in others] == [plan_pb2.LIMIT_LEAD_TIME] * (not locked)


def test_a_continuation_is_not_blamed_for_a_shortage(cases):
    fleet = owning_fleet(cases, {"P": [(100, 1, "spare")]})
    fleet.settings.lookahead_years, fleet.settings.tail_only = 1, True
    plan = simulated(fleet, events=True)
    assert not plan.violations and not any(event.limit for event in plan.plants[0].events)


def test_listed_sets_that_are_left_over_share_one_stay(cases):
    stock = [("spare set", 9_000, 0), ("spare set", 1_000, -5)]
    plan = simulated(owning_fleet(cases, {"P": [(100, 2, "spare")]}, stock))
    stays = [(s.set, s.sets, s.to_plant) for s in plan.warehouses[0].stays]
    assert stays == [(1, 1, "P"), (2, 9_999, ""), (10_001, 1, "")]


def test_plants_far_apart_in_a_large_fleet_share_their_warehouse(cases):
    jobs = {"first": [(300, 1, "regen")], **{str(n): [] for n in range(64)}}
    assert not simulated(owning_fleet(cases, jobs | {"last": [(100, 4, "new")]})).violations


def test_a_plan_counts_the_cheap_layers_that_it_takes_to_be_on_offer(cases):
    jobs = {"P": [(100, 4, "regen"), (300, 3, "new"), (500, 2, "clean")], "Q": [(90, 1, "regen")]}
    fleet = owning_fleet(cases, jobs)
    assert not simulated(fleet).assumed_purchases
    fleet.catalysts[1].uses, fleet.settings.lookahead_years = "", 1
    later = fleet.plants[0].outages.add(start_date=on(1900), end_date=on(1910), locked=True)
    later.work.add(action=ACTION_CHANGE, layer=4, catalyst="regen")
    (bought,) = simulated(fleet).assumed_purchases
    assert (bought.catalyst, bought.layers, bought.tail_layers) == ("regen", 2, 1)
    fleet.plants[1].quotes.add(catalyst="regen", price_usd_per_m3=5000)
    assert simulated(fleet).assumed_purchases[0].layers == 1


def counted_levels(fleet):
    """By warehouse and item, the sets at the end of each day on which some come or go."""
    start, moves = fleet.settings.horizon_start, defaultdict(list)
    modules = {plant.module for plant in fleet.plants}
    rows = [(row.module, row) for row in fleet.stock if row.module in modules]
    for owner, row in rows + [(plant.plant, row) for plant in fleet.plants for row in plant.stock]:
        if row.sets and row.from_date < fleet.settings.horizon_end:
            moves[owner, row.item].append((max(start, row.from_date), row.sets))
    for plant in fleet.plants:
        owner, held = plant.module or plant.plant, {s.layer: s.catalyst for s in plant.slots}
        for outage in plant.outages:
            for work in outage.work:
                uses, days, _, _ = KINDS[work.catalyst]
                if uses:
                    sent = date.fromisoformat(outage.start_date) - timedelta(days)
                    moves[owner, uses].append((max(start, sent.isoformat()), -1))
                if held[work.layer] and (left := KINDS[held[work.layer]][2]):
                    moves[owner, left].append((outage.start_date, 1))
                held[work.layer] = work.catalyst
    return {
        key: {day: sum(sets for when, sets in some if when <= day) for day, _ in sorted(some)}
        for key, some in moves.items()
    }


@pytest.mark.parametrize("seed", seeds(25))
def test_levels_and_shortages_are_those_of_a_count_day_by_day(cases, seed):
    plan, levels = simulated(fleet := random_owning_fleet(cases, seed)), defaultdict(dict)
    for warehouse in plan.warehouses:
        for level in (each for each in warehouse.levels if each.added or each.taken):
            levels[warehouse.module or warehouse.plants[0], level.item][level.date] = level.sets
    assert levels == counted_levels(fleet)
    short = {key: [day for day in days if days[day] < 0] for key, days in levels.items()}
    reported = {(each.module or each.plant, each.item): each.date for each in shortages(plan)}
    assert reported == {key: days[0] for key, days in short.items() if days}
    for warehouse in plan.warehouses:
        assert_sets_are_in_one_place(warehouse)
    fleet.plants.reverse(), fleet.stock.reverse()
    assert records(simulated(fleet)) == records(plan)


def records(plan):
    return {min(each.plants): (list(each.stays), list(each.levels)) for each in plan.warehouses}


def assert_sets_are_in_one_place(warehouse):
    lives = defaultdict(list)
    for stay in warehouse.stays:
        assert not stay.taken_date or stay.added_date <= stay.taken_date <= stay.installed_date
        lives[stay.set].append(stay)
    for earlier, later in (pair for stays in lives.values() for pair in pairwise(stays)):
        assert (earlier.to_plant, earlier.to_layer) == (later.from_plant, later.from_layer)
        assert earlier.installed_date < later.added_date
    for level in warehouse.levels:
        own = [stay for stay in warehouse.stays if stay.item == level.item]
        assert level.at_regenerator == sum(
            s.taken_date <= level.date < s.installed_date for s in own
        )
