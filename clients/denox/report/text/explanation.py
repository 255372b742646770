"""The text report of explain."""

from denox.report.text.plans import solution_facts, solution_text
from denox.report.text.sections import statistics_section, whole_report
from denox.report.view.answer import solution_verdict
from denox.report.view.explanation import UNFINISHED, as_solved, reasons
from denox.v1.explanation_pb2 import ExplainResponse
from denox.v1.fleet_pb2 import Fleet


def explanation_text(fleet: Fleet, response: ExplainResponse) -> str:
    solved = as_solved(response)
    if not solved.HasField("plan"):
        return solution_text(fleet, solved)
    return whole_report(
        fleet,
        [solution_verdict(fleet, solved)],
        [*solution_facts(fleet, solved)],
        [] if response.complete else [f"{UNFINISHED} More time, or a wider --gap, may finish it."],
        *reasons(response, fleet.settings),
        statistics_section(response.statistics),
    )
