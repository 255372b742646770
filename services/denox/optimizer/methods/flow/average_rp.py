"""Section 4.6: single cuts, on a model that asks for enough reactor potential on average."""

from denox.optimizer.methods.flow.cuts.envelope import least_avg_rp
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation import FlowModel
from denox.optimizer.methods.flow.loops import Separator, cutting_plane_method
from denox.optimizer.methods.flow.single_cut import single_cuts


def single_cuts_with_average_rp(model: FlowModel, oracle: FeasibilityOracle) -> Separator:
    add_average_rp(model)
    return single_cuts(model, oracle)


def add_average_rp(model: FlowModel) -> None:
    """Add the row (4.12)."""
    model.add_row(model.network.avg_rp, ">=", least_avg_rp(model.network), name="average_rp")


solve = cutting_plane_method(single_cuts_with_average_rp)
