"""The text for any response that has plans in it."""

from denox.v1.explanation_pb2 import ExplainResponse
from denox.v1.fleet_pb2 import Fleet
from denox.v1.optimizer_pb2 import EvaluateResponse
from denox.v1.solve_pb2 import SolveResponse
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse

Response = EvaluateResponse | SolveResponse | ExplainResponse | ParetoResponse | CompareResponse


def report_text(fleet: Fleet, response: Response) -> str:
    """What the command prints for a response of evaluate, solve, explain, pareto or compare."""
    check_is_response(response)
    # A command pays only for the import of its own report.
    if isinstance(response, ExplainResponse):
        from denox.report.text.explanation import explanation_text

        return explanation_text(fleet, response)
    if isinstance(response, ParetoResponse):
        from denox.report.text.frontier import frontier_text

        return frontier_text(fleet, response)
    if isinstance(response, CompareResponse):
        from denox.report.text.comparison import comparison_text

        return comparison_text(fleet, response)
    if isinstance(response, SolveResponse) and response.HasField("confidence"):
        from denox.report.text.confidence import confidence_text

        return confidence_text(fleet, response)
    from denox.report.text.plans import evaluation_text, solution_text

    if isinstance(response, EvaluateResponse):
        return evaluation_text(fleet, response)
    return solution_text(fleet, response)


def check_is_response(response: object) -> None:
    if not isinstance(response, Response):
        calls = "evaluate, solve, explain, pareto or compare"
        raise TypeError(f"a report needs a response of {calls}, not {type(response).__name__}")
