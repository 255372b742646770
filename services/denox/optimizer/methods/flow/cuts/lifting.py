"""Lifted cuts: they carry the simulator's verdict on one flow over to weaker and stronger ones."""

import math

import numpy as np

from denox.model.arrays import Flags, Floats, Ints
from denox.model.chemistry.curves import Curve
from denox.model.planning.schedules import LayerAction
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation import HIGH, LOW, FlowModel, Work

_ACCURACY = 1e-6  # of the simulator's average removal
_MOST_STEPS = 6
_MOST_TRIALS = 200  # in a step


class Lifting:
    """`high` is the model's variable that is 1 at the high setpoint.

    The ratio of two layers' RPs is monotone during a run. So one layer is the stronger throughout a
    run if it is the stronger at both of its ends.
    """

    def __init__(self, model: FlowModel, oracle: FeasibilityOracle, high: int) -> None:
        self._model, self._network, self._oracle, self._high = model, model.network, oracle, high
        self._ends = [self._network.rp_at(0.0), self._network.rp_at(1.0)]
        self._mean_rp = self._network.mean_rp()

    def cut_no_stronger(self, flow: Ints, setpoint: int) -> None:
        """Cut off a flow that misses the average, and all that never have more RP in a slot."""
        for _ in range(_MOST_STEPS):
            if (stronger := self._step_up(flow, setpoint)) is None:
                break
            flow = stronger
        way_out = {self._high: 1.0} if setpoint == LOW else {}
        self._model.add_row(self._stronger_edges(flow), ">=", 1.0, way_out)

    def cut_removal(self, flow: Ints, setpoint: int, simulated: float, values: Floats) -> None:
        """If the model's average removal is not the simulator's, tie it to that near this flow.

        A removal that is too high would claim tons that are not removed, and one that is too low
        would save on reagent. It is a Lipschitz cut: other edges can move the removal by no more
        than their change in RP times the curve's steepest slope.
        """
        model, network = self._model, self._network
        error = float(values[model.removals] @ network.span_shares - simulated)
        if abs(error) <= 10 * _ACCURACY:
            return
        sign, curves = math.copysign(1.0, error), network.plant.curves
        reach = curves[HIGH].target - simulated if error > 0 else simulated
        moves = _steepest(curves[setpoint]) * self._rp_beyond(flow, above=error > 0)
        others = dict(zip(model.removals, sign * network.span_shares, strict=True))
        if (setpoint == LOW) == (error > 0):  # the other setpoint can move removal further this way
            others[self._high] = -sign * reach
        rhs = sign * simulated + _ACCURACY + (reach if error < 0 and setpoint == HIGH else 0.0)
        model.add_row(-np.minimum(moves, reach), "<=", rhs, others)

    def _rp_beyond(self, flow: Ints, *, above: bool) -> Floats:
        """An upper bound on what each edge would add to the flow's average RP, or take from it."""
        network = self._network

        def pair(by_run: Floats) -> tuple[Floats, Floats]:
            own = network.present * network.in_slots(by_run, flow)[:, network.slots]
            return (by_run, own) if above else (own, by_run)

        shares = [
            np.divide(more - less, more, out=np.zeros_like(more), where=more > less)
            for more, less in map(pair, self._ends)
        ]
        return np.asarray(network.span_shares @ (np.maximum(*shares) * pair(self._mean_rp)[0]))

    def _stronger_edges(self, flow: Ints) -> Flags:
        """The edges that at some time have more RP than the flow has in their slot."""
        network = self._network
        above = [rp > network.in_slots(rp, flow)[:, network.slots] for rp in self._ends]
        return np.asarray(np.any(above, axis=(0, 1)))

    def _step_up(self, flow: Ints, setpoint: int) -> Ints | None:
        """Add or improve the action that widens the cut most, while the average is still missed."""
        network, stronger = self._network, self._stronger_edges(flow)
        trials = []
        for work in self._with_one_action(network.work_of(flow), stronger):
            if (trial := network.flow_of(work)) is not None:
                left = self._stronger_edges(trial)
                if not left[flow].any() and left.sum() < stronger.sum():
                    trials.append((left.sum(), trial))
        if not trials:
            return None
        flows = [trial for _, trial in sorted(trials, key=lambda trial: trial[0])]
        too_weak = self._oracle.score(flows).too_weak
        return flows[too_weak[:, setpoint].argmax()] if too_weak[:, setpoint].any() else None

    def _with_one_action(self, work: Work, edges: Flags) -> list[Work]:
        """The work with each action that starts one of these edges. It may overfill an outage."""
        network = self._network
        edges = edges & (network.tails > 0)
        actions = np.array([network.tails - 1, network.slots, network.contents - 1]).T[edges]
        last = np.unique(actions, axis=0)[-_MOST_TRIALS:].tolist()
        added = (LayerAction._make((*action, True)) for action in last)
        return [(*(old for old in work if old[:2] != new[:2]), new) for new in added]


def _steepest(curve: Curve) -> float:
    """An upper bound on the curve's slope, which changes at most e^2-fold in a unit of RP."""
    if not curve.sag_rp:
        return 0.0
    grid, step = np.linspace(0.0, curve.sag_rp, 1025, retstep=True)
    return float(np.diff(curve.removal(grid)).max() / step * math.exp(2 * step))
