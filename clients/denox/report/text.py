"""Whole reports: the answer first, then what stands behind it."""

from denox.report.answer import evaluation_answer, solution_answer
from denox.report.sections import (
    current_violations_section,
    diagnosis_section,
    effort_section,
    moves_section,
    plants_section,
    totals_section,
    violations_section,
    work_section,
)
from denox.v1 import fleet_pb2, optimizer_pb2, solve_pb2

_CAVEAT = "The removal curves are stand-ins, and have not been checked against a real reactor."


def evaluation_text(fleet: fleet_pb2.Fleet, response: optimizer_pb2.EvaluateResponse) -> str:
    plan = response.plan
    return whole_report(
        evaluation_answer(fleet, plan),
        violations_section("Broken limits", plan.violations),
        work_section(plan),
        plants_section(plan),
        totals_section({"Current plan": plan}),
    )


def solution_text(fleet: fleet_pb2.Fleet, response: solve_pb2.SolveResponse) -> str:
    plan, current = response.plan, response.current_plan
    sections = [solution_answer(fleet, response), diagnosis_section(response.diagnosis)]
    if response.HasField("plan"):
        plans = {"This plan": plan}
        if response.HasField("current_plan"):
            plans["Current plan"] = current
        sections += [
            violations_section("Limits that this plan breaks", plan.violations),
            work_section(plan),
            moves_section(fleet, plan),
            plants_section(plan),
            totals_section(plans),
        ]
    sections += [current_violations_section(current), effort_section(response.statistics)]
    return whole_report(*sections)


def whole_report(*sections: list[str]) -> str:
    return "\n\n".join("\n".join(lines) for lines in (*sections, [_CAVEAT]) if lines)
