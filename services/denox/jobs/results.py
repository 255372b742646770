"""A result from its parts, or from what a worker had reported when it was stopped.

A result of any kind travels as a Job that has nothing else set.
"""

from dataclasses import dataclass, field

from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveProgress, SolveResponse, StopReason


@dataclass(frozen=True)
class InterimResult:
    """What a worker has reported so far. Its messages are replaced, never changed."""

    progress: SolveProgress = field(default_factory=SolveProgress)  # without its plan
    plan: Plan | None = None
    draft: Job = field(default_factory=Job)  # the parts of the result
    waiting: str = ""


def kind_of(request: SubmitJobRequest) -> str:
    """The name of the request's field, which is also that of its result's field in Job."""
    return str(request.WhichOneof("request"))


def merged(draft: Job, *parts: Job) -> Job:
    whole = Job()
    whole.CopyFrom(draft)
    for part in parts:
        _merge(whole, part)
    return whole


def _merge(whole: Job, part: Job) -> None:
    earlier = len(whole.pareto.points)
    for kind, response in part.ListFields():
        if response.HasField("current_plan"):
            getattr(whole, kind.name).ClearField("current_plan")
    whole.MergeFrom(part)
    if points := whole.pareto.points:
        again = {point.index for point in part.pareto.points}
        for place in reversed(range(earlier)):
            if points[place].index in again:
                del points[place]
        points.sort(key=lambda point: point.index)


def is_complete(draft: Job) -> bool:
    parts = draft.solve, draft.pareto, draft.compare.least_cost, draft.explain.best
    return any(part.status for part in parts)


def partial_result(kind: str, interim: InterimResult, why: StopReason) -> Job:
    """It claims no more than was reported, and so is never OPTIMAL or INFEASIBLE."""
    result, plan, progress = merged(interim.draft, Job()), interim.plan, interim.progress
    if kind in ("solve", "explain"):
        solved = result.solve if kind == "solve" else result.explain.best
        solved.MergeFrom(_unproven(plan, why))
        getattr(result, kind).statistics.rounds = progress.rounds
        if progress.HasField("bound"):
            solved.bound = progress.bound
        if progress.HasField("gap") and plan is not None:
            solved.gap = progress.gap
    elif kind == "pareto":
        planned = any(point.HasField("plan") for point in result.pareto.points)
        result.pareto.status = solve_pb2.STATUS_FEASIBLE if planned else solve_pb2.STATUS_NO_PLAN
    else:
        # The bound may be of any of the three solves. The plan is allowed whichever found it.
        answer = result.compare
        answer.most_removal.CopyFrom(_unproven(plan, why))
        answer.least_cost.CopyFrom(_unproven(plan, why))
        affordable = plan is not None and plan.cost_usd <= answer.current_plan.cost_usd
        answer.most_removal_at_current_cost.CopyFrom(_unproven(plan if affordable else None, why))
    return result


def progress_of(solved: SolveResponse, settings: fleet_pb2.Settings) -> SolveProgress:
    """The report that would have gone with this response."""
    objective = settings.objective or fleet_pb2.OBJECTIVE_MIN_COST
    progress = SolveProgress(rounds=solved.statistics.rounds, objective=objective)
    for name in filter(solved.HasField, ("bound", "gap")):
        setattr(progress, name, getattr(solved, name))
    if solved.status in (solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_FEASIBLE):
        penalty_usd = settings.change_penalty_usd * solved.changed_outages
        progress.best = {
            fleet_pb2.OBJECTIVE_MIN_COST: solved.plan.cost_usd + penalty_usd,
            fleet_pb2.OBJECTIVE_MAX_REMOVAL: solved.plan.nox_removed_tons,
            fleet_pb2.OBJECTIVE_MAX_RP: solved.plan.avg_rp,
        }[objective]
    return progress


def _unproven(plan: Plan | None, why: StopReason) -> SolveResponse:
    status = solve_pb2.STATUS_NO_PLAN if plan is None else solve_pb2.STATUS_FEASIBLE
    return SolveResponse(status=status, plan=plan, stop_reason=why)
