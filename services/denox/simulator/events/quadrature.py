"""The integrals over the spans of many plants, in one pass of numpy.

Each smooth stretch is integrated by two Gauss-Legendre rules, and halved until they agree.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.model.chemistry.curves import Curve
from denox.model.limits.outcome import SpanEnd
from denox.model.modes import Mode
from denox.simulator.events.layers import Span

_AGREEMENT = 1e-10  # in shares of the inlet NOx, on average over the span
_MOST_HALVINGS = 40
_STRETCHES_AT_ONCE = 2048  # this sets the memory in use


def _gauss_legendre(points: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1], by Golub and Welsch. numpy.polynomial is slow to import."""
    k = np.arange(1, points)
    nodes, vectors = np.linalg.eigh(np.diag(k / np.sqrt(4 * k * k - 1), -1))
    return (nodes + 1) / 2, vectors[0] ** 2


(_FINE_NODES, _FINE), (_COARSE_NODES, _COARSE) = _gauss_legendre(12), _gauss_legendre(8)
_NODES = np.concatenate([_FINE_NODES, _COARSE_NODES])
_WEIGHTS = np.array([[*_FINE, *0 * _COARSE], [*0 * _FINE, *_COARSE]]).T  # [nodes, rules]


class Integrals(NamedTuple):
    """Integrals over the operating hours of each span. Each array is [spans].

    Sag and slip are added up over the load bands by their weights, so that multiplying by the
    inlet at full load gives tons.
    """

    hours: Floats
    sag: Floats  # the target less the removal, so exactly 0 while the target holds
    slip: Floats


def _conditions(span: Span) -> tuple[float, ...]:
    """The last four are means over the bands, against full load. The last is what is removed."""
    segment, loads = span.segment, span.segment.loads
    means = loads.inlet, loads.heat, loads.output, span.mode.target * loads.treated
    return segment.hours_per_day, segment.in_tail, segment.is_limited, *means


def _by_slot(rows: list[list[float]], padding: float) -> Floats:
    """[slots, spans], from a list for each span. Plants may differ in their number of slots."""
    lengths = np.fromiter(map(len, rows), np.intp, len(rows))
    table = np.full((len(rows), lengths.max(initial=1)), padding)
    table[np.arange(table.shape[1]) < lengths[:, None]] = np.fromiter(chain(*rows), float)
    return np.ascontiguousarray(table.T)


class Spans:
    """The spans of many plants as arrays, so that numpy can integrate them all at once.

    A span has an operating point for each of its load bands that has ammonia.
    """

    def __init__(self, spans: Sequence[Span]) -> None:
        self._spans = spans
        # Most spans of a plant share their segment and mode, so each such regime is read once.
        regimes: dict[tuple[int, Mode], int] = {}
        numbers = [regimes.setdefault((id(s.segment), s.mode), len(regimes)) for s in spans]
        examples = [*dict(zip(numbers, spans, strict=True)).values()]
        regime_of = np.array(numbers, np.intp)
        table = np.array([_conditions(span) for span in examples]).reshape(-1, 7)[regime_of].T
        self._hours_per_day, self.in_tail, self._is_limited = table[:3]
        self.inlet, self.heat, self.output, self.on_target = table[3:]
        self.first_day = np.array([span.days[0] for span in spans], float)
        self.end_day = np.array([span.days[-1] for span in spans], float)
        self.hours = (self.end_day - self.first_day) * self._hours_per_day
        self.layers = np.array([len(s.rps) - s.installed_at.count(None) for s in spans], float)
        self._rps = _by_slot([span.rps for span in spans], 0.0)
        self._rates = _by_slot([span.rates for span in spans], 1.0)
        self._lay_out_points(examples, regime_of)

    def _lay_out_points(self, examples: list[Span], regime_of: Ints) -> None:
        """Repeat the operating points of each regime for each of its spans."""
        points = [(span.segment, point) for span in examples for point in span.mode.points]
        counts = np.array([len(span.mode.points) for span in examples], np.intp)
        self._span_of = np.repeat(np.arange(len(regime_of)), counts[regime_of])
        place_in_span = np.arange(len(self._span_of)) - self._span_of.searchsorted(self._span_of)
        rows = (counts.cumsum() - counts)[regime_of[self._span_of]] + place_in_span
        table = [
            (curve.target, curve.slip_limit, segment.floor_at(inlet_nox), factor, weight, inlet_nox)
            for segment, (curve, factor, weight, inlet_nox) in points
        ]
        columns = np.array(table).reshape(-1, 6)[rows].T
        self._target, self._slip_limit, self._floor = columns[:3]
        self._rp_factor, self._weight, self._inlet_nox = columns[3:]
        families: dict[Hashable, list[int]] = defaultdict(list)
        for row, (_, point) in enumerate(points):
            families[point.curve.family].append(row)
        family_of = np.empty(len(points), np.intp)
        for number, members in enumerate(families.values()):
            family_of[members] = number
        self._families = [
            (points[members[0]][1].curve, np.flatnonzero(family_of[rows] == number))
            for number, members in enumerate(families.values())
        ]

    def rp_hours(self) -> Floats:
        return np.asarray((self._rps * -np.expm1(-self._rates * self.hours) / self._rates).sum(0))

    def ends(self) -> list[SpanEnd]:
        """The reactor at the end of each span."""
        rp, span_of = (self._rps * np.exp(-self._rates * self.hours)).sum(axis=0), self._span_of
        removal, slip = np.empty((2, len(span_of)))
        for curve, at in self._families:
            scaled = rp[span_of[at]] * self._rp_factor[at]
            removal[at], slip[at] = curve.respond(scaled, self._target[at], self._slip_limit[at])
        lowest, nearest = np.full((2, len(rp)), np.inf)
        floor, highest_slip = np.zeros((2, len(rp)))
        np.minimum.at(lowest, span_of, removal)
        np.maximum.at(highest_slip, span_of, slip * self._inlet_nox)
        order = np.lexsort([removal - self._floor, self._floor == 0, span_of])
        firsts = order[np.diff(span_of, prepend=-1) > 0]  # each span's point nearest to its floor
        nearest[span_of[firsts]], floor[span_of[firsts]] = removal[firsts], self._floor[firsts]
        outlet = (self.inlet - np.bincount(span_of, removal * self._weight, len(rp))) / self.heat
        flags = self.in_tail.astype(bool), self._is_limited.astype(bool)
        columns = self.end_day, *flags, rp, lowest, nearest, floor, outlet, highest_slip
        return [*map(SpanEnd._make, zip(*(each.tolist() for each in columns), strict=True))]

    def integrals(self, *discounts_per_day: float) -> list[Integrals]:
        """The plain integrals, and then for each rate those with each hour discounted to day 0.

        A rate may be negative, as it is for prices that rise.
        """
        rates = [*dict.fromkeys([0.0, *discounts_per_day])]
        sums = np.zeros((2 * len(rates), len(self._span_of)))
        for curve, members in self._families:
            edges = [self._spans[at].days for at in self._span_of[members].tolist()]
            points = np.repeat(members, [len(days) - 1 for days in edges])
            firsts = np.fromiter(chain.from_iterable(days[:-1] for days in edges), float)
            ends = np.fromiter(chain.from_iterable(days[1:] for days in edges), float)
            for at in range(0, len(points), _STRETCHES_AT_ONCE):
                some = slice(at, at + _STRETCHES_AT_ONCE)
                days = ends[some] - firsts[some]
                self._add(sums, np.array(rates), curve, points[some], firsts[some], days)
        count = len(self._spans)
        by_span = np.array([np.bincount(self._span_of, row * self._weight, count) for row in sums])
        found = {
            rate: Integrals(self._discounted_hours(rate), sag, slip)
            for rate, sag, slip in zip(rates, by_span[::2], by_span[1::2], strict=True)
        }
        return [found[rate] for rate in (0.0, *discounts_per_day)]

    def _discounted_hours(self, rate: float) -> Floats:
        if not rate:
            return np.asarray(self.hours)
        fall = -np.expm1(-rate * (self.end_day - self.first_day)) * np.exp(-rate * self.first_day)
        return np.asarray(fall / rate * self._hours_per_day)

    def _add(
        self,
        sums: Floats,
        discounts: Floats,
        curve: Curve,
        points: Ints,
        first: Floats,
        days: Floats,
    ) -> None:
        for halvings in range(_MOST_HALVINGS + 1):
            spans = self._span_of[points]
            hours = days * self._hours_per_day[spans]
            nodes = first[:, None] + days[:, None] * _NODES
            factors = np.exp(-discounts[:, None, None, None] * nodes)
            values = (factors * self._integrands(curve, points, nodes)).reshape(-1, *nodes.shape)
            fine, coarse = np.moveaxis(values @ _WEIGHTS, -1, 0) * hours
            # Slip may be many times the inlet NOx, and so may its rounding error.
            size = self.hours[spans] + sums[1, points] + fine[1]
            # Prices that rise multiply it too.
            growth = np.exp(np.maximum(0.0, -discounts[:, None] * first)).repeat(2, axis=0)
            rough = (abs(fine - coarse) / growth).max(axis=0) > _AGREEMENT * size
            # Both rules could step over a layer that dies within the first hours.
            ages = (first - self.first_day[spans]) * self._hours_per_day[spans]
            rates = self._rates[:, spans]
            alive = self._rps[:, spans] * np.exp(-rates * ages) > _AGREEMENT**2
            rough |= (alive & (rates * hours > 8)).any(axis=0)
            rough &= halvings < _MOST_HALVINGS
            np.add.at(sums.T, points[~rough], fine.T[~rough])
            if not rough.any():
                return
            first, half = first[rough], days[rough] / 2
            points, first = np.tile(points[rough], 2), np.r_[first, first + half]
            days = np.tile(half, 2)

    def _integrands(self, curve: Curve, points: Ints, day: Floats) -> Floats:
        """[2, stretches, nodes]: sag and slip."""
        at, span = points[:, None], self._span_of[points, None]
        hours = (day - self.first_day[span]) * self._hours_per_day[span]
        rp = (self._rps[:, span] * np.exp(-self._rates[:, span] * hours)).sum(axis=0)
        target, scaled = self._target[at], rp * self._rp_factor[at]
        removal, slip = curve.respond(scaled, target, self._slip_limit[at])
        return np.stack([target - removal, slip])
