"""The relaxed flow model as text, for another solver."""

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.methods.flow.average_rp import add_average_rp
from denox.optimizer.methods.flow.formulation import FlowModel, networks_of
from denox.optimizer.methods.flow.formulation.joint import JointModel
from denox.optimizer.mip import model_text
from denox.v1.flow_pb2 import MODEL_FORMAT_MPS, ExportRequest, ExportResponse


def export(request: ExportRequest, backends: Backends) -> ExportResponse:
    models = []
    for network in networks_of(request.fleet, backends):
        if backends.deadline.expired:
            return ExportResponse()  # the caller is gone
        models.append(FlowModel(network))
        if request.average_rp:
            add_average_rp(models[-1])
    program = JointModel(models, FleetProblem.of(request.fleet)).program
    is_mps = request.format == MODEL_FORMAT_MPS
    return ExportResponse(model=model_text(program, "mps" if is_mps else "lp"))
