"""Chapter 5's proposal: from each simulated schedule, derive cuts on whole families of them."""

from itertools import product

import numpy as np

from denox.api.validate.flow import check_flow_method
from denox.model.arrays import Floats, Ints
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.flow.cuts.bands import add_bands
from denox.optimizer.methods.flow.cuts.covers import Covers
from denox.optimizer.methods.flow.cuts.lifting import Lifting
from denox.optimizer.methods.flow.cuts.tangents import Tangents
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle, Verdicts
from denox.optimizer.methods.flow.formulation import FlowModel
from denox.optimizer.methods.flow.loops import Separator, cutting_plane_method
from denox.v1.solve_pb2 import METHOD_LIFTED_CUT

_LARGEST_FAMILY = 256


def lifted_cuts(model: FlowModel, oracle: FeasibilityOracle) -> Separator:
    tangents, covers = Tangents(model), Covers(model)
    add_bands(model, tangents)
    lifting = Lifting(model, oracle, tangents.high)

    def separate(values: Floats) -> None:
        flow, setpoint = model.flow_in(values), round(values[tangents.high])
        verdicts = cut_family(model, oracle, flow)
        if verdicts.too_weak[0].any():
            lifting.cut_no_stronger(flow, int(np.flatnonzero(verdicts.too_weak[0])[-1]))
        lifting.cut_removal(flow, setpoint, verdicts.avg_removal[0, setpoint], values)
        tangents.cut(flow, setpoint, values)
        covers.cut_near(flow)

    return separate


def cut_family(model: FlowModel, oracle: FeasibilityOracle, flow: Ints) -> Verdicts:
    """Score every choice of catalysts for the flow's dates and slots, and cut all off with one row.

    The first of the verdicts is on the flow itself.
    """
    network, varied, size = model.network, [], 1
    options = []
    for edge in flow.tolist():
        others = [
            variant for variant in network.catalyst_variants(edge).tolist() if variant != edge
        ]
        if size * (1 + len(others)) > _LARGEST_FAMILY:
            options.append([edge])
        else:
            size *= 1 + len(others)
            options.append([edge, *others])
            varied.append(edge)
    verdicts = oracle.score([np.array(member) for member in product(*options)])
    model.eliminate(flow, varied)
    return verdicts


def solve(state: SolveState, backends: Backends, pool: ColumnPool) -> None:
    check_flow_method(state.problem.fleet, METHOD_LIFTED_CUT)
    cutting_plane_method(lifted_cuts)(state, backends, pool)
