"""One pass over a plant's stops at one setpoint, with all labels of a stop at once."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.generator.labels import Labels
from denox.generator.outlook import Outlook
from denox.generator.sieve import Sieve
from denox.generator.trail import Trail
from denox.generator.valuation import (
    COST,
    HOURS,
    LOST_MWH,
    OUTAGE_PRICES,
    RP_HOURS,
    SAG_HOURS,
    TOTALS,
)
from denox.generator.work import Crew
from denox.model import costs, limits
from denox.model.arrays import Floats
from denox.model.dominance import undominated
from denox.model.runs import integrate
from denox.serving.deadline import Deadline
from denox.v1 import generator_pb2

_DOMINANCE_ROUNDS = 8
_TOTAL_OF: dict[int, tuple[int, float]] = {  # among labels with the same running hours
    generator_pb2.FIGURE_COST_USD: (COST, 1.0),
    generator_pb2.FIGURE_NOX_REMOVED_TONS: (SAG_HOURS, 1.0),
    generator_pb2.FIGURE_GENERATION_MWH: (LOST_MWH, 1.0),
    generator_pb2.FIGURE_AVG_RP: (RP_HOURS, -1.0),
}


class Walked(NamedTuple):
    finished: Labels  # allowed schedules
    trail: Trail
    proven_below: float  # every other schedule is worth at least this, or is dominated


class Walk:
    """Raises TimeoutError when the deadline passes."""

    def __init__(
        self, outlook: Outlook, sieve: Sieve, list_by: Sequence[int], deadline: Deadline
    ) -> None:
        self._outlook, self._sieve, self._deadline = outlook, sieve, deadline
        self._space, self._curve = outlook.valuation.space, outlook.valuation.curve
        self._criteria = _criteria(outlook, list_by)
        self._trail = Trail(pooled=self._space.pooled)
        self._listing = bool(list_by)

    def run(self) -> Walked:
        space = self._space
        crew = Crew(self._outlook, self._sieve, self._trail, self._deadline)
        start = Labels.start(len(space.plant.slots))
        arrivals: dict[int, list[Labels]] = defaultdict(list, {0: [start]})
        nothing = start.take(np.arange(0))
        for stop, choices in enumerate(space.choices):
            if stop not in arrivals:
                continue
            if self._deadline.expired:
                raise TimeoutError
            labels = Labels.join(arrivals.pop(stop))
            if choices:
                self._trail.note_outage(labels, space.routes.stops[stop].number)
                labels.totals[OUTAGE_PRICES] += self._outlook.valuation.outage_price(stop)
                labels = Labels.join([*crew.outcomes(stop, choices, labels)] or [nothing])
            self._run_on(stop, self._most_promising(stop, labels), arrivals)
        finished = self._allowed(Labels.join(arrivals[space.routes.end] or [nothing]))
        return Walked(finished, self._trail, self._sieve.least_discarded)

    def _most_promising(self, stop: int, labels: Labels) -> Labels:
        outlook, space = self._outlook, self._space
        if labels.size > 1:
            groups = labels.same_future(space, same_timeline=self._listing)
            if groups.max() + 1 < labels.size:
                criteria = self._criteria @ labels.totals
                labels = labels.take(undominated(criteria, groups, _DOMINANCE_ROUNDS))
        cells = outlook.classes[stop].cells(labels.origins, space.slot_column)
        bounds = outlook.bound(outlook.after[stop], outlook.lenses.weights @ labels.totals, cells)
        return labels.take(self._sieve.keep(bounds))

    def _run_on(self, stop: int, labels: Labels, arrivals: dict[int, list[Labels]]) -> None:
        """Send the labels along every leg; those that keep within the limits arrive."""
        space, plant = self._space, self._space.plant
        legs, first_day = space.routes.stops[stop].legs, space.routes.stops[stop].restart_day
        count = labels.size
        if not count:
            return
        if len(legs) > 1:
            labels = labels.take(np.tile(np.arange(count), len(legs)))
        days = np.repeat([leg.days for leg in legs], count)
        hours, totals = days * plant.hours_per_day, labels.totals
        run = integrate(
            plant, self._curve, *labels.layers(space), np.full(len(days), float(first_day)), hours
        )
        fan_usd = labels.filled(space).sum(axis=0) * costs.fan_usd(plant, first_day, hours)
        totals[COST] += run.reagent_usd + fan_usd
        totals[SAG_HOURS] += run.sag_hours
        totals[RP_HOURS] += run.rp_hours
        totals[HOURS] += hours
        labels.grow_older(days)
        broken = limits.breaks_floor(plant, self._curve.removal(run.end_rp)) & (days > 0)
        broken |= totals[SAG_HOURS] > self._outlook.sag_allowance * (1 + 1e-12)
        for at, leg in enumerate(legs):
            kept = at * count + np.flatnonzero(~broken[at * count : (at + 1) * count])
            if kept.size:
                arrivals[leg.to].append(labels.take(kept))

    def _allowed(self, labels: Labels) -> Labels:
        plant, curve, totals = self._space.plant, self._curve, labels.totals
        reserve = limits.removal_after_reserve(plant, curve, *labels.layers(self._space))
        broken = limits.breaks_reserve(plant, reserve) | limits.breaks_budget(plant, totals[COST])
        broken |= limits.breaks_average(plant, curve, totals[SAG_HOURS], totals[HOURS])
        return labels.take(np.flatnonzero(~broken & (totals[HOURS] > 0)))


def _criteria(outlook: Outlook, list_by: Sequence[int]) -> Floats:
    """What a label must be no worse in, to stand for another with the same future.

    Only equal reactors are compared: more RP is not always cheaper, since it can buy more ammonia.
    """
    valuation, space = outlook.valuation, outlook.valuation.space
    unit = np.eye(TOTALS)
    rows = [unit[_TOTAL_OF[f][0]] * _TOTAL_OF[f][1] for f in list_by if f in _TOTAL_OF]
    if not list_by:
        rows = [valuation.weights]
        if valuation.prices.avg_rp and space.fewest_hours < space.most_hours:
            rows.append(-unit[RP_HOURS])
    rows.append(unit[SAG_HOURS])
    if math.isfinite(space.plant.max_cost_usd):
        rows.append(unit[COST])
    return np.array(rows)
