"""The limits on one plant's whole schedule. The kernel checks them again, in physics/limits.h."""

import math
from collections.abc import Callable, Iterable
from operator import attrgetter, itemgetter
from typing import NamedTuple

from denox.model import properties
from denox.model.limits.outcome import Outcome, SpanEnd
from denox.model.limits.relaxation import ON_COST, ON_LAYERS, Holder, Relaxation
from denox.model.limits.tolerance import least, most, shown_apart
from denox.model.modes import Mode
from denox.model.periods import Segment
from denox.model.plant import Plant
from denox.model.properties import RP, LayerProperty


class Reading(NamedTuple):
    """A figure where it is nearest to its limit, or furthest past it. Both are in users' units."""

    value: float
    required: float
    day: float | None = None  # None for a total
    when: str = ""  # for a message, with a leading space
    after_horizon: bool = False


class Threshold(NamedTuple):
    """When a limit that holds at every moment is broken, so that its event can be dated."""

    # The sum of the property over the layers, past which it is broken. None if there is no limit.
    level: Callable[[Plant, Segment, Mode], float | None]
    words: Callable[[Plant, Segment], str]  # for the event
    of: LayerProperty = RP


class PlantLimit(NamedTuple):
    id: str  # as in the API's enum Limit
    nearest: Callable[[Plant, Outcome], Reading | None]  # None if the plant has no such limit
    is_minimum: bool
    unit: str
    decimals: int
    message: str  # follows the plant's name; takes a Reading's value, required and when
    relaxation: Relaxation
    threshold: Threshold | None = None  # None for a limit on a total

    def is_met(self, reading: Reading) -> bool:
        value, required = reading[:2]
        return value >= least(required) if self.is_minimum else value <= most(required)

    def words(self, reading: Reading) -> str:
        """The message for a reading that breaks the limit."""
        value, required = shown_apart(reading.value, reading.required, self.decimals)
        return self.message.format(value=value, required=required, when=reading.when)


def _at(plant: Plant, outcome: Outcome, end: SpanEnd, value: float, required: float) -> Reading:
    settings = plant.settings
    if end is outcome.reserve_end:
        last = "tail" if settings.end_day > settings.horizon_days else "horizon"
        when = f" {settings.reserve_days:g} days after the {last}"
        return Reading(value, required, end.day, when, after_horizon=True)
    return Reading(value, required, end.day, f" on {settings.date_of(end.day)}", end.in_tail)


def _nearest_floor(plant: Plant, outcome: Outcome, ends: Iterable[SpanEnd]) -> Reading | None:
    """Removal is never below the floor in any band: the plant's, or a period's if higher."""
    floored = [(end.removal - end.floor, end) for end in ends if end.is_limited and end.floor]
    if not floored:
        return None
    least_room, end = min(floored, key=itemgetter(0))
    if end.removal >= least(end.floor):  # level removal is nearest to its floor where RP is lowest
        end = min([each for room, each in floored if room == least_room], key=attrgetter("rp"))
    return _at(plant, outcome, end, 100 * end.removal, 100 * end.floor)


FLOOR = PlantLimit(
    "LIMIT_FLOOR",
    lambda plant, outcome: _nearest_floor(plant, outcome, outcome.ends),
    True,
    "%",
    1,
    "falls to {value} % removal{when}, below its floor of {required} %",
    Relaxation(
        (Holder.PLANT, Holder.PERIOD),
        ("min_removal_pct", "max_nox_lb_per_mmbtu"),
        "can hold {} at most, below its floor of {}",
        label="floor",
        best_label="the best that can be held",
        rate_shortfall="emits at least {} in its worst load band, above its limit of {}",
    ),
    Threshold(
        lambda _, segment, mode: mode.rp_for_floor(segment, least(1.0)),
        lambda _, segment: f"removal is below its floor of {100 * segment.highest_floor:.4g} %",
    ),
)


def _reserve_can_bind(plant: Plant) -> bool:
    """Every limit that holds at each moment holds in the reserve too."""
    on_layers = any(of.limit(plant) is not None for of in properties.PROPERTIES)
    on_nox = plant.floor or plant.max_30day_outlet < math.inf
    return bool(plant.reserve_hours and (on_nox or on_layers))


# Only an explanation removes the reserve. A diagnosis lowers the floor instead.
RESERVE = PlantLimit(
    "LIMIT_RESERVE",
    lambda plant, outcome: _nearest_floor(plant, outcome, filter(None, [outcome.reserve_end])),
    True,
    "%",
    1,
    "would be at {value} % removal{when}, below its floor of {required} %",
    Relaxation((Holder.SETTINGS,), ("reserve_days",), applies=_reserve_can_bind),
)


def _nearest_rolling_rate(plant: Plant, outcome: Outcome) -> Reading | None:
    """RP only falls within a run, so a rate that always holds keeps any rolling average."""
    if (limit := plant.max_30day_nox_lb_per_mmbtu) == math.inf:
        return None
    ends = (end for end in outcome.every_end if end.is_limited)
    end = max(ends, key=lambda end: (end.outlet, -end.rp), default=None)
    return _at(plant, outcome, end, end.outlet * plant.inlet_lb_per_mmbtu, limit) if end else None


def rolling_rate_rp(plant: Plant, mode: Mode) -> float | None:
    """The RP below which the plant breaks its 30-day limit. None if it has none."""
    if plant.max_30day_outlet == math.inf:
        return None
    return mode.rp_for_outlet(most(plant.max_30day_outlet), plant.slots.highest_rp)


ROLLING_RATE = PlantLimit(
    "LIMIT_ROLLING_RATE",
    _nearest_rolling_rate,
    False,
    "lb/MMBtu",
    4,
    "emits {value} lb/MMBtu{when}, above its 30-day limit of {required}",
    Relaxation(
        (Holder.PLANT,),
        ("max_30day_nox_lb_per_mmbtu",),
        "emits at least {} at its worst, above its 30-day limit of {}",
    ),
    Threshold(
        lambda plant, _, mode: rolling_rate_rp(plant, mode),
        lambda p, _: f"NOx is above its 30-day limit of {p.max_30day_nox_lb_per_mmbtu:g} lb/MMBtu",
    ),
)


def layer_level(plant: Plant, of: LayerProperty) -> float | None:
    """The sum over the layers past which the limit on a property is broken. None without one."""
    limit = of.limit(plant)
    return None if limit is None else of.total(least(limit) if of.decays else most(limit))


def _layer_limit(limit_id: str, of: LayerProperty, noun: str, unit: str, places: int) -> PlantLimit:
    """A limit on a sum over the layers, which holds in every operating hour and in the reserve."""
    suffix = f" {unit}" if unit else ""
    past = "below its minimum" if of.decays else "above its maximum"

    def nearest(plant: Plant, outcome: Outcome) -> Reading | None:
        if (limit := of.limit(plant)) is None:
            return None
        pairs = zip(outcome.every_end, outcome.properties[of], strict=True)
        if not (limited := [(end, value) for end, value in pairs if end.is_limited]):
            return None
        end, value = (min if of.decays else max)(limited, key=lambda pair: pair[1])
        return _at(plant, outcome, end, value, limit)

    best = f"can hold {noun} of {{}} at most" if of.decays else f"reaches {noun} of at least {{}}"
    name = noun.removeprefix("a ").removeprefix("an ")
    default_of = ("design_rp", "design_removal_pct") if of is RP else None
    return PlantLimit(
        limit_id,
        nearest,
        of.decays,
        unit,
        places,
        f"has {noun} of {{value}}{suffix}{{when}}, {past} of {{required}}{suffix}",
        Relaxation(
            (Holder.PLANT,),
            (of.field,),
            f"{best}, {past} of {{}}",
            order=ON_LAYERS,
            default_of=default_of,
        ),
        Threshold(
            lambda plant, *_: layer_level(plant, of),
            lambda plant, _: f"{name} is {past} of {of.limit(plant):g}{suffix}",
            of,
        ),
    )


LAYER_LIMITS = (
    _layer_limit("LIMIT_MIN_RP", RP, "a reactor potential", "", 2),
    _layer_limit("LIMIT_HG_OXIDATION", properties.HG_OXIDATION, "a mercury oxidation", "%", 1),
    _layer_limit("LIMIT_SO2_CONVERSION", properties.SO2_CONVERSION, "an SO2 conversion", "%", 2),
    _layer_limit("LIMIT_PRESSURE_DROP", properties.PRESSURE_DROP, "a pressure drop", "Pa", 0),
)


def averages(plant: Plant, outcome: Outcome) -> list[Reading]:
    """Removal meets its minimum on average over the horizon, and again over the tail."""
    horizon = None if plant.settings.tail_only else outcome.horizon
    tail = outcome.tail if plant.averages_tail else None
    return [
        Reading(100 * part.average_removal, 100 * needed, None, when, bool(when))
        for part, when in ((horizon, ""), (tail, " in the tail"))
        if part and (needed := plant.needed_average(part.inlet, part.heat)) > 0
    ]


def _nearest_average(plant: Plant, outcome: Outcome) -> Reading | None:
    return min(averages(plant, outcome), key=lambda each: each.value / each.required, default=None)


AVERAGE = PlantLimit(
    "LIMIT_AVERAGE",
    _nearest_average,
    True,
    "%",
    1,
    "averages {value} % removal{when}, below its minimum of {required} %",
    Relaxation(
        (Holder.PLANT,),
        ("min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu"),
        "averages at most {} removal, below its minimum of {}",
        figure="avg_removal_pct",
        rate_shortfall="averages at least {}, above its limit of {}",
        keeps="min_avg_removal_pct",  # without any average, `low` would follow the floor
        applies=lambda plant: plant.average_can_bind,
    ),
)


def _nearest_budget(plant: Plant, outcome: Outcome) -> Reading | None:
    """The plant costs no more than its own budget, over the horizon."""
    is_limited = plant.max_cost_usd < math.inf
    return Reading(outcome.figures["cost_usd"], plant.max_cost_usd) if is_limited else None


BUDGET = PlantLimit(
    "LIMIT_PLANT_BUDGET",
    _nearest_budget,
    False,
    "$",
    0,
    "costs ${value}, above its budget of ${required}",
    Relaxation(
        (Holder.PLANT,),
        ("max_cost_usd",),
        "costs at least {}, above its budget of {}",
        figure="cost_usd",
        order=ON_COST,  # under fixed_nox other limits set the low target, which moves the cost
        on_performance=False,
    ),
)

PLANT_LIMITS = (*LAYER_LIMITS, FLOOR, RESERVE, ROLLING_RATE, AVERAGE, BUDGET)
Readings = list[tuple[PlantLimit, Reading]]


def nearest_readings(plant: Plant, outcome: Outcome) -> Readings:
    """Each limit that the plant has, and where it comes nearest to it."""
    return [(limit, near) for limit in PLANT_LIMITS if (near := limit.nearest(plant, outcome))]
