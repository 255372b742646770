"""Check the request of Explain."""

from denox.api.validate.collector import collecting
from denox.api.validate.trade_offs import check_several_solves
from denox.v1.explanation_pb2 import ExplainRequest
from denox.v1.solve_pb2 import METHOD_PRICING, Method


def check_explain(request: ExplainRequest) -> None:
    with collecting() as found:
        check_several_solves(found, request.fleet, request.options)
        method = request.options.method
        if method and method != METHOD_PRICING and method in Method.values():
            found.add(("options",), "method", "Only the method pricing can explain a plan.")
