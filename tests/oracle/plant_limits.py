"""Limits for a random plant that rule out its best schedules, and leave some."""

from collections import namedtuple

from denox.v1 import fleet_pb2 as pb
from tests.oracle.brute_force import OBJECTIVES, possible_work, with_schedule
from tests.oracle.scoring import MOMENT_LIMITS, Reactor

_OF_FEATURES = {
    "min_rp": "MIN_RP",
    "rolling": "ROLLING_RATE",
    "hg": "HG_OXIDATION",
    "so2": "SO2_CONVERSION",
    "pressure_drop": "PRESSURE_DROP",
}
_AT_MOMENTS = {
    **{field: figure for field, figure, _ in MOMENT_LIMITS.values()},
    "min_removal_pct": "removal_pct",
    "max_nox_lb_per_mmbtu": "band_nox_lb_per_mmbtu",
}
_SAMPLES = 16
Sample = namedtuple("Sample", "setpoint work reactor score")


def draw_limits(rng, fleet, index, features, too_strict):
    """Sets the plant's limits in turn, among a sample of schedules, and then picks its plan."""
    plant, fields = fleet.plants[index], _fields(rng, features)
    plant.ClearField("min_avg_removal_pct")
    if "no_average" not in features and not any("_avg_" in field for field in fields):
        plant.min_avg_removal_pct = _lowest_target_pct(rng, fleet, plant)
    # The other limits would move a low target that no limit on the average fixes.
    fixed = plant.HasField("min_avg_removal_pct") or fleet.settings.policy == pb.POLICY_FIXED_SLIP
    reactors = _reactors(fleet, plant, fixed)
    drawn = [_sample(rng, *rng.choice(reactors), n / _SAMPLES) for n in range(_SAMPLES)]
    left = [each for each in drawn if not each.score.violations] or drawn
    objective = OBJECTIVES.get(fleet.settings.objective)
    left.sort(key=lambda s: (-getattr(s.score, objective) if objective else 0, s.score.total_usd))
    meant = [field for field, chance in fields.items() if chance == max(fields.values())]
    unmet = rng.choice(meant) if too_strict else None
    for field, chance in fields.items():
        if field == "min_rp" and plant.HasField("min_rp"):  # it is the design point
            continue
        sign = 1 if field.startswith("min_") else -1
        values = [sign * _figure(field, *each[2:]) for each in left]
        if field == unmet:
            best = max(sign * _figure(field, *each[2:]) for each in drawn)
            limit = best + 0.04 * abs(best)
        else:
            limit = _between(rng, values, chance)
            left = [each for each, value in zip(left, values, strict=True) if value >= limit]
        setattr(plant, field, _within_range(fleet, plant, field, sign * limit))
    setpoint, work, reactor, _ = rng.choice(left if rng.random() < 0.8 else drawn)
    listed = [piece for piece in work if reactor.stops[piece[0]].listed < len(plant.outages)]
    plant.CopyFrom(with_schedule(fleet, index, setpoint, listed))


def _fields(rng, features):
    """The limits to set, each with its chance to bind. A later one can make an earlier one idle.

    Those that more catalyst can break come after those that ask for it.
    """
    heat = "heat" in features
    own = [MOMENT_LIMITS[limit][0] for name, limit in _OF_FEATURES.items() if name in features]
    last = [field for field in own if field in ("max_so2_conversion_pct", "max_pressure_drop_pa")]
    asking = [field for field in own if field not in last]
    fields, chance = {}, 0.25 if asking else 0.8
    if not asking or rng.random() < 0.7:
        fields[rng.choice(["min_removal_pct", "max_nox_lb_per_mmbtu"][: 1 + heat])] = chance
    if "no_average" not in features and rng.random() < 0.4:
        fields[rng.choice(["min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu"][: 1 + heat])] = chance
    fields |= dict.fromkeys([*rng.sample(asking, len(asking)), *last], 0.9)
    return fields | ({"max_cost_usd": 0.5} if rng.random() < 0.2 else {})


def _lowest_target_pct(rng, fleet, plant):
    """A limit on the average that most schedules meet."""
    score = _sample(rng, 0, Reactor(fleet, plant, high=True), busy=0.5).score
    return _figure("min_avg_removal_pct", None, score) * rng.uniform(0.75, 0.95)


def _reactors(fleet, plant, any_setpoint):
    usual = Reactor(fleet, plant)
    levels, names = usual.permit.levels, usual.permit.setpoint_names
    setpoints = range(levels**usual.kinds_of_day) if any_setpoint else [levels - 1]
    return [(number, Reactor(fleet, plant, setpoints=names(number))) for number in setpoints]


def _sample(rng, setpoint, reactor, busy):
    """Random work within the rules: none if `busy` is 0, and in every outage if it is 1."""
    state, work = reactor.start, []
    for outage, stop in enumerate(reactor.stops):
        state, pieces = reactor.run(state, stop.start), stop.pieces if stop.locked else []
        if not stop.locked and rng.random() < 1.5 * busy:
            options = list(possible_work(reactor, state))[1:]
            allowed = [
                each for each in options if not reactor.broken_rules(state.layers, stop, each)
            ]
            pieces = rng.choice(allowed or [[]])
        state = reactor.work(state, stop, pieces)
        work += [(outage, piece.slot, piece.catalyst) for piece in pieces]
    return Sample(setpoint, work, reactor, reactor.finish(state))


def _figure(field, reactor, score):
    parts = [part for part in (score.horizon, score.tail) if part.hours]
    if field == "min_avg_removal_pct":
        return min(part.avg_removal_pct for part in parts)
    if field == "max_avg_nox_lb_per_mmbtu":
        return max(map(reactor.avg_nox_lb_per_mmbtu, parts))
    return score.cost_usd if field == "max_cost_usd" else getattr(score.worst, _AT_MOMENTS[field])


def _between(rng, values, chance):
    """A least value. With that chance it rules out the first of these, and mostly few others."""
    better = sorted(value for value in values if value > values[0] + 1e-4 * abs(values[0]))
    if not better or rng.random() > chance:
        return min(values) - abs(min(values)) * rng.choice([1e-4, 0.01, 0.1])
    kept = better[int(len(better) * rng.random() ** 4)]
    # Some room, so that no test hangs on the last digits of an integral.
    return kept - (kept - values[0]) * rng.uniform(0.05, 0.6)


def _within_range(fleet, plant, field, value):
    """The API refuses a limit that asks for more than the plant aims for."""
    permit = Reactor(fleet, plant).permit
    if field.endswith("removal_pct"):
        return min(value, permit.most_pct)
    if field.endswith("lb_per_mmbtu"):
        return max(value, permit.lb_per_mmbtu(permit.most_pct) * (1 + 1e-6))
    return min(value, 99) if field == "min_hg_oxidation_pct" else value
