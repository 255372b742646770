"""Whole reports: the answer first, then what stands behind it."""

from denox.report.text.layout import paragraphs
from denox.report.text.sections import (
    current_violations_section,
    diagnosis_section,
    effort_section,
    moves_section,
    plants_section,
    totals_section,
    violations_section,
    warnings_section,
    work_section,
)
from denox.report.view.answer import evaluation_answer, solution_answer
from denox.report.view.periods import periods_section
from denox.v1 import fleet_pb2, optimizer_pb2, solve_pb2

_CAVEAT = "The removal curves are stand-ins, and have not been checked against a real reactor."


def evaluation_text(fleet: fleet_pb2.Fleet, response: optimizer_pb2.EvaluateResponse) -> str:
    plan = response.plan
    return whole_report(
        evaluation_answer(fleet, plan),
        violations_section("Broken limits", plan.violations),
        warnings_section(plan),
        work_section(fleet, plan),
        plants_section(fleet, plan),
        periods_section(plan),
        totals_section({"Current plan": plan}),
        fleet=fleet,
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
            warnings_section(plan),
            work_section(fleet, plan),
            moves_section(fleet, plan),
            plants_section(fleet, plan),
            periods_section(plan),
            totals_section(plans),
        ]
    sections += [current_violations_section(current), effort_section(response.statistics)]
    return whole_report(*sections, fleet=fleet)


def whole_report(*sections: list[str], fleet: fleet_pb2.Fleet) -> str:
    return paragraphs(*sections, [stand_in_caveat(fleet)])


def stand_in_caveat(fleet: fleet_pb2.Fleet) -> str:
    tables = {table.curve for table in fleet.curves}
    count = sum(plant.curve not in tables for plant in fleet.plants)
    if count == len(fleet.plants):
        return _CAVEAT
    some = f"Stand-in curves, not checked against a real reactor, serve {count:,} of the plants."
    return some if count else ""
