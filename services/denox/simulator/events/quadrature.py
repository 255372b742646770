"""The integrals over the spans of many plants, in one pass of numpy.

Each smooth stretch is integrated by two Gauss-Legendre rules, and halved until they agree.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.model.curves import Curve
from denox.simulator.events.history import Span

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
    """Integrals over the operating hours of each span. Each array is [spans]."""

    hours: Floats
    sag: Floats  # the target less the removal, so exactly 0 while the target holds
    slip: Floats


class Spans:
    """The spans of many plants as arrays, so that numpy can integrate them all at once."""

    def __init__(self, spans: Sequence[Span], discount_per_day: float) -> None:
        self._spans, self._discount_per_day = spans, discount_per_day
        slots = max((len(span.rps) for span in spans), default=1)
        rows = [
            [
                *(span.days[0], span.days[-1], span.segment.hours_per_day, span.segment.floor),
                *(span.curve.target, span.curve.slip_limit, span.layers),
                *(*span.rps, *[0.0] * (slots - len(span.rps))),
                *(*span.rates, *[1.0] * (slots - len(span.rates))),
            ]
            for span in spans
        ]
        table = np.array(rows).reshape(-1, 7 + 2 * slots).T
        self.first_day, self.end_day, self._hours_per_day, self.floor = table[:4]
        self.target, self._slip_limit, self.layers = table[4:7]
        self._rps, self._rates = table[7 : 7 + slots], table[7 + slots :]
        self.hours = (self.end_day - self.first_day) * self._hours_per_day
        families: dict[Hashable, list[int]] = defaultdict(list)
        for at, span in enumerate(spans):
            families[span.curve.family].append(at)
        self._families = [(spans[some[0]].curve, np.array(some)) for some in families.values()]

    def rp_hours(self) -> Floats:
        return np.asarray((self._rps * -np.expm1(-self._rates * self.hours) / self._rates).sum(0))

    def ends(self) -> tuple[Floats, Floats, Floats]:
        """RP at each span's start and at its end, and removal at its end."""
        last_rp = (self._rps * np.exp(-self._rates * self.hours)).sum(axis=0)
        removal = np.empty_like(last_rp)
        for curve, at in self._families:
            removal[at] = curve.respond(last_rp[at], self.target[at], self._slip_limit[at])[0]
        return self._rps.sum(axis=0), last_rp, removal

    def integrals(self) -> tuple[Integrals, Integrals]:
        """Return the integrals twice: undiscounted, and with each hour discounted to day 0."""
        sums = np.zeros((5, len(self._spans)))
        for curve, members in self._families:
            edges = [self._spans[at].days for at in members.tolist()]
            owners = np.repeat(members, [len(days) - 1 for days in edges])
            firsts = np.fromiter(chain.from_iterable(days[:-1] for days in edges), float)
            ends = np.fromiter(chain.from_iterable(days[1:] for days in edges), float)
            for at in range(0, len(owners), _STRETCHES_AT_ONCE):
                some = slice(at, at + _STRETCHES_AT_ONCE)
                self._add(sums, curve, owners[some], firsts[some], ends[some] - firsts[some])
        return Integrals(self.hours, *sums[:2]), Integrals(*sums[2:])

    def _add(self, sums: Floats, curve: Curve, owners: Ints, first: Floats, days: Floats) -> None:
        for halvings in range(_MOST_HALVINGS + 1):
            hours = days * self._hours_per_day[owners]
            values = self._integrands(curve, owners, first[:, None] + days[:, None] * _NODES)
            fine, coarse = np.moveaxis(values @ _WEIGHTS, -1, 0) * hours
            # Slip may be many times the inlet NOx, and so may its rounding error.
            size = self.hours[owners] + sums[1, owners] + fine[1]
            rough = abs(fine - coarse).max(axis=0) > _AGREEMENT * size
            # Both rules could step over a layer that dies within the first hours.
            ages = (first - self.first_day[owners]) * self._hours_per_day[owners]
            rates = self._rates[:, owners]
            alive = self._rps[:, owners] * np.exp(-rates * ages) > _AGREEMENT**2
            rough |= (alive & (rates * hours > 8)).any(axis=0)
            rough &= halvings < _MOST_HALVINGS
            np.add.at(sums.T, owners[~rough], fine.T[~rough])
            if not rough.any():
                return
            first, half = first[rough], days[rough] / 2
            owners, first, days = (
                np.tile(owners[rough], 2),
                np.r_[first, first + half],
                np.tile(half, 2),
            )

    def _integrands(self, curve: Curve, owners: Ints, day: Floats) -> Floats:
        """[5, stretches, nodes]: sag and slip, and the discounted hour, sag and slip."""
        at = owners[:, None]
        hours = (day - self.first_day[at]) * self._hours_per_day[at]
        rp = (self._rps[:, at] * np.exp(-self._rates[:, at] * hours)).sum(axis=0)
        removal, slip = curve.respond(rp, self.target[at], self._slip_limit[at])
        sag, discount = self.target[at] - removal, np.exp(-self._discount_per_day * day)
        return np.stack([sag, slip, discount, sag * discount, slip * discount])
