"""The result of a solve with --confidence. It keeps what is proven apart from what is estimated."""

from denox.report.view.analyses.risk import (
    complement,
    late_set_facts,
    late_set_lines,
    scope_lines,
    share,
    with_interval,
)
from denox.report.view.answer import status_words
from denox.report.view.tail import is_continued, total_usd
from denox.report.view.words import dollars, first_names, printable
from denox.v1 import solve_pb2
from denox.v1.solve_pb2 import Confidence, SolveResponse


def confidence_verdict(response: SolveResponse) -> list[str]:
    """Lines of text. There are none for a plain solve."""
    confidence = response.confidence
    wanted = f"{confidence.confidence_pct:g} %"
    if confidence.HasField("risk"):
        return [
            f"Each plant holds its limits in at least {wanted} of {confidence.risk.samples:,} "
            "fresh scenarios. That is an estimate.",
            "It is proven that the plan meets every limit if all goes as planned. It is not proven",
            "to be the best safe plan: the bound below is on all plans, safe or not.",
            *late_set_lines(confidence.risk),
            *scope_lines(confidence.risk),
        ]
    if response.stop_reason != solve_pb2.STOP_REASON_NOTHING_SAFE:
        return []
    return [
        f"No plan was found in which each plant holds its limits {wanted} of the time. That does",
        "not prove that there is none.",
        _why_not_safe(confidence),
    ]


def confidence_facts(response: SolveResponse) -> list[tuple[str, str]]:
    confidence, facts = response.confidence, []
    plain = confidence.plain_plan
    if confidence.HasField("risk"):
        facts.append(("All plants hold", with_interval(complement(confidence.risk.any_plant))))
        if confidence.risk.fleet_limits:
            every = with_interval(complement(confidence.risk.any_limit))
            facts.append(("With the fleet's limits", f"{every}; those are met only as planned"))
        facts += late_set_facts(confidence.risk)
        usd = confidence.safety_cost_usd
        part = f" ({100 * usd / total_usd(plain):.1f} %)" if total_usd(plain) else ""
        facts.append(("Safety costs", f"{dollars(usd)}{part} against the plain plan"))
    if confidence.HasField("plain_plan"):
        status = status_words(confidence.plain_status)
        cost = dollars(total_usd(plain)) + " with its tail" * is_continued(plain)
        figures = f"{cost}, {plain.nox_removed_tons:,.0f} tons removed"
        facts.append(("Plain plan", f"{figures} ({status}, with no regard to risk)"))
    if confidence.HasField("plain_risk"):
        facts.append(("All its plants hold", share(100 - confidence.plain_risk.any_plant.pct)))
    return facts


def _why_not_safe(confidence: Confidence) -> str:
    names = confidence.unsafe_plants
    if not names and any(each.module for each in confidence.plain_plan.warehouses):
        return (
            "Each plant has schedules that are safe if its sets come on time, but those found make "
            "no plan within the fleet's limits and its shared stock."
        )
    if not names:
        return "Each plant has safe schedules, but those found break a limit on the whole fleet."
    return f"Nothing was safe enough for {printable(first_names(names))}."
