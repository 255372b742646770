"""Seeded fleets with a tail, loads, permits, layer limits and the rest of a real plant."""

import math
import random

from denox.v1 import fleet_pb2 as pb
from tests.oracle.fleets import add_plan, date_text, random_fleet, random_pooled_fleet
from tests.oracle.period_fleets import (
    FEATURES,
    add_floor,
    add_period,
    add_terms,
    new_period,
    set_period_limits,
    vary_plant,
)
from tests.oracle.periods import RATE, day_of, tail_end
from tests.oracle.plant_limits import draw_limits
from tests.oracle.scoring import Reactor
from tests.oracle.tail import tail_outages, with_outages

REAL_FEATURES = (
    *("tail", "design", "min_rp", "loads", "rolling", "rates", "stations"),
    *("wear", "so2", "pressure_drop", "hg", "quotes", "no_average"),
)
_NEED_HEAT = {"rolling", "rates"}
# Outages in the horizon, slots and catalysts.
_SHAPES = [(2, 2, 2), (2, 3, 2), (3, 2, 1), (2, 3, 1), (3, 2, 2)]
_TAIL_SHAPES = [(1, 2, 2), (2, 2, 1), (2, 2, 2), (1, 3, 2), (2, 3, 1)]


def random_real_fleet(
    seed,
    always=(),
    maybe=(*REAL_FEATURES, *FEATURES),
    *,
    pooled=False,
    bind=True,
    unmet=0.1,
    most=130,
    vary=None,
    **shape,
):
    """A random_fleet with the features in `always`, and about a third of those in `maybe`.

    Each plant has about `most` sequences of work, its tail included. Its limits are drawn so that
    they rule out its best schedules but leave some; with the chance `unmet`, one limit
    is then made too strict. The current plan is mostly allowed. `bind` is for periods' limits.
    `vary` may change the fleet once it has its calendar, and before it has a plan or limits.
    """
    rng = random.Random(f"real {seed}")
    features = {*always, *(feature for feature in maybe if rng.random() < 0.35)}
    features |= {"heat"} if features & _NEED_HEAT else set()
    shape = {**_shape(rng, features, pooled), **shape}
    if pooled:
        fleet = random_pooled_fleet(seed, draws=4, most=most, **shape)
    else:
        fleet = random_fleet(seed, most=most, **shape)
    add_terms(rng, fleet, features)
    _vary_catalysts(rng, fleet, features)
    for index, plant in enumerate(fleet.plants):
        surely = index == seed % len(fleet.plants)
        vary_plant(rng, fleet, plant, features, surely)
        _vary_plant(
            rng, fleet, plant, {f for f in sorted(features) if surely or rng.random() < 0.6}
        )
    if "tail" in features:
        _add_tail(rng, fleet, features, shape, most)
    if vary:
        vary(fleet)
    _add_periods(rng, fleet, features)
    if "loads" in features:
        _add_loads(rng, fleet)
    for index in range(len(fleet.plants)):
        add_plan(rng, fleet, index)
    if "floors" in features:
        add_floor(rng, fleet, "heat" in features)
    too_strict = None
    if rng.random() < unmet:
        too_strict = (
            "rates" if "rates" in features and rng.random() < 0.6 else seed % len(fleet.plants)
        )
    for index in range(len(fleet.plants)):
        draw_limits(rng, fleet, index, features, index == too_strict)
    set_period_limits(rng, fleet, bind)
    for owner in (fleet, *fleet.plants) if too_strict == "rates" else ():
        for period in filter(lambda period: period.HasField(RATE), owner.periods):
            period.max_avg_nox_lb_per_mmbtu *= rng.uniform(0.3, 0.9)
    return fleet


def _shape(rng, features, pooled):
    tail = "tail" in features
    sizes = rng.choice(_TAIL_SHAPES if tail else _SHAPES)
    if pooled:
        sizes = 3 - tail, 2, 1
    elif features & {"so2", "pressure_drop"} and rng.random() < 0.7:
        sizes = 2 - tail, 3, 2  # these bind only with a spare slot or a choice of catalyst
    return dict(zip(("plants", "outages", "slots", "catalysts"), (2, *sizes), strict=True))


def _vary_catalysts(rng, fleet, features):
    volume_m3 = fleet.plants[0].slots[0].volume_m3
    for catalyst in fleet.catalysts:
        harm = (
            4000 / catalyst.price_usd_per_m3
        ) ** 0.5  # so that the cheap choice often breaks a limit
        if "so2" in features:
            catalyst.so2_conversion_pct = rng.uniform(0.2, 0.5) * harm
        if "pressure_drop" in features:
            catalyst.pressure_drop_pa = rng.uniform(150, 280) * harm
        if "hg" in features:
            catalyst.hg_potential = rng.choice([0, *(rng.uniform(0.3, 1.3) for _ in range(5))])
        if "quotes" not in features:
            continue
        if rng.random() < 0.5:
            catalyst.k0_m_per_h = rng.uniform(32, 50)
            if rng.random() < 0.5:
                catalyst.ClearField("activity_pct")
        if rng.random() < 0.5:
            catalyst.area_m2_per_m3 = rng.uniform(340, 480)
        if rng.random() < 0.3:
            catalyst.volume_m3 = volume_m3 * rng.uniform(0.8, 1.3)


def _vary_plant(rng, fleet, plant, features):
    if fleet.settings.policy == pb.POLICY_FIXED_NOX and rng.random() < 0.5:
        plant.ClearField("slip_ppm")
    for slot in plant.slots if "pressure_drop" in features else ():
        slot.blockage_pct_per_1000h = rng.choice([0, 0.3, 1, 2])
    for catalyst in fleet.catalysts if "quotes" in features else ():
        offer = {
            "price_usd_per_m3": catalyst.price_usd_per_m3 * rng.uniform(0.5, 1.5),
            "labor_usd": rng.choice([0, 400_000]),
            "volume_m3": plant.slots[0].volume_m3 * rng.uniform(0.7, 1.4),
        }
        if given := {name: value for name, value in offer.items() if rng.random() < 0.5}:
            plant.quotes.add(catalyst=catalyst.catalyst, **given)
    if "design" in features:
        reactor = Reactor(fleet, plant)
        # As min_rp it is a limit too, so it must leave the layers room to decay.
        field, share = rng.choice([("design_rp", 0.85), ("min_rp", 0.55)])
        setattr(plant, field, reactor.rp(reactor.start) * share * rng.uniform(0.8, 1.1))
        plant.design_removal_pct = plant.max_removal_pct - rng.choice([-2, 0, 5, 15])


def _add_tail(rng, fleet, features, shape, most):
    settings = fleet.settings
    settings.lookahead_years = rng.choice([1, 2, 2])
    first, end = (day_of(settings, text) for text in (settings.horizon_end, tail_end(settings)))

    def room():
        """How many outages a tail may have."""
        counts = range(settings.max_layers_per_outage + 1)
        choices = sum(math.comb(shape["slots"], n) * shape["catalysts"] ** n for n in counts)
        return min(3, int(math.log(most, max(2, choices)) + 0.3) - shape["outages"])

    while room() < 1 and settings.max_layers_per_outage > 1:
        settings.max_layers_per_outage -= 1
    for plant in fleet.plants:
        # The calendar is cut to size for the whole tail, as the plant may yet retire later.
        retirement_date, plant.retirement_date = plant.retirement_date, ""
        _vary_calendar(rng, settings, plant, first, end, max(1, room()))
        plant.retirement_date = retirement_date
        if "retirement" in features and rng.random() < 0.6:
            days = [day_of(settings, o.start_date) for o in tail_outages(settings, plant)]
            day = rng.choice([rng.randint(first + 1, end), end + 60, rng.choice([end, *days])])
            plant.retirement_date = date_text(day)
    starts = [day_of(settings, o.start_date) for o in tail_outages(settings, fleet.plants[0])]
    if "lead" in features and starts and fleet.catalysts and rng.random() < 0.5:
        rng.choice(fleet.catalysts).lead_days = rng.choice(starts) + rng.choice([0, 1])


def _vary_calendar(rng, settings, plant, first, end, most):
    """Outages on and across the ends of the horizon and the tail, or only assumed ones."""
    start = rng.choice([None, None, None, first, rng.randint(first, end - 50), end - 4])
    listed = [(day_of(settings, o.start_date), day_of(settings, o.end_date)) for o in plant.outages]
    if start and all(back <= start or start + 45 <= down for down, back in listed):
        length = rng.choice([3, 8, 45])
        plant.outages.add(start_date=date_text(start), end_date=date_text(start + length))
    inside = [o for o in plant.outages if o.start_date < settings.horizon_end]
    last = max(inside, key=lambda outage: outage.start_date, default=None)
    if last and last.start_date > date_text(first - 600) and rng.random() < 0.15:
        last.start_date, last.end_date = date_text(first - 3), date_text(first + 20)
        others = [o for o in plant.outages if not date_text(first) <= o.start_date < last.end_date]
        plant.CopyFrom(with_outages(pb.Settings(), plant, others))
    if len(tail := tail_outages(settings, plant)) > most:
        inside = [o for o in plant.outages if o.start_date < settings.horizon_end]
        plant.CopyFrom(with_outages(settings, plant, [*inside, *rng.sample(tail, most)]))


def _add_periods(rng, fleet, features):
    for feature in (*FEATURES[:5], "rates", "wear"):
        for _ in range(rng.choice([1, 1, 2]) if feature in features else 0):
            add_period(rng, fleet, feature)
    settings = fleet.settings
    if {"tail", "hours"} <= features and rng.random() < 0.25:
        dates = {"start_date": settings.horizon_end, "end_date": tail_end(settings)}
        fleet.plants[0].periods.add(period="idle tail", operating_pct=0, **dates)
    if "wear" in features and rng.random() < 0.5:  # one that lasts, and so wears the reserve too
        owner = rng.choice([fleet, *fleet.plants])
        dates = {"start_date": date_text(rng.randint(100, 600)), "end_date": "2050-01-01"}
        owner.periods.add(period="new coal", wear_pct=rng.choice([60, 170]), **dates)
    if "stations" not in features:
        return
    for plant in fleet.plants:
        plant.station = rng.choice(["North", "North", "South", ""])
    fleet.plants[-1].station = "North"
    kinds = ["caps", "budgets", "hours", "wear", *["rates"] * 2 * ("heat" in features)]
    add_period(rng, fleet, rng.choice(kinds), owner=fleet)
    for period in fleet.periods:
        if period == fleet.periods[-1] or rng.random() < 0.4:
            period.station = rng.choice([plant.station for plant in fleet.plants if plant.station])
    fleet.periods.reverse()  # so that a station's rank, and not its row, has to settle an overlap


def _add_loads(rng, fleet):
    owners = [owner for owner in (fleet, *fleet.plants) if rng.random() < 0.6] or [fleet]
    for owner in owners:
        owner.loads.extend(_load_set(rng, ""))
    for _ in range(rng.choice([0, 1, 1, 2])):
        holder = rng.choice([fleet, *fleet.plants])
        if not holder.periods or rng.random() < 0.5:
            new_period(rng, fleet, holder, "loads")
        period = rng.choice(holder.periods)
        plants = [plant for plant in fleet.plants if period.station in ("", plant.station)]
        for owner in (fleet, rng.choice(plants) if holder is fleet else holder):
            if rng.random() < 0.7 and all(load.period != period.period for load in owner.loads):
                owner.loads.extend(_load_set(rng, period.period))


def _load_set(rng, period):
    shares = rng.choice([[100], [45, 55], [70, 30], [30, 64, 6], [80, 0, 20]])
    rows = []
    for index, hours_pct in enumerate(shares):
        load = pb.Load(period=period, hours_pct=hours_pct)
        load.load_pct = rng.choice([[100, 100, 105, 80], [70, 55], [30, 40]][index])
        if rng.random() < 0.5:
            load.flow_pct = load.load_pct * rng.uniform(1, 1.25)
        if rng.random() < 0.5:
            load.inlet_nox_pct = rng.uniform(65, 125)
        if rng.random() < 0.7:  # some bands then have less RP than full load has, and some more
            load.activity_pct = min(110, load.load_pct * rng.uniform(0.85, 1.5))
        if index and index == len(shares) - 1 and hours_pct < 50 and rng.random() < 0.5:
            load.ammonia = False
        rows.append(load)
    return rng.sample(rows, len(rows))
