"""Builds a job's result from its parts, or from what a stopped worker had reported.

A result of any kind is passed around as a Job message in which only that result is set.
"""

from dataclasses import dataclass, field

from denox.optimizer.operations import OPERATIONS
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveProgress, SolveResponse, StopReason


@dataclass(frozen=True)
class InterimResult:
    """What a worker has reported so far. Its messages are replaced, never modified."""

    progress: SolveProgress = field(default_factory=SolveProgress)  # The plan is kept apart, below.
    plan: Plan | None = None
    draft: Job = field(default_factory=Job)  # The parts of the result so far, merged.
    waiting: str = ""  # Why the solve is waiting for another service, if it is.


def kind_of(request: SubmitJobRequest) -> str:
    """Return the name of the operation. It names the request's field, and the result's in Job."""
    return str(request.WhichOneof("request"))


def merged(draft: Job, *parts: Job) -> Job:
    whole = Job()
    whole.CopyFrom(draft)
    for part in parts:
        for kind, response in part.ListFields():
            OPERATIONS[kind.name].merge(getattr(whole, kind.name), response)
    return whole


def is_complete(draft: Job) -> bool:
    """Whether the last part has arrived. Only that part has a status."""
    kind = draft.WhichOneof("result")
    return bool(kind and any(a.status for a in OPERATIONS[kind].answers(getattr(draft, kind))))


def partial_result(kind: str, interim: InterimResult, why: StopReason) -> Job:
    """Build the result of work that was stopped before it could answer.

    It claims no more than the worker had reported, so it is never OPTIMAL or INFEASIBLE.
    """
    operation, result, plan = OPERATIONS[kind], merged(interim.draft), interim.plan
    response, progress = getattr(result, kind), interim.progress
    if operation.streams:
        planned = any(point.HasField("plan") for point in response.points)
        response.status = solve_pb2.STATUS_FEASIBLE if planned else solve_pb2.STATUS_NO_PLAN
        return result
    # The plan is feasible whichever solve found it, but a bound holds for its own solve only.
    for answer in operation.answers(response):
        answer.MergeFrom(_unproven(plan, why))
    if operation.has_one_objective:
        response.statistics.rounds = progress.rounds
        if progress.HasField("bound"):
            answer.bound = progress.bound
        if progress.HasField("gap") and plan is not None:
            answer.gap = progress.gap
    if operation.within_current_cost and plan and plan.cost_usd > response.current_plan.cost_usd:
        getattr(response, operation.within_current_cost).CopyFrom(_unproven(None, why))
    return result


def progress_of(solved: SolveResponse, settings: fleet_pb2.Settings) -> SolveProgress:
    """Return the progress report that corresponds to a finished solve."""
    objective = settings.objective or fleet_pb2.OBJECTIVE_MIN_COST
    progress = SolveProgress(rounds=solved.statistics.rounds, objective=objective)
    for name in filter(solved.HasField, ("bound", "gap")):
        setattr(progress, name, getattr(solved, name))
    if solved.status in (solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_FEASIBLE):
        penalty_usd = settings.change_penalty_usd * solved.changed_outages
        progress.best = {
            fleet_pb2.OBJECTIVE_MIN_COST: solved.plan.cost_usd + solved.plan.tail_usd + penalty_usd,
            fleet_pb2.OBJECTIVE_MAX_REMOVAL: solved.plan.nox_removed_tons,
            fleet_pb2.OBJECTIVE_MAX_RP: solved.plan.avg_rp,
        }[objective]
    return progress


def _unproven(plan: Plan | None, why: StopReason) -> SolveResponse:
    status = solve_pb2.STATUS_NO_PLAN if plan is None else solve_pb2.STATUS_FEASIBLE
    return SolveResponse(status=status, plan=plan, stop_reason=why)
