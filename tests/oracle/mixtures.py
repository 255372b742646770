"""The random real fleets that the services are tested on: each feature alone, and mixtures."""

import random
from functools import lru_cache

from denox.v1 import fleet_pb2 as pb
from tests.oracle.fleets import FLEET_LIMITS, add_fleet_limits, seeds
from tests.oracle.real_fleets import REAL_FEATURES, random_real_fleet

MIXTURES = {
    "mixed": {},
    "long": {"always": ["tail"]},
    "pooled": {"always": ["tail"], "pooled": True},
    "shared": {"always": ["tail", "rates", "stations", "budgets"]},
    "layers": {"always": ["so2", "pressure_drop", "hg", "min_rp"]},
    "bands": {"always": ["loads", "rolling", "wear", "design"]},
    "all": {"always": REAL_FEATURES},
}
_KINDS = {**{name: {"always": [name], "maybe": ()} for name in REAL_FEATURES}, **MIXTURES}


def kinds_and_seeds(alone, mixed):
    """So many seeds of each feature alone, and of each mixture."""
    counts = {kind: mixed if kind in MIXTURES else alone for kind in _KINDS}
    return [(kind, seed) for kind, count in counts.items() for seed in seeds(count)]


def fleet_of_kind(kind, seed, **options):
    """Each kind has seeds of its own, or all would start from the same plants."""
    number = 100 * seed + list(_KINDS).index(kind)
    objective = random.Random(number).choice([pb.OBJECTIVE_MIN_COST, *pb.Objective.values()[1:]])
    return random_real_fleet(number, **{"objective": objective, **_KINDS[kind], **options})


@lru_cache(maxsize=64)
def limited_fleet_of_kind(kind, seed):
    """About half of these have limits on the fleet's totals too. Do not change the result."""
    fleet, rng = fleet_of_kind(kind, seed), random.Random(f"{kind} {seed}")
    dates = [(o.start_date, o.end_date) for plant in fleet.plants for o in plant.outages]
    if fleet.settings.outage_rule == pb.OUTAGE_RULE_POOLED and len(set(dates)) < len(dates):
        fleet.settings.ClearField("change_penalty_usd")  # a plan does not say whose outage it took
    return add_fleet_limits(fleet, rng.sample(FLEET_LIMITS, rng.choice([0, 0, 1, 2])), seed)
