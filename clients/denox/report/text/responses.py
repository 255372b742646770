"""Chooses the text report for a response."""

from denox.report.view import responses
from denox.v1.explanation_pb2 import ExplainResponse
from denox.v1.fleet_pb2 import Fleet
from denox.v1.optimizer_pb2 import EvaluateResponse
from denox.v1.solve_pb2 import SolveResponse
from denox.v1.trade_offs_pb2 import ParetoResponse


def report_text(fleet: Fleet, response: responses.Response) -> str:
    """What the command prints for a response of evaluate, solve, explain, pareto or compare.

    It lists the plants' events if the response has them.
    """
    # Imported late, so that a command loads only the report that it prints.
    from denox.report.text import plans

    responses.check_is_response(response)
    if isinstance(response, EvaluateResponse):
        return plans.evaluation_text(fleet, response.plan)
    if isinstance(response, SolveResponse):
        return plans.solution_text(fleet, response)
    from denox.report.text import explanation, trade_offs

    if isinstance(response, ExplainResponse):
        return explanation.explanation_text(fleet, response)
    if isinstance(response, ParetoResponse):
        return trade_offs.FrontierReport(fleet).ending(fleet, response)
    return trade_offs.comparison_text(fleet, response)
