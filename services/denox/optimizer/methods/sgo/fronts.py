"""The allowed schedules that no other on their timeline has matched or beaten so far."""

from collections import defaultdict

import numpy as np

from denox.api.convert.batches import read_batch, read_schedules, write_batch
from denox.model.dominance import undominated
from denox.model.timelines import Timeline
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder
from denox.optimizer.core.columns import Column, figures_of, signed_figures
from denox.v1.enumeration_pb2 import EnumerateResponse
from denox.v1.simulator_pb2 import Scores


class Fronts:
    def __init__(self, figures: list[int], builder: TimelineFleetBuilder) -> None:
        self._figures, self._builder = figures, builder
        self._fronts: dict[int, dict[Timeline, list[Column]]] = defaultdict(dict)

    def of(self, plant: int) -> list[Column]:
        return [column for front in self._fronts[plant].values() for column in front]

    def add(self, response: EnumerateResponse, scores: Scores) -> None:
        """Only the few schedules that stay are unpacked."""
        fronts, timeline = self._fronts[response.plant], tuple(response.timeline.outages)
        front = fronts.get(timeline, [])
        figures = signed_figures(scores, self._builder.dropped(response.plant, timeline))
        allowed = np.flatnonzero(np.asarray(scores.violations) == 0)
        rivals = np.vstack([figures_of(front, figures.shape[1]), figures[allowed]])[
            :, self._figures
        ]
        kept = undominated(rivals.T) - len(front)  # the front's own count from its end
        entering = np.zeros(len(figures), bool)
        entering[allowed[kept[kept >= 0]]] = True
        if not entering.any():
            return
        schedules = read_schedules(write_batch(read_batch(response.schedules).select(entering)))
        fronts[timeline] = [front[at] for at in kept[kept < 0]] + [
            Column(schedule._replace(timeline=timeline), row.copy())
            for schedule, row in zip(schedules, figures[entering], strict=True)
        ]
