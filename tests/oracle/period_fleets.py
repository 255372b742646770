"""Seeded fleets with periods, tables, levels, retirement and the rest, whose limits bind."""

import random
from itertools import accumulate

from denox.v1 import fleet_pb2 as pb
from tests.oracle.brute_force import OBJECTIVES, full_schedules
from tests.oracle.chemistry import Control
from tests.oracle.fleets import add_limits, add_plan, date_text, random_fleet, random_pooled_fleet
from tests.oracle.periods import PERIOD_LIMITS, RATE, USES, day_of, spans, tail_end
from tests.oracle.permits import Permit
from tests.oracle.scoring import Reactor, score_plant

FEATURES = (
    *("caps", "budgets", "layers", "prices", "hours", "floors"),
    *("levels", "retirement", "lead", "heat", "rp_factor", "tables", "penalty"),
)
_LIMITED = dict(zip(FEATURES[:3], PERIOD_LIMITS, strict=True))
_NO_LIMIT = 4_000_000_000


def random_period_fleet(seed, always=(), maybe=FEATURES, pooled=False, bind=True, **shape):
    """A random_fleet of this `shape` with the FEATURES in `always` and about half of `maybe`.

    One plan meets all limits on periods, and the best plan without them breaks as many as can be.
    That takes a brute force. Without `bind` they lie near the current plan, on either side.
    """
    rng, shape = random.Random(f"periods {seed}"), {"slots": 2, "most": 130, **shape}
    if pooled:
        fleet = random_pooled_fleet(seed, **{"plants": 2, "draws": 4, **shape})
    else:
        fleet = random_fleet(seed, **shape)
    features = {*always, *(feature for feature in maybe if rng.random() < 0.5)}
    add_terms(rng, fleet, features)
    for index, plant in enumerate(fleet.plants):
        vary_plant(rng, fleet, plant, features, surely=index == seed % len(fleet.plants))
    for feature in FEATURES[:5]:
        for _ in range(rng.choice([1, 1, 2]) if feature in features else 0):
            add_period(rng, fleet, feature)
    for index, plant in enumerate(fleet.plants):
        add_plan(rng, fleet, index)
        add_limits(rng, fleet, plant)
    if "floors" in features:
        add_floor(rng, fleet, "heat" in features)
    for plant in fleet.plants if "heat" in features else ():
        _restate_in_heat(rng, fleet, plant)
    set_period_limits(rng, fleet, bind)
    return fleet


def sampled_table(name, inlet_ppm, rps, slips_ppm):
    """The harmonic curve on a grid."""
    table = pb.CurveTable(curve=name)
    for rp in rps:
        for slip in slips_ppm:
            removal = Control(False, 1, slip / inlet_ppm).removal(rp)
            table.points.add(rp=rp, slip_ppm=slip, removal_pct=100 * removal)
    return table


def add_terms(rng, fleet, features):
    if "levels" in features:
        fleet.settings.setpoint_levels = 3
    if "penalty" in features:
        fleet.settings.change_penalty_usd = rng.choice([20_000, 300_000, 2_000_000])
    if "lead" in features and fleet.catalysts:
        starts = [day_of(fleet.settings, o.start_date) for o in fleet.plants[0].outages] or [0]
        rng.choice(fleet.catalysts).lead_days = max(0, rng.choice(starts) + rng.choice([0, 1]))


def vary_plant(rng, fleet, plant, features, surely):
    def has(feature):
        return feature in features and (surely or rng.random() < 0.4)

    plant.min_removal_pct = plant.min_avg_removal_pct = 0
    plant.ClearField("max_cost_usd")
    for outage in plant.outages:
        outage.locked = False
    if has("retirement"):
        days = day_of(fleet.settings, fleet.settings.horizon_end)
        edges = [day for day in _outage_days(fleet, plant) if day > days // 3]
        day = rng.choice([rng.randint(days // 3, days), rng.choice([days, days + 60, *edges])])
        plant.retirement_date = date_text(day)
    if has("rp_factor"):
        plant.rp_factor = rng.uniform(0.85, 1.2)
    if "heat" in features:
        plant.heat_rate_btu_per_kwh = rng.uniform(9000, 11_500)
    if has("tables"):
        fleet.curves.append(_table(rng, fleet, plant))
        plant.curve = plant.plant


def _table(rng, fleet, plant):
    """A table that is smooth, has flat parts, or misses the target. Plants may leave its range."""
    reactor = Reactor(fleet, plant)
    first_rp = reactor.rp(reactor.start)
    rps = sorted(first_rp * n / 10 for n in rng.sample(range(17), rng.randint(2, 5)))
    slips = sorted(rng.sample([0, 0.5, 1, 2, 3, 5, 8], rng.randint(2, 4)))
    table = sampled_table(plant.plant, reactor.permit.ppm, rps, slips)
    kind = rng.choice(["smooth", "smooth", "rough", "short"])
    if kind == "rough":
        row = [0] * len(slips)
        for at in range(len(rps)):
            steps = [40, 60, 70, plant.max_removal_pct, 97][: at + 3]
            row = list(accumulate((max(below, rng.choice(steps)) for below in row), max))
            for point, pct in zip(table.points[at * len(slips) :], row, strict=False):
                point.removal_pct = pct if point.rp else 0
    for point in table.points if kind == "short" else ():
        point.removal_pct = min(point.removal_pct, plant.max_removal_pct - 7)
    return pb.CurveTable(
        curve=table.curve, points=rng.sample(list(table.points), len(table.points))
    )


def _outage_days(fleet, plant):
    return [day_of(fleet.settings, d) for o in plant.outages for d in (o.start_date, o.end_date)]


def new_period(rng, fleet, owner, name):
    period = owner.periods.add(period=f"{name} {len(owner.periods)}")
    if rng.random() < 0.35:
        period.repeat = pb.REPEAT_YEARLY
        period.start_date, period.end_date = rng.choice(
            [
                ("2027-05-01", "2027-10-01"),
                ("2028-11-15", "2029-03-01"),
                ("2028-02-29", "2028-07-01"),
                ("2020-01-01", "2021-01-01") if name != "hours" else ("2020-01-01", "2020-02-01"),
            ]
        )
        return period
    days = day_of(fleet.settings, tail_end(fleet.settings))
    edges = _outage_days(fleet, rng.choice(fleet.plants))
    edges = [
        day
        for day in (*edges, day_of(fleet.settings, fleet.settings.horizon_end))
        if 0 < day < days
    ]
    start = rng.choice([rng.randint(-100, days - 50), rng.choice([0, *edges])])
    longest = days // 8 if name == "hours" else days  # so that a plant keeps some hours
    end = max(start, 0) + rng.randint(longest // 4, longest)
    end = rng.choice([end, end, *(day for day in edges if start < day < end)])
    period.start_date, period.end_date = date_text(start), date_text(end)
    return period


def add_period(rng, fleet, feature, owner=None):
    owner = owner or (fleet if rng.random() < 0.65 else rng.choice(fleet.plants))
    period = new_period(rng, fleet, owner, feature)
    if feature in _LIMITED:
        setattr(period, _LIMITED[feature], _NO_LIMIT)
    elif feature == "rates":
        period.max_avg_nox_lb_per_mmbtu = 100
    elif feature == "wear":
        period.wear_pct = rng.choice([40, 150, 250])
    elif feature == "prices":
        period.allowance_usd_per_ton = rng.choice([0, 150, 400, 3000, 20_000])
    else:
        period.operating_pct = rng.choice([0, 0, 30, 100])


def add_floor(rng, fleet, in_heat):
    """Set the period's floor just under what the current plan removes in it."""
    owner = rng.choice([fleet, *fleet.plants])
    plants, period = (
        fleet.plants if owner is fleet else [owner],
        new_period(rng, fleet, owner, "floor"),
    )
    low, high = 0, 95
    for _ in range(7):
        period.min_removal_pct = middle = (low + high) / 2
        broken = any("FLOOR" in score_plant(fleet, plant).violations for plant in plants)
        low, high = (low, middle) if broken else (middle, high)
    period.min_removal_pct = min(0.999 * low, *(plant.max_removal_pct for plant in plants))
    if in_heat and low and rng.random() < 0.6:
        outlets = [Permit(fleet, plant).lb_per_mmbtu(period.min_removal_pct) for plant in plants]
        period.max_nox_lb_per_mmbtu = 1.001 * max(outlets)
        period.ClearField("min_removal_pct")


def _restate_in_heat(rng, fleet, plant):
    """The same plant, with some figures in lb/MMBtu, alone or beside a laxer one in percent."""
    permit = Permit(fleet, plant)
    if rng.random() < 0.6:
        plant.ClearField("inlet_nox_lb_per_h")
        plant.inlet_nox_lb_per_mmbtu = permit.lb_per_mmbtu(0)
    for field, outlet, laxer in [
        ("min_removal_pct", "max_nox_lb_per_mmbtu", 0.9),
        ("min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu", 0.9),
        ("max_removal_pct", "min_nox_lb_per_mmbtu", 1.02),
    ]:
        if (pct := getattr(plant, field)) and rng.random() < 0.6:
            setattr(plant, outlet, permit.lb_per_mmbtu(pct))
            setattr(plant, field, pct * laxer)
            if rng.random() < 0.5:
                plant.ClearField(field)


def set_period_limits(rng, fleet, bind):
    current = [score_plant(fleet, plant) for plant in fleet.plants]
    lists = [full_schedules(fleet, at) for at in range(len(fleet.plants))] if bind else [[]]
    if not all(lists):
        for period, field, use in _peaks(fleet, current):
            _set_limit(period, field, use * rng.uniform(0.8, 1.6))
        return
    figure = OBJECTIVES.get(fleet.settings.objective)
    best = [
        min(rows, key=lambda s: -getattr(s, figure) if figure else s.total_usd) for rows in lists
    ]
    free = [use for _, _, use in _peaks(fleet, best)]

    def broken(peaks):
        return sum(peak[2] < use * 0.999 for peak, use in zip(peaks, free, strict=True))

    drawn = max((_peaks(fleet, list(map(rng.choice, lists))) for _ in range(12)), key=broken)
    for (period, field, use), wanted in zip(drawn, free, strict=True):
        # Some room, so that no test hangs on the last digits of an integral.
        _set_limit(period, field, use + max(rng.uniform(0, 0.5) * (wanted - use), 1e-5 * use))


def _set_limit(period, field, value):
    if field == RATE and not value:  # the period has no hours, and the API takes no rate of 0
        value = 0.01
    setattr(period, field, int(value) if field == "max_layers" else value)


def _peaks(fleet, plan):
    """Each limit on a period, as message and field, with the most that any year puts on it."""
    shared, peaks = len(USES) * len(spans(fleet.settings, fleet.periods)), []
    summed = [sum(part.resources[at] for part in plan) for at in range(shared)]
    own = [part.resources[shared:] for part in plan]
    for owner, resources in zip([fleet, *fleet.plants], [summed, *own], strict=True):
        names = [span.period.period for span in spans(fleet.settings, owner.periods)]
        for period in owner.periods:
            years = [
                dict(zip(USES, resources[len(USES) * at :], strict=False))
                for at, name in enumerate(names)
                if name == period.period
            ]
            for field in filter(period.HasField, [*PERIOD_LIMITS, RATE]):
                peaks.append((period, field, max((_use(field, y) for y in years), default=0)))
    return peaks


def _use(field, year):
    if field == RATE:
        return year["mmbtu"] and 2000 * year["tons"] / year["mmbtu"]
    return year[USES[list(PERIOD_LIMITS).index(field)]]
