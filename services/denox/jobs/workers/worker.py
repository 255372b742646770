"""The main loop of a worker process, which runs each assignment and reports to the server."""

import queue
import threading
from typing import Any

from denox.jobs.results import kind_of
from denox.jobs.workers.child import Parent
from denox.jobs.workers.messages import STOP, Assignment, Connect, Report
from denox.optimizer import methods
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.mip import Solver
from denox.optimizer.operations import OPERATIONS
from denox.rpc.deadline import Deadline
from denox.rpc.errors import translate
from denox.rpc.telemetry import logs, metrics
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.plan_pb2 import Plan
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from denox.v1.solve_pb2 import METHOD_PRICING, SolveOptions, SolveProgress

Stubs = tuple[SimulatorServiceStub, GeneratorServiceStub]


def work(parent: Parent) -> None:
    inbox: queue.SimpleQueue[tuple[Any, threading.Event]] = queue.SimpleQueue()
    stops = [threading.Event()]  # Its one entry is the stop flag of the latest assignment.

    def take(message: object) -> None:
        if message == STOP:
            stops[0].set()
        else:
            stops[0] = threading.Event()
            inbox.put((message, stops[0]))

    parent.listen(take)
    connect: Connect = inbox.get()[0]
    logs.configure("optimizer")
    metrics.record_to(lambda *sample: parent.send((Report.METRIC, sample)))
    # Import what solves need now, while no caller is waiting.
    methods.load(METHOD_PRICING)
    for operation in OPERATIONS.values():
        if operation.is_job:
            operation.load_runner()
    with connect() as (simulator, generator):
        stubs = SimulatorServiceStub(simulator), GeneratorServiceStub(generator)
        while True:
            assignment, stop = inbox.get()
            _run(assignment, stubs, _Relay(parent, stop))


class _Relay(SolveCallback):
    """Sends one assignment's reports to the server.

    After the last report, anything that leftover threads send is dropped, so that it cannot be
    taken for the next assignment's.
    """

    def __init__(self, parent: Parent, stop: threading.Event) -> None:
        self._parent, self._stop, self._lock = parent, stop, threading.Lock()
        self.ended = False
        self.kind = ""  # The name of the operation, until its current plan has been sent.

    def stopped(self) -> bool:
        return self.ended or self._stop.is_set()

    def report(self, progress: SolveProgress) -> None:
        self.tell(Report.PROGRESS, progress.SerializeToString())

    def scored_current_plan(self, plan: Plan) -> None:
        """Only the first is the request's own. A later one is of a part of its fleet."""
        kind, self.kind = self.kind, ""
        if kind and self.wants_plans:
            self.tell(Report.CURRENT_PLAN, _as_result(kind, {"current_plan": plan}))

    def waiting(self, reason: str) -> None:
        self.tell(Report.WAITING, reason)

    def tell(self, report: Report, content: object = None, *, last: bool = False) -> None:
        with self._lock:
            if not self.ended:
                self._parent.send((report, content))
                self.ended = last


def _run(assignment: Assignment, stubs: Stubs, relay: _Relay) -> None:
    logs.set_process_job(assignment.job_id)
    relay.tell(Report.BEGAN)
    request = SubmitJobRequest.FromString(assignment.request)
    relay.kind = kind = kind_of(request)
    operation = OPERATIONS[kind]
    try:
        operation.check(work := getattr(request, kind))
        backends = _backends(assignment, work.options, stubs, relay)
        for response in operation.run(work, backends):
            relay.tell(Report.PART, _as_result(kind, response))
    except MemoryError:
        relay.tell(Report.OUT_OF_MEMORY, last=True)
    except Exception as error:
        status = translate(error, f"/denox.v1.OptimizerService/{operation.rpc}")
        trailers = [tuple(trailer) for trailer in status.trailing_metadata()]
        relay.tell(Report.FAILED, (status.code(), status.details(), trailers), last=True)
    else:
        relay.tell(Report.DONE, last=True)
    logs.set_process_job("")


def _backends(
    assignment: Assignment, options: SolveOptions, stubs: Stubs, relay: _Relay
) -> Backends:
    is_job = relay.waits_for_services = bool(assignment.job_id)
    # A worker that overruns its time limit is killed, and its last reported plan is the answer.
    relay.wants_plans = is_job or options.HasField("time_limit_seconds")
    relay.wants_reports = relay.wants_plans or assignment.followed
    # A job or a followed call still makes calls after a stop, to simulate its best plan.
    goes_on = is_job or assignment.followed
    deadline = Deadline(assignment.deadline_at, (lambda: relay.ended) if goes_on else relay.stopped)
    return Backends(*stubs, Solver(options.solver), deadline, relay)


def _as_result(kind: str, response: Any) -> bytes:
    return Job(**{kind: response}).SerializeToString()
