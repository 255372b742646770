"""Fleets that own sets of catalyst: written out job by job, or drawn at random."""

import random

from denox.files import read_fleet
from denox.v1.fleet_pb2 import ACTION_ADD, ACTION_CHANGE, Catalyst
from tests.simulator.two_layers import on

# By name: what each uses, its turnaround, what it leaves, and its price.
KINDS = {
    "new": ("", 0, "used once", 5000),
    "regen": ("used once", 90, "used twice", 3000),
    "regen 2": ("used twice", 90, "", 3000),
    "clean": ("used once", 0, "used twice", 1000),
    "spare": ("spare set", 0, "used once", 0),
}
OUTAGE_DAYS = 10


def owning_fleet(cases, jobs, stock=(), module="A"):
    """Each plant starts with new catalyst in layers 2 to 4, and has no limit that could break.

    `jobs` has, for each plant's name, its work as (day, layer, catalyst). `stock` has rows of
    (item, sets, day). Without a module, each plant has those in a warehouse of its own.
    """
    fleet = read_fleet(cases / "one-plant")
    model = fleet.plants.pop()
    del model.outages[:], fleet.catalysts[:]
    model.min_removal_pct, model.min_avg_removal_pct, model.setpoint = 0, 0, "high"
    model.module, fleet.settings.max_layers_per_outage = module, 4
    fleet.settings.ClearField("change_rule")
    for slot in model.slots:
        slot.catalyst, slot.installed = ("new", "2009-01-01") if slot.layer > 1 else ("", "")
    for name, (uses, days, leaves, price) in KINDS.items():
        kind = Catalyst(catalyst=name, uses=uses, leaves=leaves, turnaround_days=days or None)
        kind.activity_pct, kind.life_pct, kind.price_usd_per_m3 = 100, 100, price
        kind.labor_usd, kind.work_days = 1000, 1
        fleet.catalysts.append(kind)
    for name, work in jobs.items():
        fleet.plants.append(model)
        fleet.plants[-1].plant = name
        _add_work(fleet.plants[-1], work)
    for owner in [fleet] if module else fleet.plants:
        for item, sets, day in stock:
            owner.stock.add(module=module, item=item, sets=sets, from_date=on(day))
    return fleet


def _add_work(plant, jobs):
    filled = {slot.layer for slot in plant.slots if slot.catalyst}
    for day, layer, catalyst in sorted(jobs):
        if not plant.outages or plant.outages[-1].start_date != on(day):
            plant.outages.add(start_date=on(day), end_date=on(day + OUTAGE_DAYS))
        action = ACTION_CHANGE if layer in filled else ACTION_ADD
        plant.outages[-1].work.add(action=action, layer=layer, catalyst=catalyst)
        filled.add(layer)


def random_owning_fleet(cases, seed):
    """Its days lie on a coarse grid, so that many sets come and go on the same day."""
    rng = random.Random(seed)
    kinds = ["new", "new", "regen", *KINDS]
    jobs = {
        name: [
            (day, layer, rng.choice(kinds))
            for day in rng.sample(range(0, 900, rng.choice([15, 90, 90])), 6)
            for layer in rng.sample(range(1, 5), rng.choice([1, 1, 2]))
        ]
        for name in "PQRS"[: rng.randint(1, 4)]
    }
    items = ["used once", "used twice", "spare set"]
    stock = [
        (rng.choice(items), rng.randint(0, 3), rng.choice([-30, 0, 90, 200, 450, 9000]))
        for _ in range(rng.randint(0, 6))
    ]
    fleet = owning_fleet(cases, jobs, stock, rng.choice(["A", "A", ""]))
    for plant in fleet.plants:
        for outage in plant.outages:
            outage.locked = rng.random() < 0.3
    if fleet.plants[0].module and rng.random() < 0.3 and len(jobs) > 1:
        fleet.plants[-1].module = "B"
    return fleet
