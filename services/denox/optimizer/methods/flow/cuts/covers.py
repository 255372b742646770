"""Independent-set (cover) cuts from (4.12), whose coefficients are all 1."""

import numpy as np

from denox.model.arrays import Ints
from denox.optimizer.methods.flow.cuts.envelope import least_avg_rp
from denox.optimizer.methods.flow.formulation import FlowModel


class Covers:
    """Each cut gives each slot in each run a cap on what it adds to the average RP.

    If the caps add up to less than (4.12) asks, a feasible flow needs an edge that exceeds its cap.
    """

    def __init__(self, model: FlowModel) -> None:
        self._model, network = model, model.network
        self._needed = least_avg_rp(network)
        self._shares = network.span_shares[:, None] * network.mean_rp()  # [runs, edges]
        self._known: set[bytes] = set()

    def cut_near(self, flow: Ints) -> None:
        """Cut off the flow, and each with one layer action less, if it falls short of (4.12)."""
        network = self._model.network
        work = network.work_of(flow)
        for left_out in range(len(work) + 1):
            if (near := network.flow_of(work[:left_out] + work[left_out + 1 :])) is not None:
                self.cut(near)

    def cut(self, flow: Ints) -> None:
        """Start with the flow's own shares as caps. Lift the cut by raising them edge by edge."""
        slots, shares = self._model.network.slots, self._shares
        caps = self._model.network.in_slots(shares, flow)
        if (slack := self._needed - caps.sum()) <= 0:
            return
        excess = np.maximum(0.0, shares - caps[:, slots]).sum(axis=0)
        for edge in excess.argsort()[(excess == 0).sum() :]:
            raised = np.maximum(caps[:, slots[edge]], shares[:, edge])
            if (step := (raised - caps[:, slots[edge]]).sum()) < slack:
                caps[:, slots[edge]], slack = raised, slack - step
        exceeding = (shares > caps[:, slots]).any(axis=0)
        if exceeding.tobytes() not in self._known:
            self._known.add(exceeding.tobytes())
            self._model.add_row(np.asarray(exceeding), ">=", 1.0)
