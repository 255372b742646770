"""Find the best plan, then share the remaining time among the parts of its explanation."""

from denox.optimizer.analyses.diagnosis import add_diagnosis
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.binding_limits import plant_reasons
from denox.optimizer.analyses.explanation.periods import period_reasons
from denox.optimizer.analyses.explanation.removal import removal_steps
from denox.optimizer.analyses.explanation.stock import stock_reasons
from denox.optimizer.analyses.explanation.work import work_reasons
from denox.optimizer.backends.backends import Backends
from denox.optimizer.solve.planner import Planner
from denox.v1 import solve_pb2
from denox.v1.explanation_pb2 import ExplainRequest, ExplainResponse

_SPARE_SHARE = 0.05  # the share of the time that is kept for simulating and writing the answers
# A row on the fleet's tons puts all shared warehouses into one tree, whose proof may take hours. So
# even without a time limit those steps end after so many seconds, or times the best plan's solve.
_REMOVAL_SECONDS, _REMOVAL_SOLVES = 20, 4


def explain(request: ExplainRequest, backends: Backends) -> ExplainResponse:
    planner = Planner(request.fleet, request.options, backends)
    usual_gap, deadline = planner.gap, planner.deadline
    if not (request.options.HasField("gap") or planner.problem().is_coupled):
        planner.gap = 0.0  # one layer may be worth less than the usual gap on a whole fleet
    best = planner.solve(deadline=deadline.share(1 / 2), until_plan=True)
    if best.status == solve_pb2.STATUS_INFEASIBLE:
        add_diagnosis(planner, best)
    response = ExplainResponse(
        best=best, current_plan=planner.current_plan, statistics=best.statistics
    )
    response.best.ClearField("statistics")
    if not best.HasField("plan"):
        return response
    deadline = deadline.share(1 - _SPARE_SHARE)
    baseline = Baseline(planner, best, deadline.share(1 / 4))
    response.plants.extend(plant_reasons(baseline, deadline.share(1 / 3)))
    response.periods.extend(period_reasons(baseline, deadline.share(1 / 4)))
    response.stock.extend(stock_reasons(baseline, deadline.share(1 / 4)))
    response.work.extend(work_reasons(baseline, deadline.share(3 / 4)))
    if baseline.problem.stock.row_count and not request.options.time_limit_seconds:
        deadline = deadline.within(max(_REMOVAL_SECONDS, _REMOVAL_SOLVES * baseline.seconds))
    response.more_removal.extend(removal_steps(baseline, usual_gap, deadline))
    response.complete = _is_complete(response)
    work = backends.take_statistics()
    work.rounds = baseline.rounds
    planner.count_work(response.statistics, work)
    return response


def _is_complete(response: ExplainResponse) -> bool:
    chosen = [reason for reason in response.work if not reason.locked]
    without = [each for r in chosen for each in (r.without_layer, r.without, r.without_substitute)]
    steps = [step.cheapest for step in response.more_removal]
    return (
        response.best.stop_reason == solve_pb2.STOP_REASON_FINISHED
        and all(each.proven_cheapest or each.obstacles for each in without)
        and all(
            each.proven_cheapest or each.status == solve_pb2.STATUS_INFEASIBLE for each in steps
        )
        and all(reason.without.status == solve_pb2.STATUS_OPTIMAL for reason in response.periods)
        and all(reason.with_one_more.proven_cheapest for reason in response.stock)
        and all(reason.proven for reason in response.plants)
    )
