"""Which panels a plant's chart has, and the lines of the limits in each."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.shapes import Point
from denox.report.view.margins import LAYER_FIGURES
from denox.v1.fleet_pb2 import Plant
from denox.v1.plan_pb2 import PeriodPlan, Trace

_Step = tuple[float, float, float]  # its first day, its end day and its level; 0 is no level


class LimitLine(NamedTuple):
    strokes: list[list[Point]]  # each point is a day and a level
    label: str
    style: str

    @property
    def last_level(self) -> float:
        return self.strokes[-1][-1][1]


class Panel(NamedTuple):
    column: str  # of Trace
    title: str
    height: int
    steps: int
    limits: list[LimitLine]
    from_zero: bool = False


def panels(
    time: TimeAxis, plant: Plant, trace: Trace, periods: Sequence[PeriodPlan]
) -> Iterator[Panel]:
    """Outlet NOx has a panel if there is a heat rate, and a layer's figure if it is limited."""

    def stepped(field: str, form: str, words: str, style: str) -> list[LimitLine]:
        steps = ((each.first_day, each.end_day, getattr(each, field)) for each in trace.regimes)
        return _line(steps, form, words, style)

    def level(field: str, words: str, style: str) -> list[LimitLine]:
        steps = ((each.first_day, each.end_day, getattr(plant, field)) for each in trace.regimes)
        return _line(steps, ",.4g", words, style)

    rp = [
        *stepped("target_rp", ".2f", "holds the target", "target"),
        *stepped("floor_rp", ".2f", "holds the floor", "floor"),
        *stepped("rolling_rate_rp", ".2f", "holds the permit", "permit"),
        *stepped("min_rp", ".2f", "minimum", "minimum"),
    ]
    yield Panel("rp", "Reactor potential", 124, 5, rp)
    slip = stepped("slip_limit_ppm", ".3g", "ppm limit", "floor")
    yield Panel("slip_ppm", "Ammonia slip, ppm", 54, 2, slip, from_zero=True)
    removal = stepped("target_pct", ".3g", "% target", "target")
    removal += stepped("floor_pct", ".3g", "% floor", "floor")
    yield Panel("removal_pct", "NOx removal, %", 62, 3, removal)
    if trace.nox_lb_per_mmbtu:
        permits = level("max_30day_nox_lb_per_mmbtu", "over 30 days", "permit")
        permits += level("max_avg_nox_lb_per_mmbtu", "on average", "target")
        permits += _period_rates(time, plant, periods)
        yield Panel("nox_lb_per_mmbtu", "Outlet NOx, lb/MMBtu", 62, 3, permits)
    for figure in LAYER_FIGURES:
        words = "minimum" if figure.limit.startswith("min_") else "maximum"
        if getattr(trace, figure.column) and (limit := level(figure.limit, words, "floor")):
            yield Panel(figure.column, figure.title, 54, 2, limit)


def _period_rates(
    time: TimeAxis, plant: Plant, periods: Sequence[PeriodPlan]
) -> Iterator[LimitLine]:
    """A rate that the plant shares is named so, because it may be above that by itself."""
    holders = {("", ""): "for the fleet", (plant.plant, ""): "by period"}
    holders |= {("", plant.station): "for the station"} if plant.station else {}
    for holder, words in holders.items():
        steps = (
            (time.day(each.start_date), time.day(each.end_date), each.max_avg_nox_lb_per_mmbtu)
            for each in periods
            if (each.plant, each.station) == holder
        )
        yield from _line(steps, ".3g", words, "target")


def _line(steps: Iterable[_Step], form: str, words: str, style: str) -> list[LimitLine]:
    """One stepped line, with a gap at each step with no level. Empty if none has one."""
    strokes: list[list[Point]] = []
    for first_day, end_day, level in steps:
        if level:
            if not strokes or strokes[-1][-1][0] != first_day:
                strokes.append([])
            strokes[-1] += [(first_day, level), (end_day, level)]
    if not strokes:
        return []
    levels = sorted(level for stroke in strokes for _, level in stroke)
    ends = dict.fromkeys(format(level, form) for level in (levels[0], levels[-1]))
    if len(ends) > 1:
        words = words.replace("holds the", "for").replace(
            "for the ", ""
        )  # shorter, so that a range fits in the margin
    return [LimitLine(strokes, "\N{EN DASH}".join(ends) + f" {words}", style)]
