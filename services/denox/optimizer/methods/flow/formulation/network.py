"""A plant's edges, with the reactor potential that each gives at any moment."""

from functools import cached_property

import numpy as np

from denox.api.convert.plants import read_plants
from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.flow import why_no_flow_model
from denox.model import decay
from denox.model.arrays import Flags, Floats, Ints
from denox.model.placements import as_work
from denox.model.plant import Plant
from denox.model.runs import own_runs
from denox.model.schedules import LayerAction
from denox.optimizer.backends.backends import Backends
from denox.v1.fleet_pb2 import Fleet
from denox.v1.flow_pb2 import EdgesRequest, PlantEdges

Work = tuple[LayerAction, ...]
LOW, HIGH = 0, 1  # the setpoints. At any RP, the high one removes at least as much.


class Network:
    """Nodes and edges are as in PlantEdges. A flow is an array of the edges of one path per slot.

    A run is the time between two outages, and only runs with operating hours count. An array
    [runs, edges] is 0 where the edge does not span the run.
    """

    def __init__(self, index: int, plant: Plant, edges: PlantEdges) -> None:
        self.index, self.plant, self.sink = index, plant, len(plant.outages) + 1
        self.slots, self.tails, self.heads, self.contents = (
            np.asarray(column, np.intp)
            for column in (edges.slots, edges.tails, edges.heads, edges.contents)
        )
        self.cost_usd = np.asarray(edges.cost_usd, float)
        self._rp, self._rate = np.asarray(edges.rp, float), np.asarray(edges.decay_per_hour, float)
        first_days, hours, paid_hours = own_runs(plant)
        self.node_hours = np.append(0.0, np.cumsum(hours))  # operating hours until each node
        self.run_nodes = np.flatnonzero(hours)  # the node that each run follows
        self.run_days, self.run_hours = first_days[self.run_nodes], hours[self.run_nodes]
        self.paid_hours = paid_hours[self.run_nodes]
        self.hours = float(hours.sum())
        self.run_shares = self.run_hours / self.hours

    def __len__(self) -> int:
        return len(self.slots)

    @cached_property
    def spans(self) -> Flags:
        """Whether each edge spans each run, [runs, edges]."""
        nodes = self.run_nodes[:, None]
        return (self.tails <= nodes) & (nodes < self.heads)

    @cached_property
    def avg_rp(self) -> Floats:
        """What each edge adds to the plant's average RP over the horizon."""
        return self.run_shares @ self.mean_rp()

    def rp_at(self, share: float) -> Floats:
        """Each edge's RP when this share of each run has passed, [runs, edges]."""
        moments = self.node_hours[self.run_nodes] + share * self.run_hours
        ages = np.maximum(0.0, moments[:, None] - self.node_hours[self.tails])
        return self.spans * decay.aged(self._rp, self._rate, ages)

    def mean_rp(self, begin: float = 0.0, end: float = 1.0) -> Floats:
        """Each edge's mean RP between these shares of each run, [runs, edges]."""
        hours = (end - begin) * self.run_hours[:, None]
        return decay.rp_hours(self.rp_at(begin), self._rate, hours) / hours

    def rp_after(self, reserve_hours: float) -> Floats:
        """Each edge's RP this long after the horizon. It is 0 for a layer that is gone by then."""
        ages = self.hours + reserve_hours - self.node_hours[self.tails]
        return np.where(self.heads == self.sink, decay.aged(self._rp, self._rate, ages), 0.0)

    def in_slots(self, by_run: Floats, flow: Ints) -> Floats:
        """Pick the flow's edges from an array [runs, edges], and add them up into [runs, slots]."""
        return np.asarray(by_run[:, flow] @ np.eye(len(self.plant.slots))[self.slots[flow]])

    def catalyst_variants(self, edge: int) -> Ints:
        """This edge, and those that differ from it only in their catalyst."""
        same_dates = (self.tails == self.tails[edge]) & (self.heads == self.heads[edge])
        return np.flatnonzero(same_dates & (self.slots == self.slots[edge]))

    def work_of(self, flow: Ints) -> Work:
        put_in = flow[self.tails[flow] > 0]
        columns = self.tails[put_in] - 1, self.slots[put_in], self.contents[put_in] - 1
        return as_work(self.plant, zip(*(column.tolist() for column in columns), strict=True))

    def flow_of(self, work: Work) -> Ints | None:
        """Returns None if the network has no such flow, as for work that goes against a lock."""
        heads, stays = [self.sink] * len(self.plant.slots), []
        for outage, slot, catalyst, _ in sorted(work, reverse=True):
            stays.append((slot, outage + 1, heads[slot], catalyst + 1))
            heads[slot] = outage + 1
        stays += [(slot, 0, head, 0) for slot, head in enumerate(heads)]
        if not all(stay in self._edges for stay in stays):
            return None
        return np.array([self._edges[stay] for stay in stays])

    @cached_property
    def _edges(self) -> dict[tuple[int, ...], int]:
        stays = np.array([self.slots, self.tails, self.heads, self.contents]).T.tolist()
        return {tuple(stay): edge for edge, stay in enumerate(stays)}


def networks_of(fleet: Fleet, backends: Backends) -> list[Network]:
    """Ask the generator for each plant's edges, or refuse a fleet that has no flow model."""
    if problem := why_no_flow_model(fleet):
        refusal = f"{problem.description} Use the method pricing."
        raise InvalidRequestError([Problem("options.method", refusal)])
    found = backends.edges(EdgesRequest(fleet=fleet)).plants
    return [Network(at, plant, found[at]) for at, plant in enumerate(read_plants(fleet))]
