"""Ties each run's removal and slip to the edges, by lines that touch the curves' envelopes."""

import math
from typing import NamedTuple

import numpy as np

from denox.model import limits
from denox.model.arrays import Floats, Ints
from denox.model.chemistry.curves import Curve
from denox.optimizer.methods.flow.cuts.envelope import Envelope, floor_rp
from denox.optimizer.methods.flow.formulation import HIGH, LOW, FlowModel, Network

_PANELS = 12  # a run is divided into this many panels, each with a tangent of its own
_FIRST_LINES = 2
_WORTH_A_CUT = 2e-5  # the least violation that gets a cut, as a share of the inlet NOx
_LEAST_SLOPE = 1e-6  # a flatter line would only trouble the solver


class _Quantity(NamedTuple):
    """Removal or slip. In each run, `sign` times its variable is at most the weighted envelope."""

    variables: list[int]  # [runs]
    sign: float
    weights: Floats  # [runs, panels]
    envelopes: list[Envelope]  # [setpoints]


class Tangents:
    """Creating it adds variables for the setpoint and each run's slip, and the first tangents."""

    def __init__(self, model: FlowModel) -> None:
        self._model, network = model, model.network
        plant, bounds = network.plant, np.linspace(0.0, 1.0, _PANELS + 1)
        self.high = model.add_variable("high_setpoint", 1.0, integer=True)
        self.slips = [
            model.add_variable(f"slip_{model.names.span(run)}", 1.0, cost_usd=usd, total_usd=usd)
            for run, usd in enumerate(model.slip_usd)
        ]
        model.limit_cost(plant.max_cost_usd, "budget_with_slip")
        self.floors = floors = [_implied_floor_rp(network, curve) for curve in plant.curves]
        for rp, low, high in zip(network.rp_at(1.0), *floors, strict=True):
            model.add_row(rp, ">=", low, {self.high: low - high})
        # [runs, panels, edges]
        self._rp = np.stack([network.mean_rp(*bounds[at : at + 2]) for at in range(_PANELS)], 1)
        starts = [(curve, floor.min()) for curve, floor in zip(plant.curves, floors, strict=True)]
        even = np.full(self._rp.shape[:2], 1 / _PANELS)
        removal = _Quantity(model.removals, 1.0, even, [Envelope.of_removal(*at) for at in starts])
        slips = [_slip_envelope(*at, plant.slots.highest_rp) for at in starts]
        slip = _Quantity(self.slips, -1.0, least_discounts(network, _PANELS), slips)
        self._quantities = removal, slip
        self._add_first_lines(removal, floors[HIGH])

    def cut(self, flow: Ints, setpoint: int, values: Floats) -> None:
        """Add the tangents at the flow's RP that the solution violates."""
        rp = self._rp[:, :, flow].sum(axis=2)
        for quantity in self._quantities:
            envelope = quantity.envelopes[setpoint]
            slopes = envelope.slopes_at(rp)
            slopes[slopes < _LEAST_SLOPE] = 0.0
            most = (quantity.weights * (envelope.intercepts(slopes) + slopes * rp)).sum(axis=1)
            violated = quantity.sign * values[quantity.variables] > most + _WORTH_A_CUT
            for run in np.flatnonzero(violated):
                self._add_line(quantity, int(run), slopes[run])

    def _add_first_lines(self, removal: _Quantity, floors: Floats) -> None:
        kink = self._model.network.plant.curves[HIGH].sag_rp
        for run, floor in enumerate(floors):
            levels = np.linspace(floor, kink, 2 * _FIRST_LINES + 1)[1::2]
            for slope in {0.0, *removal.envelopes[HIGH].slopes_at(levels).round(6).tolist()}:
                self._add_line(removal, run, np.full(_PANELS, slope))

    def _add_line(self, quantity: _Quantity, run: int, slopes: Floats) -> None:
        weights = quantity.weights[run]
        low, high = (weights @ quantity.envelopes[at].intercepts(slopes) for at in (LOW, HIGH))
        others = {quantity.variables[run]: quantity.sign, self.high: low - high}
        self._model.add_row(-(weights * slopes) @ self._rp[run], "<=", low, others)


def _implied_floor_rp(network: Network, curve: Curve) -> Floats:
    """The lowest RP at each run's end. With less, its last hours alone would break the average."""
    plant, floors = network.plant, []
    spare_hours = (curve.target - limits.least(plant.min_average) + 1e-9) * network.hours
    for span_hours in network.span_hours.tolist():
        least = floor_rp(curve, plant.floor)
        for hours in (span_hours / 2**halvings for halvings in range(12)):
            earlier = floor_rp(curve, curve.target - spare_hours / hours)
            least = max(least, earlier * math.exp(-plant.slots.fastest_rate * hours))
        floors.append(least)
    return np.array(floors)


def _slip_envelope(curve: Curve, low: float, high: float) -> Envelope:
    """The envelope of negated slip, which rises with RP. Slip is capped at the inlet NOx."""
    return Envelope(lambda rp: -np.minimum(1.0, curve.slip(rp)), low, high)


def least_discounts(network: Network, panels: int) -> Floats:
    """A lower bound on each panel's share of its run's discounted hours, [runs, panels]."""
    plant, hours = network.plant, network.span_hours[:, None] / panels
    days = network.span_days[:, None] + hours / plant.usual.hours_per_day * np.arange(panels + 1)
    # Escalation can make the factor rise, so either border of a panel may have the lower one.
    factors = np.exp(-plant.settings.discount_per_day * days)
    least = np.minimum(factors[:, :-1], factors[:, 1:]) * hours
    return np.asarray(least / network.paid_hours[:, None])
