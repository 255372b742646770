"""Whole reports: the answer first, then what stands behind it."""

from denox.report.answer import evaluation_answer, solution_answer
from denox.report.sections import plants_section, totals_section, violations_section, work_section
from denox.v1 import fleet_pb2, optimizer_pb2, solve_pb2

_CAVEAT = "The removal curves are stand-ins, and have not been checked against a real reactor."
_MOST_CURRENT_VIOLATIONS = 10


def evaluation_text(fleet: fleet_pb2.Fleet, response: optimizer_pb2.EvaluateResponse) -> str:
    plan = response.plan
    return _report(
        evaluation_answer(fleet, plan),
        violations_section("Broken limits", plan.violations),
        work_section(plan),
        plants_section(plan),
        totals_section({"Current plan": plan}),
    )


def solution_text(fleet: fleet_pb2.Fleet, response: solve_pb2.SolveResponse) -> str:
    plan, current = response.plan, response.current_plan
    sections = [solution_answer(fleet, response)]
    if response.HasField("plan"):
        plans = {"This plan": plan}
        if response.HasField("current_plan"):
            plans["Current plan"] = current
        sections += [work_section(plan), plants_section(plan), totals_section(plans)]
    title = "Limits that the current plan breaks"
    sections.append(violations_section(title, current.violations, _MOST_CURRENT_VIOLATIONS))
    return _report(*sections)


def _report(*sections: list[str]) -> str:
    return "\n\n".join("\n".join(lines) for lines in (*sections, [_CAVEAT]) if lines)
