"""Puts a server together, and runs it until it is told to stop."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

from denox.app import servicers
from denox.app.connections import in_process, remote
from denox.app.security import SecurityOptions
from denox.jobs.options import JobOptions
from denox.rpc.addresses import Address, Replica
from denox.rpc.client.reachability import watching
from denox.rpc.server.server import Server
from denox.rpc.threads import Threads


@dataclass(frozen=True)
class ServerOptions:
    """docs/operations/servers.md says what each does. A service ignores those not meant for it."""

    service: str  # "simulator", "generator", "optimizer" or "all"
    listen: Address
    metrics: Address | None
    health: Address | None
    max_calls: int
    grace_seconds: float
    threads: int | None
    search_memory_mb: int | None
    simulators: Sequence[Replica]
    generators: Sequence[Replica]


def serve(options: ServerOptions, files: SecurityOptions, jobs: JobOptions) -> None:
    """Raises SecurityError, StoreError or AddressError if the server cannot start."""
    # Whatever can refuse the start comes first, so that a job is never claimed only to be dropped.
    service, security = options.service, files.for_server(options.listen)
    connect = partial(in_process, options.threads, options.search_memory_mb)
    if service == "optimizer":
        calling = files.for_replicas(security)
        connect = partial(remote, options.simulators, options.generators, calling)
    server = Server(options.listen, options.max_calls, options.metrics, options.health, security)
    served, threads = {}, Threads(options.threads)
    if service in ("simulator", "all"):
        served[servicers.SIMULATOR] = servicers.make_simulator(threads)
    if service in ("generator", "all"):
        served[servicers.GENERATOR] = servicers.make_generator(threads, options.search_memory_mb)
    if service in ("simulator", "generator"):
        server.start(served)
        server.run(options.grace_seconds)
        return
    # These are imported here, so that a simulator or a generator does not load SQLAlchemy.
    from denox.jobs.servicer import JobServicer
    from denox.jobs.system import run_jobs

    with run_jobs(jobs, connect) as (runner, optimizer), ExitStack() as stack:
        if service == "optimizer":
            simulator, generator = stack.enter_context(connect())
            stack.enter_context(watching("simulator", simulator))
            stack.enter_context(watching("generator", generator))
        served |= {servicers.OPTIMIZER: optimizer, servicers.JOBS: JobServicer(runner)}
        server.start(served, runner.ready)
        server.run(options.grace_seconds, runner.drain)
