"""Turns the recorded histories into figures: dollars, tons, averages and the use of periods."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from denox.model import costs
from denox.model.arrays import Floats
from denox.model.limits.outcome import Moment, Outcome
from denox.model.periods import KINDS
from denox.model.plant import Plant
from denox.model.units import AMMONIA_PER_NOX
from denox.simulator.events.history import History, WorkedOutage
from denox.simulator.events.quadrature import Integrals, Spans


class Quantities(NamedTuple):
    """What the cost terms put a price on, in the order of costs.Rates. Each is [spans]."""

    hours: Floats
    layer_hours: Floats
    removed_tons: Floats
    emitted_tons: Floats
    slip_tons: Floats
    lost_mwh: Floats


def outage_usd(plant: Plant, worked: WorkedOutage) -> list[float]:
    """What an outage's work costs in each term, before discounting."""
    parts = [costs.work_usd_by_term(plant, work) for work in worked.outage.work]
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
        self.spans = Spans(every_span, histories[0].plant.settings.discount_per_day)
        self._inlet = np.repeat([history.plant.inlet_tons_per_h for history in histories], counts)
        self._plain, self._discounted = self.spans.integrals()
        self._quantities = self._priced_quantities(self._plain)

    def running_usd(self, *, discounted: bool) -> Floats:
        """What each span costs to run, as [spans, cost terms]. Outages are not included."""
        rates: list[list[costs.Rates]] = []
        places = []
        for history in self._histories:
            place_of = {}
            for segment in history.plant.segments:
                place_of[segment] = len(rates)
                rates.append(costs.rates_by_term(history.plant, segment))
            places += [place_of[span.segment] for span in history.spans]
        quantities = self._priced_quantities(self._discounted) if discounted else self._quantities
        return np.asarray(np.einsum("stq,qs->st", np.array(rates)[places], np.array(quantities)))

    def outcomes(self) -> Iterator[Outcome]:
        """Yield the outcome of each plant. Every plant must have some operating hours."""
        spans, firsts = self.spans, [some.start for some in self._slices]
        first_rp, last_rp, removal = spans.ends()
        # Sag is counted from the usual target, so that a plant that holds it averages exactly that.
        usual_target = np.array([history.curves[0].target for history in self._histories])
        sag = self._plain.sag + (usual_target[self._owners] - spans.target) * spans.hours
        nearest = np.lexsort([removal - spans.floor, self._owners])[firsts]
        totals = np.add.reduceat([spans.hours, sag, spans.rp_hours()], firsts, axis=1)
        lowest = np.minimum.reduceat([removal, last_rp], firsts, axis=1)
        for history, running_usd, moment, sums, (low, low_rp), high_rp, reserve_removal in zip(
            self._histories,
            np.add.reduceat(self.running_usd(discounted=True), firsts).tolist(),
            np.transpose([spans.end_day, removal, spans.floor])[nearest].tolist(),
            totals.T.tolist(),
            lowest.T.tolist(),
            np.maximum.reduceat(first_rp, firsts).tolist(),
            map(_reserve_removal, self._histories),
            strict=True,
        ):
            figures = _figures(history, running_usd, *sums) | {"lowest_removal_pct": 100 * low}
            yield Outcome(
                figures, Moment(*moment), low_rp, high_rp, history.reserve_rp, reserve_removal
            )

    def period_use(self) -> Iterator[Floats]:
        """For each plant, [periods, KINDS]: its use in the fleet's periods, and then in its own."""
        no_periods = np.zeros((0, len(KINDS)))
        for history, own in zip(self._histories, self._slices, strict=True):
            plant, tons = history.plant, self._quantities.emitted_tons[own]
            if not (periods := plant.fleet_periods + plant.own_periods):
                yield no_periods
                continue
            # Each row is a day, and the tons, dollars and layers that count on it.
            work = [
                (worked.outage.first_day, 0.0, sum(costs.work_usd_by_term(plant, work)), 1.0)
                for worked in history.worked_outages
                for work in worked.outage.work
            ]
            rows = np.vstack([np.c_[self.spans.first_day[own], tons, 0 * tons, 0 * tons], *work])
            first, end = np.array([(p.first_day, p.end_day) for p in periods]).T[:, :, None]
            yield ((first <= rows[:, 0]) & (rows[:, 0] < end)) @ rows[:, 1:]

    def _priced_quantities(self, integrals: Integrals) -> Quantities:
        hours, sag, slip = integrals
        removed_tons = self._inlet * (self.spans.target * hours - sag)
        return Quantities(
            hours,
            hours * self.spans.layers,
            removed_tons,
            self._inlet * ((1 - self.spans.target) * hours + sag),
            self._inlet * slip * AMMONIA_PER_NOX,
            np.zeros_like(hours),
        )


def _figures(
    history: History, usd: list[float], hours: float, sag_hours: float, rp_hours: float
) -> dict[str, float]:
    plant, lost_mwh = history.plant, 0.0
    for worked in history.worked_outages:
        factor, lost_mwh = (
            costs.discount(plant, worked.outage.first_day),
            lost_mwh + worked.lost_mwh,
        )
        usd = [
            so_far + factor * more
            for so_far, more in zip(usd, outage_usd(plant, worked), strict=True)
        ]
    removal = max(0.0, history.curves[0].target - sag_hours / hours)
    return dict(
        zip(costs.COSTS, usd, strict=True),
        cost_usd=sum(usd),
        nox_inlet_tons=hours * plant.inlet_tons_per_h,
        nox_removed_tons=hours * plant.inlet_tons_per_h * removal,
        generation_mwh=hours * plant.capacity_mw - lost_mwh,
        avg_removal_pct=100 * removal,
        avg_rp=rp_hours / hours,
    )


def _reserve_removal(history: History) -> float:
    """The reserve runs at the setpoint of the horizon's last day."""
    curve = history.curves[history.plant.segments[-1].in_season]
    if history.reserve_rp >= curve.sag_rp or not history.plant.reserve_hours:
        return curve.target
    return float(curve.removal(history.reserve_rp))
