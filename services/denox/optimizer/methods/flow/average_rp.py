"""Section 4.6: single cuts, on a model that asks for enough reactor potential on average."""

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.flow.cuts.envelope import least_avg_rp
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation.model import FlowModel
from denox.optimizer.methods.flow.loops.cutting_planes import cut_until_proven
from denox.optimizer.methods.flow.loops.plant_loop import Separator
from denox.optimizer.methods.flow.single_cut import single_cuts


def solve(state: SolveState, backends: Backends, pool: ColumnPool) -> None:
    cut_until_proven(single_cuts_with_average_rp, state, backends, pool)


def single_cuts_with_average_rp(model: FlowModel, oracle: FeasibilityOracle) -> Separator:
    add_average_rp(model)
    return single_cuts(model, oracle)


def add_average_rp(model: FlowModel) -> None:
    """(4.12)"""
    model.add_row(model.avg_rp, ">=", least_avg_rp(model.network.plant), name="average_rp")
