"""Scales, with their ticks and grid lines."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from markupsafe import Markup

from denox.report.html.charts.shapes import box, lines, text
from denox.report.html.typesetting import text_width
from denox.v1.fleet_pb2 import Outage, Settings


@dataclass(frozen=True)
class Scale:
    """A linear scale from figures to pixels. It begins and ends on a tick."""

    ticks: list[float]
    start: float
    end: float

    @classmethod
    def over(cls, figures: Iterable[float], start: float, end: float, steps: int) -> "Scale":
        """A scale that covers the figures, none of them negative, in about `steps` round steps."""
        low, *_, high = sorted([*figures] * 2)
        if high - low <= 1e-6 * high:
            margin = 0.01 * high or 1.0
            low, high = max(0.0, low - margin), high + margin
        power = 10.0 ** math.floor(math.log10((high - low) / steps))
        step = next(m * power for m in (1, 2, 5, 10) if m * power * steps >= (high - low) * 0.999)
        first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
        return cls([at * step for at in range(first, last + 1)], start, end)

    def __call__(self, figure: float) -> float:
        share = (figure - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return self.start + share * (self.end - self.start)

    def label(self, tick: float, unit: float = 1.0) -> str:
        step = (self.ticks[1] - self.ticks[0]) / unit
        return f"{tick / unit:,.{max(0, -math.floor(math.log10(step) + 1e-6))}f}"

    @property
    def money_unit(self) -> tuple[float, str]:
        units = ((1e9, "billions of dollars"), (1e6, "millions of dollars"))
        return next((unit for unit in units if self.ticks[-1] >= unit[0]), (1.0, "dollars"))

    def label_width(self, unit: float = 1.0) -> float:
        return text_width(self.label(self.ticks[-1], unit))

    def as_y_axis(self, left: float, right: float, unit: float = 1.0) -> Iterator[Markup]:
        yield lines("grid", *([(left, self(t)), (right, self(t))] for t in self.ticks[1:]))
        yield lines("axis", [(left, self.start), (right, self.start)])
        for tick in self.ticks:
            yield text(left - 8, self(tick), self.label(tick, unit), "end")

    def as_x_axis(self, top: float, bottom: float, unit: float = 1.0) -> Iterator[Markup]:
        yield lines("grid", *([(self(t), top), (self(t), bottom)] for t in self.ticks))
        pitch = (self.end - self.start) / (len(self.ticks) - 1)
        for tick in self.ticks[:: math.ceil((self.label_width(unit) + 12) / pitch)]:
            yield text(self(tick), bottom + 14, self.label(tick, unit), "middle")


class TimeAxis:
    """A scale from days to pixels, which covers the horizon and any tail from left to right."""

    def __init__(self, settings: Settings, end_date: str, left: float, right: float) -> None:
        self._start = date.fromisoformat(settings.horizon_start)
        self.left, self.right, self.days = left, right, self.day(end_date)
        self._spans = list(self._divisions(date.fromisoformat(end_date)))
        self._tail_start = settings.horizon_end if settings.horizon_end < end_date else ""

    def day(self, iso_date: str) -> int:
        return (date.fromisoformat(iso_date) - self._start).days

    def __call__(self, day: float) -> float:
        return self.left + (self.right - self.left) * min(max(day / self.days, 0), 1)

    def at(self, iso_date: str) -> float:
        return self(self.day(iso_date))

    def grid(self, top: float, bottom: float) -> Markup:
        edges = [*(x for x, _ in self._spans), self.right]
        return lines("grid", *([(x, top), (x, bottom)] for x in edges))

    def labels(self, y: float) -> Iterator[Markup]:
        """A label in the middle of each year or month, unless it would overlap the one before."""
        free = self.left
        for (begin, label), (end, _) in pairwise([*self._spans, (self.right, "")]):
            middle, half = (begin + end) / 2, text_width(label, bold=True) / 2 + 3
            if free <= middle - half and middle + half <= self.right:
                free = middle + half
                yield text(middle, y, label, "middle")

    def band(self, outage: Outage, top: float, height: float, style: str) -> Markup:
        left = self.at(outage.start_date)
        hint = f"Outage, {outage.start_date} to {outage.end_date}" + ", locked" * outage.locked
        if outage.assumed:
            hint, style = f"{hint}, assumed", f"{style} assumed"
        return box(left, top, max(self.at(outage.end_date) - left, 2), height, style, hint)

    def tail(self, top: float, height: float) -> Iterator[Markup]:
        """Shade the tail, and mark where the horizon ends. With no tail nothing is drawn."""
        if self._tail_start:
            left, hint = self.at(self._tail_start), f"The tail, from {self._tail_start}"
            yield box(left, top, self.right - left, height, "tail", hint)
            yield lines("tail-start", [(left, top), (left, top + height)])

    def tail_label(self, y: float) -> Iterator[Markup]:
        if self._tail_start:
            middle = (self.at(self._tail_start) + self.right) / 2
            yield text(min(middle, self.right - 14), y, "Tail", "middle strong")

    def retired(self, iso_date: str, top: float, height: float) -> Iterator[Markup]:
        """Shade the days after a plant's retirement. With no date there is nothing to draw."""
        if iso_date:
            left, words = self.at(iso_date), f"Retired from {iso_date}"
            yield box(left, top, self.right - left, height, "retired", words)
            room = self.right - left - 48  # the tag of the last work may reach into the shade
            if fitting := [w for w in (words, "Retired") if text_width(w) < room]:
                yield text(self.right - 6, top + height / 2, fitting[0], "end")

    def _divisions(self, end: date) -> Iterator[tuple[float, str]]:
        """The left edge and label of each year, or of each month if the horizon is short."""
        months = 12 if self.days > 550 else 1
        label = "{0.year}" if months == 12 else "{0:%b} {0.year}"
        first, last = (12 * day.year + day.month - 1 for day in (self._start, end))
        for month in range(first - first % months, last + 1, months):
            if (begin := date(month // 12, month % 12 + 1, 1)) < end:
                yield self((begin - self._start).days), label.format(begin)
