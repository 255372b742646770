"""The schedules that a search has found so far."""

import math
from typing import NamedTuple

import numpy as np

from denox.generator.labels import Labels
from denox.generator.trail import Trail
from denox.generator.valuation import COST, HOURS, LOST_MWH, RP_HOURS, SAG_HOURS, Valuation
from denox.model.arrays import Floats
from denox.model.dominance import undominated
from denox.model.schedules import Schedule
from denox.model.timelines import Timeline
from denox.v1 import generator_pb2, schedule_pb2
from denox.v1.generator_pb2 import SearchRequest, SearchResult
from denox.wire.batches import write_schedules
from denox.wire.pool import is_pooled


class _Find(NamedTuple):
    value: float
    figures: tuple[float, ...]  # those listed by, signed so that less is better


class Finds:
    def __init__(self, request: SearchRequest, ceiling: float) -> None:
        self.list_by, self._room = list(request.list_by), request.max_schedules or 1
        self._asked_ceiling, self._pooled = ceiling, is_pooled(request.fleet)
        self.ceiling = ceiling  # nothing from here up is wanted any more
        self._found: dict[Schedule, _Find] = {}
        self._least_crowded_out = math.inf

    def ceiling_for(self, valuation: Valuation) -> float:
        """The ceiling to prune at. A tie with the best is no gain, and there can be millions."""
        if self.list_by or math.isinf(self.ceiling):
            return self.ceiling
        return self.ceiling - valuation.noise - 1e-12 * abs(self.ceiling)

    def add(self, setpoint: int, valuation: Valuation, labels: Labels, trail: Trail) -> float:
        """Take in finished labels. Returns the least value of those above the asked ceiling."""
        values = valuation.value(labels.totals)
        wanted = values < self._asked_ceiling
        figures, chosen = self._figures(valuation, labels.totals), np.flatnonzero(wanted)
        if self.list_by:
            chosen = chosen[undominated(figures[:, chosen], labels.timelines[chosen])]
        chosen = chosen[np.argsort(values[chosen], kind="stable")[: self._room + 1]]
        for at in chosen.tolist():
            self._found[trail.schedule(labels, at, setpoint)] = _Find(
                float(values[at]), tuple(figures[:, at])
            )
        self._tidy()
        return float(values[~wanted].min(initial=math.inf))

    def result(self, proven_below: float, complete: bool) -> SearchResult:
        crowded = bool(self.list_by) and math.isfinite(self._least_crowded_out)
        return SearchResult(
            schedules=write_schedules(list(self._found)),
            values=[find.value for find in self._found.values()],
            proven_below=min(proven_below, self._least_crowded_out),
            complete=complete and not crowded,
            timelines=[schedule_pb2.Timeline(outages=s.timeline) for s in self._found]
            if self._pooled
            else None,
        )

    def _tidy(self) -> None:
        """Keep the best that there is room for, by rising value."""
        found = list(self._found.items())
        if self.list_by and found:
            figures = np.array([find.figures for _, find in found]).T
            numbers: dict[Timeline, int] = {}
            groups = np.array([numbers.setdefault(s.timeline, len(numbers)) for s, _ in found])
            found = [found[at] for at in undominated(figures, groups)]
        found.sort(key=lambda item: item[1].value)
        if len(found) > self._room:
            self._least_crowded_out = min(self._least_crowded_out, found[self._room][1].value)
            self.ceiling = min(self.ceiling, self._least_crowded_out)
        if found and not self.list_by:
            self.ceiling = found[0][1].value
        self._found = dict(found[: self._room])

    def _figures(self, valuation: Valuation, totals: Floats) -> Floats:
        plant, hours = valuation.space.plant, totals[HOURS]
        signed = {
            generator_pb2.FIGURE_COST_USD: totals[COST],
            generator_pb2.FIGURE_NOX_REMOVED_TONS: totals[SAG_HOURS]
            - valuation.curve.target * hours,
            generator_pb2.FIGURE_GENERATION_MWH: totals[LOST_MWH] - plant.capacity_mw * hours,
            generator_pb2.FIGURE_AVG_RP: -totals[RP_HOURS] / hours,
            generator_pb2.FIGURE_NOX_INLET_TONS: hours,
        }
        rows = [signed[figure] for figure in self.list_by]
        return np.array(rows).reshape(len(rows), len(hours))
