"""The dissertation's Algorithm 3: solve, ask the simulator, cut off that schedule, and repeat."""

from denox.model.arrays import Floats
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation import FlowModel
from denox.optimizer.methods.flow.loops import Separator, cutting_plane_method


def single_cuts(model: FlowModel, oracle: FeasibilityOracle) -> Separator:
    """A feasible schedule is cut off too, because it may cost more than the model says."""

    def separate(values: Floats) -> None:
        flow = model.flow_in(values)
        oracle.score([flow])
        model.eliminate(flow)

    return separate


solve = cutting_plane_method(single_cuts)
