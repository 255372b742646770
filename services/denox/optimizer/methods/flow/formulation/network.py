"""A plant's edges, with the reactor potential that each gives at any moment."""

from functools import cached_property

import numpy as np

from denox.api.convert.plants import read_plants
from denox.api.validate.flow import check_flow_method
from denox.model.arrays import Flags, Floats, Ints
from denox.model.chemistry import decay
from denox.model.modes import Mode
from denox.model.periods import Segment
from denox.model.planning.placements import as_work
from denox.model.planning.schedules import LayerAction
from denox.model.plant import Plant
from denox.model.properties import LayerProperty, growth
from denox.model.runs import runs
from denox.model.stock import StockRows
from denox.optimizer.backends.backends import Backends
from denox.v1.fleet_pb2 import Fleet
from denox.v1.flow_pb2 import EdgesRequest, PlantEdges

Work = tuple[LayerAction, ...]
LOW, HIGH = 0, 1  # the setpoints of a plant that has only two


class Network:
    """Nodes and edges are as in PlantEdges. A flow is an array of the edges of one path per slot.

    A run is the time between two outages, and a span is the part of one that lies in one segment.
    Only spans with operating hours count. An array [spans, edges] is 0 where the edge's layer is
    not there in the span. A clock counts the hours of wear since the horizon's start.
    """

    def __init__(self, index: int, plant: Plant, edges: PlantEdges) -> None:
        self.index, self.plant, self.sink = index, plant, len(plant.outages) + 1
        self.slots, self.tails, self.heads, self.contents = (
            np.asarray(column, np.intp)
            for column in (edges.slots, edges.tails, edges.heads, edges.contents)
        )
        self.cost_usd, self.install_usd, self.removal_usd = (
            np.asarray(usd, float) for usd in (edges.cost_usd, edges.install_usd, edges.removal_usd)
        )
        self.total_usd = np.asarray(edges.total_usd or edges.cost_usd, float)
        self._rp, self._rate = np.asarray(edges.rp, float), np.asarray(edges.decay_per_hour, float)

        by_run = runs(plant)
        self.spans = spans = [span for run in by_run for span in run]
        self.span_nodes = np.repeat(np.arange(self.sink), [*map(len, by_run)])  # each follows one
        self.span_days = np.array([span.first_day for span in spans], float)
        hours: Floats = np.array([span.hours for span in spans])
        self.span_hours = hours
        self.paid_hours: Floats = np.array([span.paid_hours for span in spans])
        self.in_tail: Flags = np.array([span.segment.in_tail for span in spans])
        self.hours = float(hours[~self.in_tail].sum())  # of the horizon, as are the shares
        self.span_shares = hours * ~self.in_tail / self.hours
        # These three are in hours at full load.
        self.inlet_hours = hours * [span.segment.loads.inlet for span in spans]
        self.treated_hours = hours * [span.segment.loads.treated for span in spans]
        self.heat_hours = hours * [span.segment.loads.heat for span in spans]
        self._wear_hours: Floats = hours * [span.segment.wear for span in spans]
        self.end_clocks = self._wear_hours.cumsum()
        self._first_clocks = clocks = np.append(0.0, self.end_clocks)
        self.node_clocks = clocks[np.searchsorted(self.span_nodes, np.arange(self.sink + 1))]

    def __len__(self) -> int:
        return len(self.slots)

    @property
    def high_setpoint(self) -> int:
        """At any RP it removes at least as much as any other setpoint, in any season."""
        return min(self.plant.levels.size - 1, self.plant.setpoints[-1])

    def high_mode(self, segment: Segment) -> Mode:
        return self.plant.mode_in(segment, self.plant.levels.names(self.high_setpoint))

    @cached_property
    def present(self) -> Flags:
        """Whether each edge's layer is there in each span, [spans, edges]."""
        nodes = self.span_nodes[:, None]
        return (self.tails <= nodes) & (nodes < self.heads)

    @cached_property
    def avg_rp(self) -> Floats:
        """What each edge adds to the plant's average RP over the horizon."""
        return np.asarray(self.span_shares @ self.mean_rp())

    def rp_at(self, share: float) -> Floats:
        """Each edge's RP when this share of each span has passed, [spans, edges]."""
        clocks = self._first_clocks[:-1] + share * self._wear_hours
        ages = np.maximum(0.0, clocks[:, None] - self.node_clocks[self.tails])
        return self.present * decay.aged(self._rp, self._rate, ages)

    def mean_rp(self, begin: float = 0.0, end: float = 1.0) -> Floats:
        """Each edge's mean RP between these shares of each span, [spans, edges]."""
        hours = (end - begin) * self._wear_hours[:, None]
        return decay.rp_hours(self.rp_at(begin), self._rate, hours) / hours

    def values_at(self, of: LayerProperty, node: int, clock: float) -> Floats:
        """What each edge adds to a sum over the layers, at a time in the run after this node."""
        plant, values = self.plant, np.zeros(len(self))
        for edge in np.flatnonzero((self.tails <= node) & (node < self.heads)).tolist():
            slot, kind = int(self.slots[edge]), int(self.contents[edge])
            age = (
                clock - self.node_clocks[self.tails[edge]]
                if kind
                else clock + plant.slots.ages[slot]
            )
            values[edge] = of.fresh(plant, slot, kind) * growth(-of.rate(plant, slot, kind) * age)
        return values

    def stock_use(self, rows: StockRows) -> Floats:
        """Each edge's use of a warehouse's rows, [edges, rows].

        A layer may take a set ahead of its tail, and leave one at its head.
        """
        plant, use = self.plant, np.zeros((len(self), len(rows)))
        kinds, days = plant.catalysts, [0, *(outage.first_day for outage in plant.outages)]
        for (slot, tail, head, content), edge in self._edges.items():
            if (kind := plant.slots.catalyst_of(slot, content)) is None:
                continue
            if tail:
                taken = days[tail] - kinds.turnaround_days[kind]
                use[edge] += (rows.items == kinds.used_items[kind]) & (rows.days >= taken)
            if head < self.sink:
                use[edge] -= (rows.items == kinds.left_items[kind]) & (rows.days >= days[head])
        return use

    def in_slots(self, by_span: Floats, flow: Ints) -> Floats:
        """Pick the flow's edges from an array [spans, edges], and add them up by slot."""
        return np.asarray(by_span[:, flow] @ np.eye(len(self.plant.slots))[self.slots[flow]])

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
    check_flow_method(fleet)
    found = backends.edges(EdgesRequest(fleet=fleet)).plants
    return [Network(at, plant, found[at]) for at, plant in enumerate(read_plants(fleet))]
