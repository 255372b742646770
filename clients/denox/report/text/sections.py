"""The sections that the text reports are made of. One with nothing to say is empty."""

from denox.report.text.layout import Section, columns, labelled, paragraphs, sentences, wrapped
from denox.report.text.money import dollar_facts
from denox.report.view.answer import obstacle_words
from denox.report.view.scope import curve_caveat
from denox.report.view.words import counted
from denox.v1.diagnosis_pb2 import Diagnosis
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import Statistics

_MOST_CURRENT_VIOLATIONS = 10


def whole_report(
    fleet: Fleet, verdict: list[str], facts: list[tuple[str, str]], *sections: Section
) -> str:
    """The verdict first, then its main figures, the sections, and any caveat on the curves."""
    settings, plants = fleet.settings, counted(len(fleet.plants), "plant")
    scope = f"{plants}, {settings.horizon_start} to {settings.horizon_end}"
    opening = [line for sentence in verdict for line in wrapped(sentence)]
    summary = labelled([*facts, ("Fleet", scope), *dollar_facts(settings)])
    return paragraphs(opening, summary, *sections, wrapped(curve_caveat(fleet)))


def removal_words(plan: Plan) -> str:
    return f"{plan.nox_removed_tons:,.0f} tons ({plan.fleet_removal_pct:.1f} %)"


def diagnosis_section(diagnosis: Diagnosis) -> list[str]:
    lines = ["Why there is no plan"]
    for shortfall, advice in map(obstacle_words, diagnosis.obstacles):
        lines += [*wrapped(shortfall, "  ", "  "), *wrapped(advice, "    ", "    ")]
    return [*lines, *wrapped(diagnosis.message, "  ", "  ")] if diagnosis.message else []


def violations_section(title: str, plan: Plan, most: int | None = None) -> list[str]:
    lines = [violation.message for violation in plan.violations[:most]]
    if more := len(plan.violations) - len(lines):
        lines.append(f"And {more:,} more: denox evaluate lists them all.")
    return sentences(title, lines)


def current_violations_section(current: Plan) -> list[str]:
    title = "Limits that the current plan breaks"
    return violations_section(title, current, _MOST_CURRENT_VIOLATIONS)


def statistics_section(statistics: Statistics) -> list[str]:
    if not statistics.seconds:
        return []
    counts = f"{counted(statistics.rounds, 'round')}, {counted(statistics.cuts, 'cut')}, "
    counts += f"{counted(statistics.candidates_scored, 'candidate')} scored"
    services = ", ".join(
        f"{service} {getattr(statistics, f'{service}_seconds'):,.2f} s"
        for service in ("simulator", "generator", "solver")
    )
    rows = [("Search", counts), ("Time", f"{statistics.seconds:,.2f} s: {services}")]
    return ["Statistics", *columns(rows)]
