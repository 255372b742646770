"""The table of the optimizer's operations. Plain calls, Follow and jobs all derive from it.

A row named "solve" stands for the RPC Solve in optimizer.proto, which gives its request and
response types. If SubmitJobRequest, Job, FollowRequest and FollowResponse each have a field named
"solve", the operation is also a kind of job: it can be queued and followed, and a server runs it in
a worker process.

Functions are named as "module:function" and imported on first use, so that a plain solve does not
load the other analyses.
"""

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from denox.api.validate.collector import collecting
from denox.api.validate.fleet.references import check_references
from denox.optimizer.core.callback import SolveCallback
from denox.v1 import follow_pb2, optimizer_pb2, solve_pb2

if TYPE_CHECKING:
    from denox.optimizer.backends.backends import Backends

_METHODS = optimizer_pb2.DESCRIPTOR.services_by_name["OptimizerService"].methods_by_name
_CAUSED_BY_A_STOP = (solve_pb2.STOP_REASON_TIME_LIMIT, solve_pb2.STOP_REASON_SOLVER_LIMIT)


class Operation(NamedTuple):
    name: str  # It is one word: the RPC's name in lower case.
    # Takes the request, and raises InvalidRequestError. Its module is in denox.api.validate.
    checker: str
    # Takes the request and the Backends, and returns the response, or an iterator of them if the
    # RPC streams. Its module is in denox.optimizer.
    runner: str
    # For a kind of job: the response's fields that each hold a solve's answer. If there are none,
    # the response itself has the status.
    answer_fields: tuple[str, ...] = ()
    # The answer field, if any, whose plan may cost no more than the current plan.
    within_current_cost: str = ""

    @property
    def rpc(self) -> str:
        return self.name.title()

    @property
    def streams(self) -> bool:
        """Whether the result arrives in parts, each with some of its `points`."""
        return bool(_METHODS[self.rpc].server_streaming)

    @property
    def is_job(self) -> bool:
        return self.name in follow_pb2.FollowRequest.DESCRIPTOR.fields_by_name

    @property
    def has_one_objective(self) -> bool:
        """Whether every progress report is about the same problem, so that any two compare."""
        return not self.streams and len(self.answer_fields) < 2

    def check(self, request: Any) -> None:
        _load("denox.api.validate", self.checker)(request)
        with collecting() as found:
            check_references(found, request.fleet)

    def load_runner(self) -> Any:
        return _load("denox.optimizer", self.runner)

    def run(self, request: Any, backends: "Backends") -> Iterator[Any]:
        """Yield the responses to a request that has passed `check`."""
        result = self.load_runner()(request, backends)
        for response in result if self.streams else [result]:
            mark_cancelled(response, backends.callback)
            yield response

    def answers(self, response: Any) -> list[Any]:
        return [getattr(response, field) for field in self.answer_fields] or [response]

    def merge(self, whole: Any, part: Any) -> None:
        """Add a response to those before it. Its current plan and points replace earlier ones."""
        if part.HasField("current_plan"):
            whole.ClearField("current_plan")
        if self.streams:
            replaced = {point.index for point in part.points}
            for at in reversed(range(len(whole.points))):
                if whole.points[at].index in replaced:
                    del whole.points[at]
        whole.MergeFrom(part)
        if self.streams:
            whole.points.sort(key=lambda point: point.index)


_TABLE = (
    Operation("evaluate", "requests:check_evaluate", "operations:_evaluate"),
    Operation("solve", "requests:check_solve", "analyses.best_plan:solve"),
    Operation("pareto", "trade_offs:check_pareto", "analyses.trade_offs.frontier:frontier"),
    Operation(
        "compare",
        "trade_offs:check_compare",
        "analyses.trade_offs.comparison:compare",
        answer_fields=("least_cost", "most_removal", "most_removal_at_current_cost"),
        within_current_cost="most_removal_at_current_cost",
    ),
    Operation("explain", "explanation:check_explain", "analyses.explanation:explain", ("best",)),
    Operation("risk", "risk:check_risk", "analyses.risk.assessment:assess"),
    Operation("fit", "revisions:check_fit", "operations:_fit"),
    Operation("advance", "revisions:check_advance", "operations:_advance"),
    Operation("export", "flow:check_export", "methods.flow.export:export"),
)
OPERATIONS = {operation.name: operation for operation in _TABLE}


def mark_cancelled(response: Any, callback: SolveCallback) -> None:
    """If the caller has stopped the work, give that as the reason wherever it ended early.

    Otherwise a budget that was never reached would name the time limit, and an interrupted CBC
    would name the solver's limit.
    """
    if not callback.stopped():
        return
    inner = (value for _, value in response.ListFields())
    for answer in (response, *inner, *getattr(response, "points", ())):
        if getattr(answer, "stop_reason", None) in _CAUSED_BY_A_STOP:
            answer.stop_reason = solve_pb2.STOP_REASON_CANCELLED


def _load(package: str, reference: str) -> Any:
    module, function = reference.split(":")
    return getattr(import_module(f"{package}.{module}"), function)


def _evaluate(request: Any, backends: "Backends") -> object:
    from denox.optimizer.solve.continuation import score_given_plan

    plan = score_given_plan(request.fleet, backends, trace=request.trace, events=request.events)
    return optimizer_pb2.EvaluateResponse(plan=plan)


def _fit(request: Any, backends: "Backends") -> object:
    from denox.calibration.fitting import fit

    return fit(request, backends.deadline)


def _advance(request: Any, backends: "Backends") -> object:
    from denox.calibration.advancing import advance

    return advance(request, backends.simulate, backends.deadline)
