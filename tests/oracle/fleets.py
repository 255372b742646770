"""Seeded fleets, small enough for brute force and varied enough to trip a shortcut."""

import math
import os
import random
from datetime import date, timedelta
from itertools import islice

from denox.v1 import fleet_pb2 as pb
from tests.oracle.brute_force import OBJECTIVES, allowed_plans, possible_work, with_schedule
from tests.oracle.permits import LB_PER_NM3_PPM
from tests.oracle.pool import assignments
from tests.oracle.scoring import Reactor, score_plant

FLEET_LIMITS = ("budget", "generation", "removal")
_START = date(2027, 1, 1)
# Name, activity, life and price. "hardy" starts below "new" and overtakes it.
_CATALYSTS = [
    ("new", 100, 100, 5300),
    ("hardy", 85, 160, 4300),
    ("clean", 65, 80, 1700),
    ("hot", 120, 55, 4800),
]


def seeds(count):
    """The suite's few, or for a longer hunt those of DENOX_TEST_SEEDS, such as "100:400"."""
    wanted = os.environ.get("DENOX_TEST_SEEDS")
    return range(*map(int, wanted.split(":"))) if wanted else range(count)


def random_fleet(
    seed, plants=2, outages=3, slots=3, catalysts=2, objective=pb.OBJECTIVE_MIN_COST, most=1500
):
    """A fleet without fleet-wide limits. Each plant has `outages` that touch the horizon.

    Each plant's limits are set just around one schedule, which is its current plan; about one
    plant in thirty is asked for more. Several layers go into one outage only where that leaves a
    plant at most `most` sequences of work, or under the oldest-first rule.
    """
    return _fleet(random.Random(seed), plants, outages, slots, catalysts, objective, most)


def random_pooled_fleet(
    seed,
    plants=3,
    outages=3,
    slots=2,
    catalysts=2,
    objective=pb.OBJECTIVE_MIN_COST,
    most=200,
    draws=1,
):
    """Like random_fleet, but pooled, with the plants' outages in the same seasons.

    Half of them lift the default limit on generation, so that plants vie for the long outages.
    Of up to `draws` fleets, it takes the first with 3 to 60 ways to share out the outages.
    """
    rng = random.Random(seed)
    for _ in range(draws):
        fleet = _pooled_fleet(rng, plants, outages, slots, catalysts, objective, most)
        if 3 <= len(list(islice(assignments(fleet), 61))) <= 60:
            break
    return fleet


def _pooled_fleet(rng, plants, outages, slots, catalysts, objective, most):
    fleet = _fleet(rng, plants, outages, slots, catalysts, objective, most, _add_seasonal_outages)
    settings = fleet.settings
    settings.outage_rule = pb.OUTAGE_RULE_POOLED
    step = (date.fromisoformat(settings.horizon_end) - _START).days // (outages + 1)
    # With these, some gaps fall exactly on an end of the window.
    settings.window_min_days = max(0, step - rng.choice([67, 127, 180, 180, step]))
    settings.window_max_days = step + rng.choice([53, 113, 113, 120, step + 53])
    if rng.random() < 0.5:
        settings.min_generation_mwh = 0
    return fleet


def _fleet(rng, plants, outages, slots, catalysts, objective, most, add_outages=None):
    days = rng.randint(300, 500) * (outages + 1)
    fleet = pb.Fleet(settings=_settings(rng, days))
    fleet.settings.objective = objective
    fleet.settings.max_layers_per_outage = _most_layers(
        rng, fleet.settings, outages, slots, catalysts, most
    )
    kinds = rng.sample(_CATALYSTS, len(_CATALYSTS))
    for index in range(catalysts):
        name, activity, life, price = kinds[index % len(kinds)]
        fleet.catalysts.add(
            catalyst=name if index < len(kinds) else f"{name} {index}",
            activity_pct=activity * rng.uniform(0.95, 1.05),
            life_pct=life,
            price_usd_per_m3=price * rng.uniform(0.7, 1.3),
            labor_usd=rng.choice([0, 50_000, 250_000]),
            work_days=rng.choice([0, 4, 8, 8.5, 15]),
        )
    for index in range(plants):
        plant = _plant(rng, f"Unit {index + 1}")
        _add_slots(rng, fleet, plant, slots)
        (add_outages or _add_outages)(rng, plant, outages, days)
        fleet.plants.append(plant)
        add_plan(rng, fleet, index)
        add_limits(rng, fleet, fleet.plants[index])
    return fleet


def add_fleet_limits(fleet, limits=FLEET_LIMITS, seed=0):
    """A copy with these of FLEET_LIMITS set, all met by one plan. Set the objective first.

    That plan is chosen so that the best plan without limits breaks as many of them as can be.
    A fleet that has no plan gets limits that do not matter.
    """
    rng = random.Random(seed)
    limited = pb.Fleet()
    limited.CopyFrom(fleet)
    # For each limit: its field, its figure, and 1 if more of that is better.
    rules = {
        "budget": ("budget_usd", "cost_usd", -1),
        "generation": ("min_generation_mwh", "generation_mwh", 1),
        "removal": ("min_fleet_removal_pct", "removal_pct", 1),
    }
    rules = [rules[limit] for limit in limits]
    needs = {"generation": "generation_mwh", "removal": "nox_removed_tons", "budget": "cost_usd"}
    plans = allowed_plans(fleet, also=[needs[limit] for limit in limits])
    if not len(plans["cost_usd"]) or not rules:
        for field, _, _ in rules:
            setattr(limited.settings, field, 0)
        return limited
    figure = OBJECTIVES.get(fleet.settings.objective)
    free = plans[figure].argmax() if figure else plans["total_usd"].argmin()
    gains = [sign * (plans[name] - plans[name][free]) for _, name, sign in rules]
    broken = sum(gain > 1e-3 for gain in gains)
    chosen = rng.choice((broken == broken.max()).nonzero()[0])
    for (field, name, sign), gain in zip(rules, gains, strict=True):
        # Some room, so that no test hangs on the last digits of an integral.
        value = plans[name][chosen]
        room = max(abs(gain[chosen]) * rng.uniform(0.02, 0.3), 1e-6 * abs(value))
        setattr(limited.settings, field, max(0, value - sign * room))
    return limited


def date_text(day):
    return str(_START + timedelta(day))


def _settings(rng, days):
    return pb.Settings(
        horizon_start=date_text(0),
        horizon_end=date_text(days),
        policy=rng.choice([pb.POLICY_FIXED_NOX, pb.POLICY_FIXED_SLIP]),
        change_rule=rng.choice([pb.CHANGE_RULE_ANY, pb.CHANGE_RULE_ANY, pb.CHANGE_RULE_OLDEST]),
        reserve_days=rng.choice([0, 0, 120, 400.5]),
        discount_rate_pct=rng.choice([0, 7, 25]),
        # Dear ammonia makes more reactor potential cost more; cheap power makes overruns pay.
        ammonia_usd_per_ton=rng.choice([600, 600, 6000]),
        electricity_usd_per_mwh=rng.choice([0.5, 3, 40]),
        disposal_usd_per_m3=rng.choice([0, 88, 900]),
    )


def _most_layers(rng, settings, outages, slots, catalysts, most):
    def sequences(layers):
        return sum(math.comb(slots, n) * catalysts**n for n in range(layers + 1)) ** outages

    layers = rng.choice([1, 1, 2, 3])
    room = most * (5 if settings.change_rule == pb.CHANGE_RULE_OLDEST else 1)
    while layers > 1 and sequences(layers) > room:
        layers -= 1
    return layers


def _plant(rng, name):
    capacity_mw = rng.randint(150, 900)
    plant = pb.Plant(
        plant=name,
        capacity_mw=capacity_mw,
        flue_gas_nm3_per_h=3100 * capacity_mw,
        slip_ppm=rng.choice([1, 2, 2]),
        max_slip_ppm=rng.choice([2, 4, 5]),
        min_avg_removal_pct=0,
        max_removal_pct=rng.choice([80, 85, 90, 93]),
        fan_kw_per_layer=rng.choice([0, 0.45, 0.45]) * capacity_mw,
        curve=rng.choice(["harmonic", "first_order"]),
    )
    if rng.random() < 0.8:
        plant.operating_pct = rng.randint(50, 95)
    ppm = rng.uniform(12, 30) if rng.random() < 0.25 else rng.uniform(120, 400)
    given = rng.choice(["ppm", "lb", "both"])
    if given != "lb":
        plant.inlet_nox_ppm = ppm
    if given != "ppm":
        mismatch = 1.1 if given == "both" else 1
        plant.inlet_nox_lb_per_h = ppm * plant.flue_gas_nm3_per_h * LB_PER_NM3_PPM * mismatch
    return plant


def _add_slots(rng, fleet, plant, count):
    """Sizes the layers so that those in place roughly hold the highest target at the start."""
    control = Reactor(fleet, plant, high=True).control
    needed_rp = next(n / 20 for n in range(1, 400) if control.removal(n / 20) >= control.target)
    filled = rng.sample(range(count), rng.randint(max(1, count - 2), count))
    layer_rp = needed_rp * rng.uniform(1.15, 1.7) / len(filled)
    shared_day = -rng.randint(0, 600)  # for ties in age
    for index, layer in enumerate(rng.sample(range(1, count + 3), count)):
        slot = plant.slots.add(
            layer=layer,
            volume_m3=layer_rp * plant.flue_gas_nm3_per_h / (400 * 40) * rng.uniform(0.85, 1.15),
            area_m2_per_m3=400,
            k0_m_per_h=40,
            decay_hours=rng.uniform(25_000, 70_000),
            blockage_pct_per_1000h=rng.choice([0, 0.1, 0.4]),
        )
        if index in filled:
            slot.catalyst = rng.choice(fleet.catalysts).catalyst
            if rng.random() < 0.7:
                slot.installed = date_text(rng.choice([shared_day, -rng.randint(0, 900)]))
            if not slot.installed or rng.random() < 0.2:
                slot.age_hours = rng.choice([0, rng.uniform(0, 15_000)])


def _add_outages(rng, plant, count, days):
    spans, step = [], days // (count + 1)
    for index in range(count):
        start = (index + 1) * step + rng.randint(-100, 100)
        length = rng.choice([3, 7, 8, 14, 45])
        edge = rng.random()
        if index == 0 and edge < 0.2:
            start = rng.choice([0, -2])
        elif index == count - 1 and edge < 0.25:
            start = days - rng.choice([2, length])
        elif spans and edge > 0.85:
            start = spans[-1][1]
        spans.append((start, start + length))
    if rng.random() < 0.3:
        spans += [(-60, -40), (days + 50, days + 60)]
    rng.shuffle(spans)
    for start, end in spans:
        plant.outages.add(start_date=date_text(start), end_date=date_text(end))


def _add_seasonal_outages(rng, plant, count, days):
    """Few dates and lengths, so that plants share some. A plant may skip a season."""
    step = days // (count + 1)
    for index in range(count):
        start, length = (index + 1) * step + rng.choice([-60, 0, 60]), rng.choice([3, 7, 21, 45])
        edge = rng.random()
        if index == 0 and edge < 0.12:
            start = rng.choice([0, -2])
        elif index == count - 1 and edge < 0.12:
            start = days - rng.choice([2, length])
        if edge < 0.95:
            plant.outages.add(start_date=date_text(start), end_date=date_text(start + length))
    if rng.random() < 0.3:
        plant.outages.add(start_date=date_text(days + 50), end_date=date_text(days + 60))


def add_plan(rng, fleet, index):
    """Random work within the rules, at the high setpoint, with some of its outages locked."""
    reactor = Reactor(fleet, fleet.plants[index], high=True)
    state, work, locked = reactor.start, [], []
    for outage, stop in enumerate(reactor.stops):
        if reactor.outages[stop.listed].assumed:
            break
        state = reactor.run(state, stop.start)
        if rng.random() < 0.12:
            stop = stop._replace(locked=True)
            locked.append(stop.listed)
        options = [
            pieces
            for pieces in possible_work(reactor, state)
            if not reactor.broken_rules(state.layers, stop, pieces)
        ]
        pieces = rng.choice(options) if rng.random() < 0.7 else []
        state = reactor.work(state, stop, pieces)
        work += [(outage, piece.slot, piece.catalyst) for piece in pieces]
    fleet.plants[index].CopyFrom(with_schedule(fleet, index, 1, work))
    for listed in locked:
        fleet.plants[index].outages[listed].locked = True


def add_limits(rng, fleet, plant):
    score = score_plant(fleet, plant)
    lowest, average = score.lowest_removal_pct, score.avg_removal_pct
    least = min(lowest, score.reserve_removal_pct)
    plant.min_removal_pct = least * rng.choice([0, 0.8, 0.95, 0.995])
    plant.min_avg_removal_pct = rng.choice([0.9 * lowest, 0.99 * lowest, 0.995 * average])
    if rng.random() < 0.3:
        plant.max_cost_usd = score.cost_usd * rng.uniform(1.001, 1.2)
    if rng.random() < 1 / 30:
        plant.min_removal_pct = plant.max_removal_pct - 0.01
        plant.max_cost_usd = score.cost_usd * 0.7
