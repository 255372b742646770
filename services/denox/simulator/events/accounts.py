"""Turns the recorded histories into figures: dollars, tons, averages and the use of periods."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from denox.model import costs
from denox.model.arrays import Floats
from denox.model.limits.outcome import Outcome, SpanEnd, Totals
from denox.model.periods import KINDS
from denox.model.plant import Plant
from denox.model.properties import PROPERTIES, RP, LayerProperty
from denox.model.units import AMMONIA_PER_NOX
from denox.simulator.events.history import History, WorkedOutage
from denox.simulator.events.layers import aged
from denox.simulator.events.quadrature import Integrals, Spans


class Quantities(NamedTuple):
    """What the cost terms put a price on, in the order of costs.Rates. Each is [spans]."""

    hours: Floats
    layer_hours: Floats
    removed_tons: Floats
    emitted_tons: Floats
    slip_tons: Floats
    lost_mwh: Floats


class Spend(NamedTuple):
    """One plant's costs. Each is [the horizon and the tail, cost terms]."""

    present: list[list[float]]
    cash: list[list[float]]  # in the money of the day


class _Sums(NamedTuple):
    """What one plant's spans add up to, in the horizon or in the tail."""

    hours: float
    inlet: float  # this and the next three are in hours at full load
    heat: float
    output: float
    sag: float  # counted from the usual target, so that a plant that holds it averages exactly that
    rp_hours: float


def money_factors(plant: Plant, worked: WorkedOutage) -> tuple[float, float]:
    """From an outage's cost at the prices of day 0 to present value, and to money of the day."""
    day = worked.outage.first_day
    return costs.discount(plant, day), costs.escalation(plant, day)


def outage_usd(plant: Plant, worked: WorkedOutage) -> list[float]:
    """What an outage's work costs in each term, at the prices of day 0."""
    parts = worked.work_usd.copy()
    if worked.lost_mwh:
        by_term = costs.rates_by_term(plant, worked.segment)
        parts.append([rates.per_lost_mwh * worked.lost_mwh for rates in by_term])
    return [*map(sum, zip(*parts, strict=True))]


class Accounts:
    """The figures of some plants of one fleet. Its arrays run over their spans, plant by plant."""

    def __init__(self, histories: Sequence[History]) -> None:
        self._histories = histories
        counts = [len(history.spans) for history in histories]
        self._owners = np.repeat(np.arange(len(histories)), counts)
        self._slices = [slice(*ends) for ends in pairwise(accumulate(counts, initial=0))]
        every_span = [span for history in histories for span in history.spans]
        self.spans = Spans(every_span)
        self._inlet = np.repeat([history.plant.inlet_tons_per_h for history in histories], counts)
        settings = histories[0].plant.settings
        rates = settings.discount_per_day, -settings.escalation_per_day
        self._plain, *self._priced = self.spans.integrals(*rates)
        self.quantities = self._priced_quantities(self._plain)

    @cached_property
    def running_usd(self) -> Floats:
        """What each span costs to run, as [2, spans, cost terms]. Outages are not included.

        The first is present value, and the second the money of the day.
        """
        rows: dict[tuple[costs.Rates, ...], int] = {}  # most plants and segments repeat a few
        places = []
        for history in self._histories:
            segments = history.plant.segments
            by_segment = zip(segments, costs.rates_by_segment(history.plant, segments), strict=True)
            place_of = {
                s.first_day: rows.setdefault((*rates,), len(rows)) for s, rates in by_segment
            }
            places += [place_of[span.segment.first_day] for span in history.spans]
        quantities = np.array([self._priced_quantities(each) for each in self._priced])
        return np.asarray(np.einsum("stq,mqs->mst", np.array([*rows])[places], quantities))

    @cached_property
    def spend(self) -> list[Spend]:
        """For each plant, its running costs and its outages together."""
        found = [*map(Spend, *map(self._by_part, self.running_usd))]
        for history, spend in zip(self._histories, found, strict=True):
            for worked in history.worked_outages:
                discount, escalation = money_factors(history.plant, worked)
                in_tail = worked.segment.in_tail
                for term, usd in enumerate(outage_usd(history.plant, worked)):
                    if usd:
                        spend.present[in_tail][term] += discount * usd
                        spend.cash[in_tail][term] += escalation * usd
        return found

    def outcomes(self) -> Iterator[Outcome]:
        """Yield the outcome of each plant. Every plant must operate within the horizon."""
        spans, histories = self.spans, self._histories
        target = np.array([history.usual_target for history in histories])[self._owners]
        sag = self._plain.sag + (target * spans.inlet - spans.on_target) * spans.hours
        means = spans.hours * [spans.inlet, spans.heat, spans.output]
        sums = self._by_part(np.transpose([spans.hours, *means, sag, spans.rp_hours()]))
        ends = spans.ends()
        reserves = iter(Spans([each.reserve for each in histories if each.reserve]).ends())
        for at, history in enumerate(histories):
            horizon, tail = (_Sums(*part) for part in sums[at])
            own_ends, reserve_end = (
                ends[self._slices[at]],
                next(reserves) if history.reserve else None,
            )
            totals = _totals(history, horizon)
            figures = _figures(history, self.spend[at].present, horizon, totals.average_removal)
            yield Outcome(
                figures
                | {"lowest_removal_pct": lowest_removal_pct(own_ends, in_tail=False) or 0.0},
                totals,
                _totals(history, tail) if tail.hours else None,
                own_ends,
                reserve_end,
                _properties(history, [*own_ends, *filter(None, [reserve_end])]),
            )

    def period_use(self) -> Iterator[Floats]:
        """For each plant, [periods, KINDS]: its use in the fleet's periods, and then in its own.

        Work is in the money of the day. In the place of the rate is the heat input, in MMBtu.
        """
        no_periods, heat_hours = np.zeros((0, len(KINDS))), self.spans.hours * self.spans.heat
        for history, own in zip(self._histories, self._slices, strict=True):
            plant, tons = history.plant, self.quantities.emitted_tons[own]
            if not (periods := plant.fleet_periods + plant.own_periods):
                yield no_periods
                continue
            # Each row is a day, and what counts on it.
            work = [
                (day, 0.0, sum(usd) * costs.escalation(plant, day), 1.0, 0.0)
                for worked in history.worked_outages
                for day in [worked.outage.first_day]
                for usd in worked.work_usd
            ]
            mmbtu = heat_hours[own] * plant.mmbtu_per_h
            running = np.c_[self.spans.first_day[own], tons, 0 * tons, 0 * tons, mmbtu]
            rows = np.vstack([running, *work])
            first, end = np.array([(p.first_day, p.end_day) for p in periods]).T[:, :, None]
            yield ((first <= rows[:, 0]) & (rows[:, 0] < end)) @ rows[:, 1:]

    def _by_part(self, rows: Floats) -> list[list[list[float]]]:
        """Add up a row for each span into [plants, the horizon and the tail, columns]."""
        sums = np.zeros((len(self._histories), 2, rows.shape[1]))
        np.add.at(sums, (self._owners, self.spans.in_tail.astype(np.intp)), rows)
        return list(sums.tolist())

    def _priced_quantities(self, integrals: Integrals) -> Quantities:
        (hours, sag, slip), spans = integrals, self.spans
        return Quantities(
            hours,
            hours * spans.layers,
            self._inlet * (spans.on_target * hours - sag),
            self._inlet * ((spans.inlet - spans.on_target) * hours + sag),
            self._inlet * slip * AMMONIA_PER_NOX,
            np.zeros_like(hours),
        )


def lowest_removal_pct(ends: Sequence[SpanEnd], *, in_tail: bool) -> float | None:
    """None if no hour of that part has ammonia."""
    lowest = min((end.lowest_removal for end in ends if end.in_tail == in_tail), default=np.inf)
    return 100 * lowest if lowest < np.inf else None


def _totals(history: History, sums: _Sums) -> Totals:
    removal = max(0.0, history.usual_target - sums.sag / sums.inlet)
    return Totals(sums.hours, sums.inlet, sums.heat, removal)


def _figures(
    history: History, usd: list[list[float]], horizon: _Sums, removal: float
) -> dict[str, float]:
    """`usd` has the cost of the horizon and of the tail, in each term."""
    plant = history.plant
    lost_mwh = sum(each.lost_mwh for each in history.worked_outages if not each.segment.in_tail)
    return dict(
        zip(costs.COSTS, usd[0], strict=True),
        cost_usd=sum(usd[0]),
        tail_usd=sum(usd[1]),
        nox_inlet_tons=horizon.inlet * plant.inlet_tons_per_h,
        nox_removed_tons=horizon.inlet * plant.inlet_tons_per_h * removal,
        generation_mwh=horizon.output * plant.capacity_mw - lost_mwh,
        avg_removal_pct=100 * removal,
        avg_rp=horizon.rp_hours / horizon.hours,
    )


def _properties(history: History, ends: list[SpanEnd]) -> dict[LayerProperty, list[float]]:
    plant, found = history.plant, {RP: [end.rp for end in ends]}
    for of in PROPERTIES:
        if of is not RP and of.is_given(plant):
            spans = [*history.spans, *filter(None, [history.reserve])]
            found[of] = [of.figure(sum(aged(*s.layers_of(plant, of), s.hours))) for s in spans]
    return found
