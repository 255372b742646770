"""Seeded fleets whose catalyst comes out of warehouses that often run short."""

import copy
import math
import random
from functools import lru_cache, partial
from itertools import permutations, product

from denox.v1 import fleet_pb2 as pb
from tests.oracle.brute_force import full_schedules, with_schedule
from tests.oracle.fleets import FLEET_LIMITS, add_fleet_limits, date_text, seeds
from tests.oracle.periods import day_of, tail_end
from tests.oracle.real_fleets import random_real_fleet
from tests.oracle.scoring import Reactor, fleet_violations, score_plant
from tests.oracle.stock import fleet_shortages, take_day

STOCK_FEATURES = (
    "shared",  # the first two plants share a module
    "chain",  # a regenerated layer can be regenerated once more
    "wash",  # a layer can go back in within the outage that pulls it
    "spare",  # a kind that is paid for, of which there are a few
    "late",  # sets arrive after day 0
    "slow",  # a turnaround spans one or more outages
    "same_day",  # a set is taken on the day on which one is left, or the day before
    "several",  # two layers in an outage
    "locks",
    "oldest",
    "escalation",
)
# These are only there if asked for: every kind takes a set; prices outgrow the discount rate;
# no plant names a module; each names another; four plants have two or three warehouses.
_ON_REQUEST = ("scarce", "steep", "own", "apart", "parts")
_OTHERS = ("tail", "retirement", "budgets", "caps", "layers", "penalty", "lead", "quotes", "so2")

STOCK_KINDS = {
    "own": {"always": ["own"]},
    "own_slow": {"always": ["own", "slow", "late"]},
    "own_tail": {"always": ["own", "tail"]},
    "own_pooled": {"always": ["own"], "pooled": True},
    **{name: {"always": ["shared", name]} for name in STOCK_FEATURES},
    **{name: {"always": ["shared", name]} for name in (*_OTHERS[:4], "penalty", "scarce", "steep")},
    "pooled": {"always": ["shared"], "pooled": True},
    "parts": {"always": ["parts"]},
    "together": {"always": ["shared", "locks", "retirement", "tail", "budgets"]},
    "stations": {"always": ["parts", "stations"]},
    "pooled_apart": {"always": ["apart", "late"], "pooled": True},
}


def stock_kinds_and_seeds(count, kinds=STOCK_KINDS):
    return [(kind, seed) for kind in kinds for seed in seeds(count)]


@lru_cache(maxsize=64)
def stock_fleet_of_kind(kind, seed):
    """Any objective, and at times limits on the fleet's totals. Do not change the result."""
    rng = random.Random(f"{kind} {seed}")
    objective = rng.choice([pb.OBJECTIVE_MIN_COST] * 3 + pb.Objective.values()[1:])
    number = 100 * seed + list(STOCK_KINDS).index(kind)
    fleet = random_stock_fleet(number, objective=objective, **STOCK_KINDS[kind])
    if len(fleet.plants) > 3 or rng.random() < 0.8:
        return fleet
    return add_fleet_limits(fleet, rng.sample(FLEET_LIMITS, rng.choice([1, 2])), seed)


def random_stock_fleet(
    seed, always=(), maybe=(*STOCK_FEATURES, *_OTHERS), *, pooled=False, most=150, **options
):
    """A random_real_fleet with stock, the features in `always`, and a quarter of those in `maybe`.

    The features and `options` may also be those of random_real_fleet. A plant has about `most`
    sequences of work. The first catalyst is "new". The current plan is mostly allowed.
    """
    rng = random.Random(f"stock {seed}")
    features = {*always, *(feature for feature in maybe if rng.random() < 0.25)}
    if "parts" in features:
        features -= {"budgets", "caps", "layers"}  # these would join the parts
        most = min(most, 40)
    kinds = _kinds(rng, features)
    shape, most = _shape(rng, features, len(kinds), pooled, most)
    options = {"unmet": 0, **shape, **options, "catalysts": len(kinds)}
    vary = partial(_add_stock, rng, features, kinds)
    others = sorted(features - {*STOCK_FEATURES, *_ON_REQUEST})
    fleet = random_real_fleet(seed, others, (), pooled=pooled, most=most, vary=vary, **options)
    if rng.random() < 0.85:
        _keep_to_stock(rng, fleet, may_add="scarce" not in features)
        if options.get("bind", True):
            _adopt_an_allowed_plan(rng, fleet)
    dates = [(o.start_date, o.end_date) for plant in fleet.plants for o in plant.outages]
    if pooled and len(set(dates)) < len(dates):
        fleet.settings.ClearField("change_penalty_usd")  # a plan does not say whose outage it took
    return fleet


def with_plenty(fleet):
    """A copy in which no warehouse can run short."""
    fleet = copy.deepcopy(fleet)
    for plant, catalyst in product(fleet.plants, fleet.catalysts):
        if catalyst.uses:
            owner = fleet if plant.module else plant
            owner.stock.add(module=plant.module, item=catalyst.uses, sets=99)
    return fleet


def _kinds(rng, features):
    """Name, the item that it uses, the item that it leaves, and its share of the new price."""
    again = rng.choice(["", "", "used", "scrap"])  # nothing uses scrap
    others = []
    if "chain" in features:
        others += [("regen", "used", "used twice", 0.3), ("regen 2", "used twice", "", 0.2)]
    if "wash" in features:
        others.append(("clean", "used", again, 0.15))
    if "spare" in features:
        others.append(("spare", "spare set", rng.choice(["", "used"]), 0))
    if features & {"slow", "same_day"} and "chain" not in features and len(others) < 2:
        others.append(("regen", "used", again, 0.3))
    bought = "offer" if "scarce" in features else ""
    return [("new", bought, "used", 1), *(others or [("regen", "used", again, 0.3)])]


def _shape(rng, features, catalysts, pooled, most):
    """Also the `most` that gives random_real_fleet room for as many outages, at one layer each."""
    slots = 2 if "several" in features else rng.choice([1, 2, 2, 3 if catalysts == 2 else 1])
    single = 1 + slots * catalysts
    choices = single + catalysts**2 * ("several" in features)
    outages = max(2, min(5, int(math.log(most, choices) + 0.4)))
    plants = 4 if "parts" in features else 3 if not pooled and rng.random() < 0.25 else 2
    in_horizon = outages - ("tail" in features) * rng.choice([1, outages // 2])
    if pooled:
        in_horizon = min(3, max(2, in_horizon))
    return {"plants": plants, "outages": in_horizon, "slots": slots}, single**outages


def _add_stock(rng, features, kinds, fleet):
    settings = fleet.settings
    settings.max_layers_per_outage = 2 if "several" in features else 1
    settings.change_rule = pb.CHANGE_RULE_OLDEST if "oldest" in features else pb.CHANGE_RULE_ANY
    if "escalation" in features:
        settings.escalation_pct = rng.choice([2, 3.5, settings.discount_rate_pct])
    if "steep" in features:
        settings.escalation_pct = settings.discount_rate_pct + rng.choice([1, 8, 20])
    _make_work_pay(rng, fleet)
    _name_modules(rng, fleet, features)
    if "same_day" in features and settings.outage_rule != pb.OUTAGE_RULE_POOLED:
        _share_a_start(rng, fleet)
    _set_kinds(rng, fleet, kinds)
    starts = sorted({max(0, s.start) for p in fleet.plants for s in Reactor(fleet, p).stops} or {0})
    for catalyst in fleet.catalysts:
        if catalyst.catalyst.startswith("regen"):
            catalyst.turnaround_days = _turnaround_days(rng, features, starts)
        elif catalyst.catalyst != "clean" and rng.random() < 0.2:
            catalyst.turnaround_days = rng.choice([30, 400])  # idle, unless it uses an item
    _add_sets(rng, fleet, features, starts)
    for plant in fleet.plants if "locks" in features else ():
        for outage in rng.sample(list(plant.outages), min(1, len(plant.outages))):
            outage.locked = rng.random() < 0.8


def _make_work_pay(rng, fleet):
    """Layers that wear quickly, and dear NOx, so that a best plan has several pieces of work."""
    for plant in fleet.plants:
        for slot in plant.slots:
            slot.decay_hours *= rng.uniform(0.35, 0.7)
    if rng.random() < 0.75:
        dates = {"start_date": date_text(0), "end_date": tail_end(fleet.settings)}
        usd = rng.choice([2000, 5000, 15_000])
        fleet.periods.add(period="market", allowance_usd_per_ton=usd, **dates)


def _name_modules(rng, fleet, features):
    names = [rng.choice(["", "", "A", "B"]) for _ in fleet.plants]
    if "shared" in features:
        names = ["A", "A", *(rng.choice(["A", "A", "B", ""]) for _ in names)]
    if "apart" in features:
        names = [f"M{index}" for index in range(len(names))]
    if "parts" in features:
        names = rng.choice([["A", "B", "A", "B"], ["", "A", "B", "A"], ["B", "", "", "B"]])
    for plant, name in zip(fleet.plants, names, strict=False):
        plant.module = "" if "own" in features else name


def _share_a_start(rng, fleet):
    """Moves an outage of the last plant to the dates of one of the first, if that fits."""
    first, last = fleet.plants[0], fleet.plants[-1]
    pairs = [(a, b) for a in first.outages for b in last.outages]
    for fixed, moved in rng.sample(pairs, len(pairs)) if first is not last else ():
        days = [day_of(fleet.settings, each.start_date) for each in (fixed, moved)]
        others = (o for o in last.outages if o is not moved)
        clear = all(
            o.end_date <= fixed.start_date or fixed.end_date <= o.start_date for o in others
        )
        if clear and abs(days[0] - days[1]) < 200:
            moved.start_date, moved.end_date = fixed.start_date, fixed.end_date
            return


def _set_kinds(rng, fleet, kinds):
    names = {old.catalyst: kind[0] for old, kind in zip(fleet.catalysts, kinds, strict=True)}
    for catalyst, (name, uses, leaves, share) in zip(fleet.catalysts, kinds, strict=True):
        catalyst.catalyst, catalyst.uses, catalyst.leaves = name, uses, leaves
        catalyst.price_usd_per_m3 = 5300 * share * rng.uniform(0.7, 1.3)
        # Some beat new catalyst, or stock would matter to no objective but cost.
        catalyst.activity_pct = 100 if name == "new" else rng.uniform(88, 112)
        catalyst.life_pct = 100 if name == "new" else rng.choice([80, 100, 130])
    for plant in fleet.plants:
        for quote in plant.quotes:
            quote.catalyst = names[quote.catalyst]
            quote.ClearField("price_usd_per_m3")
        for slot in (slot for slot in plant.slots if slot.catalyst):
            slot.catalyst = "new" if rng.random() < 0.6 else names[slot.catalyst]
        for outage in plant.outages:
            outage.ClearField("work")


def _turnaround_days(rng, features, starts):
    gaps = [later - start for start, later in permutations(starts, 2) if later > start] or [0]
    if "slow" in features:
        return rng.choice([rng.randint(450, 900), rng.choice(starts) + rng.choice([0, 1]), 550])
    if "same_day" in features:
        return rng.choice(sorted(gaps)[: len(starts)]) + rng.choice([0, 0, 1])
    return rng.choice([1, 40, 90, 150, 250])


def _add_sets(rng, fleet, features, starts):
    owners = {plant.module or plant.plant: plant for plant in fleet.plants}.values()
    for plant in owners:
        for catalyst in (catalyst for catalyst in fleet.catalysts if catalyst.uses):
            pulled = catalyst.uses.startswith("used")
            rows = [0, 1, 1, 2] if "late" in features or not pulled else [0, 0, 1]
            for _ in range(rng.choice(rows) + (catalyst.uses == "offer")):
                row = _new_row(fleet, plant, catalyst.uses, rng.choice([0, 1, 1, 1, 1, 2]))
                if "late" in features and rng.random() < 0.8:
                    day = take_day(rng.choice(starts), catalyst) + rng.choice([0, 0, 1, -50, 9000])
                    row.from_date = date_text(day)
                elif rng.random() < 0.2:
                    row.from_date = date_text(-30)


def _new_row(fleet, plant, item, sets):
    return (fleet if plant.module else plant).stock.add(module=plant.module, item=item, sets=sets)


def _keep_to_stock(rng, fleet, may_add):
    """Has the current plan buy what it lacks, or else adds the sets that its locks need."""
    uses = {catalyst.catalyst: catalyst.uses for catalyst in fleet.catalysts}
    while short := fleet_shortages(fleet, [score_plant(fleet, plant) for plant in fleet.plants]):
        (module, name, item), day = min(short.items())
        plants = [p for p in fleet.plants if p.module == module and name in ("", p.plant)]
        outages = [outage for plant in plants for outage in plant.outages if not outage.locked]
        pieces = [piece for o in outages for piece in o.work if uses[piece.catalyst] == item]
        if pieces and not uses["new"]:
            rng.choice(pieces).catalyst = "new"
        elif may_add:
            _new_row(fleet, plants[0], item, 1).from_date = date_text(day)
        else:
            return


def _adopt_an_allowed_plan(rng, fleet):
    """If a few draws find one, with no work in an assumed outage."""
    lists = []
    for index, plant in enumerate(fleet.plants):
        listed = [stop.listed < len(plant.outages) for stop in Reactor(fleet, plant).stops]
        lists.append([s for s in full_schedules(fleet, index) if all(listed[w[0]] for w in s.work)])
    for _ in range(60 if all(lists) else 0):
        plan = list(map(rng.choice, lists))
        if not fleet_violations(fleet, plan):
            for index, schedule in enumerate(plan):
                fleet.plants[index].CopyFrom(with_schedule(fleet, index, *schedule[:2]))
            return
