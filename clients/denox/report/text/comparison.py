"""The current plan beside three others, plant by plant (the dissertation's Table 3.3)."""

from collections.abc import Iterator

from denox.report.text.layout import columns, counted, dollars
from denox.report.text.plans import whole_report
from denox.report.text.sections import current_violations_section, diagnosis_section, effort_section
from denox.report.view.answer import brief_status, scope
from denox.report.view.levels import level_notice
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.plan_pb2 import Plan
from denox.v1.trade_offs_pb2 import CompareResponse


def comparison_text(fleet: fleet_pb2.Fleet, response: CompareResponse) -> str:
    current = response.current_plan
    most, least = fleet_pb2.OBJECTIVE_MAX_REMOVAL, fleet_pb2.OBJECTIVE_MIN_COST
    solves = {
        "Most removal": (response.most_removal, most),
        "Least cost": (response.least_cost, least),
        "Most removal at current cost": (response.most_removal_at_current_cost, most),
    }
    broken = f"breaks {counted(len(current.violations), 'limit')}"
    facts = [("Current plan", broken if current.violations else "within its limits")]
    rows = [("Plan", "Plant", "Removal", "NOx removed, tons", "Cost")]
    rows += _rows("Current plan", current)
    for title, (solved, objective) in solves.items():
        facts.append((title, brief_status(solved, objective)))
        if solved.HasField("plan"):
            rows += [("", "", "", "", ""), *_rows(title, solved.plan)]
    return whole_report(
        [*comparison_verdict(fleet, response), "", *columns([*facts, scope(fleet)], "<<")],
        diagnosis_section(response.least_cost.diagnosis),
        ["Plans", *columns(rows, "<<>>>")],
        current_violations_section(current),
        effort_section(response.statistics),
        fleet=fleet,
    )


def _rows(title: str, plan: Plan) -> Iterator[tuple[str, str, str, str, str]]:
    parts = [(p.plant, p.avg_removal_pct, p.nox_removed_tons, p.cost_usd) for p in plan.plants]
    parts.append(("Total", plan.fleet_removal_pct, plan.nox_removed_tons, plan.cost_usd))
    for name, removal_pct, tons, cost_usd in parts:
        yield title, name, f"{removal_pct:.2f} %", f"{tons:,.0f}", dollars(cost_usd)
        title = ""


def comparison_verdict(fleet: fleet_pb2.Fleet, response: CompareResponse) -> list[str]:
    return [*_conclusions(response), *level_notice(fleet, response)]


def _conclusions(response: CompareResponse) -> list[str]:
    current, cheapest = response.current_plan, response.least_cost
    at_cost, cost = response.most_removal_at_current_cost, dollars(current.cost_usd)
    if cheapest.status == solve_pb2.STATUS_INFEASIBLE:
        return ["Infeasible: it is proven that no plan meets the limits, at any cost."]
    if at_cost.HasField("plan"):
        more = at_cost.plan.nox_removed_tons - current.nox_removed_tons
        tons = f"{abs(more):,.0f} tons {'less' if more < -0.5 else 'more'}"
        lines = [f"For the current plan's {cost}, the best plan found removes {tons} NOx."]
    elif at_cost.status == solve_pb2.STATUS_INFEASIBLE:
        lines = [f"No plan within the limits costs as little as the current plan's {cost}."]
    else:
        lines = [f"The search stopped before it found a plan for the current plan's {cost}."]
    if cheapest.HasField("plan"):
        extra = cheapest.plan.cost_usd - current.cost_usd
        amount = f"{dollars(abs(extra))} {'more' if extra > 0.5 else 'less'}"
        lines.append(f"The cheapest plan found costs {amount} than the current one.")
    return lines
