"""The text report of explain."""

from denox.report.text.layout import fitted, wrapped
from denox.report.text.plans import solution_facts, solution_text
from denox.report.text.sections import statistics_section, whole_report
from denox.report.view.analyses.explanation import UNFINISHED, as_solved, reasons
from denox.report.view.answer import solution_verdict
from denox.report.view.blocks import Outline, Table
from denox.v1.explanation_pb2 import ExplainResponse
from denox.v1.fleet_pb2 import Fleet

_ADVICE = "A longer --time-limit, or a wider --gap, may finish it."


def explanation_text(fleet: Fleet, response: ExplainResponse) -> str:
    solved = as_solved(response)
    if not solved.HasField("plan"):
        return solution_text(fleet, solved)
    parts = reasons(response, fleet.settings)
    return whole_report(
        fleet,
        [solution_verdict(fleet, solved)],
        [*solution_facts(fleet, solved)],
        [] if response.complete else wrapped(f"{UNFINISHED} {_ADVICE}"),
        *(fitted(part) if isinstance(part, Table) else _wrapped(part) for part in parts),
        statistics_section(response.statistics),
    )


def _wrapped(outline: Outline, indent: str = "") -> list[str]:
    below = (line for point in outline.points for line in _wrapped(point, indent + "  "))
    return [*wrapped(outline.text, indent, indent + "    "), *below]
