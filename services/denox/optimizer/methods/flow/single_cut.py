"""Algorithm 3: solve, ask the simulator, cut off that schedule, and repeat."""

from denox.model.arrays import Floats
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation.model import FlowModel
from denox.optimizer.methods.flow.loops.cutting_planes import cut_until_proven
from denox.optimizer.methods.flow.loops.plant_loop import Separator


def solve(state: SolveState, backends: Backends, pool: ColumnPool) -> None:
    cut_until_proven(single_cuts, state, backends, pool)


def single_cuts(model: FlowModel, oracle: FeasibilityOracle) -> Separator:
    """An allowed schedule is cut off too: it may cost more than the model says."""

    def cut(values: Floats) -> None:
        flow = model.flow_in(values)
        oracle.score([model.network.work_of(flow)])
        model.eliminate(flow)

    return cut
