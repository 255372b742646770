"""The verdicts on a Pareto front and on a comparison, each of which takes several solves."""

import math
from collections.abc import Iterable, Iterator

from denox.report.view.answer import limits_words
from denox.report.view.blocks import Table
from denox.report.view.levels import level_notice
from denox.report.view.saving import by_part, difference, first_misses
from denox.report.view.tail import continuation_caveat, is_continued, lacks_continuation, total_usd
from denox.report.view.words import counted, dollars, in_words, signed
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.plan_pb2 import Plan, PlantPlan
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse


def trade_off_verdict(
    fleet: fleet_pb2.Fleet, response: CompareResponse | ParetoResponse
) -> list[str]:
    if isinstance(response, CompareResponse):
        return [*_comparison(response), *level_notice(fleet, response)]
    return [_frontier(response), *_false_savings(response), *level_notice(fleet, response)]


def current_caveats(current: Plan) -> list[str]:
    """Sentences that qualify any comparison with the current plan."""
    lines = [f"The current plan {limits_words(current)}."] if current.violations else []
    lines += first_misses(current)
    if caveat := continuation_caveat(current):
        no_sum = " So it has no cost with a tail, and no lasting saving can be given."
        lines.append(f"The current plan {caveat}.{no_sum * lacks_continuation(current)}")
    return lines


def cheapest_facts(response: ParetoResponse) -> Iterator[tuple[str, str]]:
    """What the cheapest plan costs, whether or not a budget allows it."""
    least_usd = response.least_cost_usd
    if response.HasField("least_cost_tail_usd"):
        tail_usd = response.least_cost_tail_usd
        parts = f"{dollars(least_usd)} in the horizon, and {dollars(tail_usd)} in the tail"
        yield "Cheapest plan", f"{dollars(least_usd + tail_usd)}: {parts}"
        yield "", "Budgets are for the horizon alone, so a point's plan may leave more to the tail."
    elif response.HasField("least_cost_usd"):
        budget = dollars(math.ceil(least_usd))  # rounded up, so that it suffices
        yield "Lowest budget", f"{budget} covers the cheapest plan found"


def steps_table(steps: Iterable[tuple[tuple[str, Plan], tuple[str, Plan]]]) -> Table:
    """For pairs of plans with their titles: what the second costs and removes beyond the first."""
    rows = []
    for (start, before), (title, plan) in steps:
        usd, tons = plan.cost_usd - before.cost_usd, plan.nox_removed_tons - before.nox_removed_tons
        shown = signed(usd), signed(tons, "{:,.1f}".format)
        have_tails = is_continued(plan) and is_continued(before)
        tail = signed(plan.tail_usd - before.tail_usd) * have_tails
        # A ton has a price only where dollars and tons rise or fall together.
        rate = f"${usd / tons:,.2f}" if round(usd) * round(tons, 1) > 0 else ""
        rows.append((title, start, *shown, rate, tail))
    heads = "Plan", "Against", "Extra cost", "Extra tons", "Dollars a ton", "Extra cost in the tail"
    return Table("Extra cost and extra tons", heads, rows, "<<>>>>").without_empty_columns()


def tail_costs(part: Plan | PlantPlan) -> list[str]:
    """The cost of a plan's tail, and that of both parts. They are empty without a continuation."""
    is_known = is_continued(part) if isinstance(part, Plan) else part.HasField("tail")
    return [dollars(usd) * is_known for usd in (part.tail_usd, part.cost_usd + part.tail_usd)]


def horizon_cost(plan: Plan) -> str:
    return dollars(plan.cost_usd) + " in the horizon" * plan.HasField("tail")


def _frontier(response: ParetoResponse) -> str:
    if response.status == solve_pb2.STATUS_OPTIMAL:
        return "Optimal: each plan is proven to remove the most for its budget, within the gap."
    if response.status == solve_pb2.STATUS_FEASIBLE:
        proven = (solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_INFEASIBLE)
        unproven = counted(sum(point.status not in proven for point in response.points), "point")
        return f"Feasible: every plan is within its limits, but work stopped early on {unproven}."
    if response.status == solve_pb2.STATUS_NO_PLAN:
        return "No plan: the search stopped before it found one for any budget."
    where = "any of these budgets" if response.points else "any budget"
    return f"Infeasible: it is proven that no plan meets the limits at {where}."


def _false_savings(response: ParetoResponse) -> list[str]:
    """Names the points whose plans save less in the horizon than they add to the tail."""
    plans = {point.index + 1: point.plan for point in response.points if is_continued(point.plan)}
    beaten = [
        str(number)
        for number, plan in plans.items()
        if any(total_usd(plans[later]) < total_usd(plan) - 0.5 for later in plans if later > number)
    ]
    which = f"point{'s' * (len(beaten) > 1)} {in_words(beaten)}"
    words = (
        f"With the tail counted, a higher budget removes as much or more than {which}, for less."
    )
    return [words] if beaten else []


def _comparison(response: CompareResponse) -> list[str]:
    current, cheapest = response.current_plan, response.least_cost
    if cheapest.status == solve_pb2.STATUS_INFEASIBLE:
        return ["Infeasible: it is proven that no plan meets the limits, at any cost."]
    lines = [_at_current_cost(response.most_removal_at_current_cost, current)]
    if cheapest.HasField("plan"):
        lines.append(_cheapest(cheapest.plan, current))
    return [*lines, *current_caveats(current)]


def _at_current_cost(best: solve_pb2.SolveResponse, current: Plan) -> str:
    cost = f"the current plan's {horizon_cost(current)}"
    if best.status == solve_pb2.STATUS_INFEASIBLE:
        return f"No plan within the limits costs as little as {cost}."
    if not best.HasField("plan"):
        return f"The search stopped before it found a plan for {cost}."
    more = best.plan.nox_removed_tons - current.nox_removed_tons
    tons = f"{abs(more):,.0f} tons {'less' if more < -0.5 else 'more'}"
    words = f"For {cost}, the best plan found removes {tons} NOx."
    if is_continued(current):
        words += (
            f" With the tail, it costs {difference(total_usd(best.plan) - total_usd(current))}."
        )
    return words


def _cheapest(plan: Plan, current: Plan) -> str:
    extra_usd = plan.cost_usd - current.cost_usd
    if lacks_continuation(current):
        return f"In the horizon alone, the cheapest plan found costs {_than_current(extra_usd)}."
    tail_usd = plan.tail_usd - current.tail_usd
    parts = f": {by_part(extra_usd, tail_usd)}" if is_continued(current) else ""
    return f"The cheapest plan found costs {_than_current(extra_usd + tail_usd)}{parts}."


def _than_current(extra_usd: float) -> str:
    return f"{difference(extra_usd)} {'than' if round(extra_usd) else 'as'} the current one"
