"""The responses that hold plans, and so can be reported as text or as a page."""

from denox.v1.explanation_pb2 import ExplainResponse
from denox.v1.optimizer_pb2 import EvaluateResponse
from denox.v1.solve_pb2 import SolveResponse
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse

Response = EvaluateResponse | SolveResponse | ExplainResponse | ParetoResponse | CompareResponse


def check_is_response(response: object) -> None:
    if not isinstance(response, Response):
        calls = "evaluate, solve, explain, pareto or compare"
        raise TypeError(f"a report needs a response of {calls}, not {type(response).__name__}")
