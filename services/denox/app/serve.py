"""Puts a server together from the options of denox serve."""

import logging
import os
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from denox.app import servicers
from denox.app.connections import InProcess, Remote
from denox.app.security import channel_security, server_security
from denox.cli.output.console import ExitStatus
from denox.jobs import JobOptions, StoreError, open_jobs
from denox.rpc.addresses import AddressError
from denox.rpc.client.reachability import watching
from denox.rpc.security.secret_files import SecurityError
from denox.rpc.server.server import Server
from denox.rpc.threads import Threads

if TYPE_CHECKING:
    from denox.jobs.system import JobSystem

_log = logging.getLogger(__name__)


def serve(args: Namespace) -> int:
    try:
        with ExitStack() as resources:
            _serve(args, resources)
    except (SecurityError, StoreError, AddressError) as error:
        _log.error("%s", error)
        return ExitStatus.FAILED if isinstance(error, AddressError) else ExitStatus.BAD_INPUT
    _log.info("stopped")
    return 0


def _serve(args: Namespace, resources: ExitStack) -> None:
    # Whatever can refuse the start comes first, so that it never takes a job only to drop it.
    security = server_security(args)
    connect: Remote | InProcess | None = None
    if args.service == "optimizer":
        connect = Remote(args.simulator, args.generator, channel_security(args, security.identity))
    elif args.service == "all":
        connect = InProcess(args.threads, args.search_memory)
    server = Server(args.listen, args.max_calls, args.metrics, args.health, security)
    served = {} if args.service == "optimizer" else _stateless_servicers(args)
    if connect is None:
        server.start(served)
        server.run(args.grace)
        return
    jobs = _open_jobs(args, connect, resources)
    served |= {servicers.OPTIMIZER: jobs.optimizer_servicer, servicers.JOBS: jobs.job_servicer}
    server.start(served, jobs.ready)
    server.run(args.grace, jobs.drain)


def _stateless_servicers(args: Namespace) -> dict[str, object]:
    threads = Threads(args.threads)
    served = {}
    if args.service != "generator":
        served[servicers.SIMULATOR] = servicers.make_simulator(threads)
    if args.service != "simulator":
        served[servicers.GENERATOR] = servicers.make_generator(threads, args.search_memory)
    return served


def _open_jobs(args: Namespace, connect: Remote | InProcess, resources: ExitStack) -> "JobSystem":
    options = JobOptions(
        store_url=args.store or _default_store(),
        concurrency=args.jobs,
        keep_seconds=args.keep_jobs,
        lease_seconds=args.lease,
        worker_memory_mb=args.job_memory,
        max_queued=args.max_queued,
    )
    jobs = resources.enter_context(open_jobs(options, connect))
    if isinstance(connect, Remote):
        simulator, generator = resources.enter_context(connect())
        resources.enter_context(watching("simulator", simulator))
        resources.enter_context(watching("generator", generator))
    return jobs


def _default_store() -> str:
    from sqlalchemy import URL

    try:
        state = Path(os.environ.get("XDG_STATE_HOME", ""))
        folder = (state if state.is_absolute() else Path.home() / ".local/state") / "denox"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError) as error:
        raise StoreError(f"cannot make a folder for jobs ({error}); give --store") from error
    return URL.create("sqlite", database=str(folder / "jobs.db")).render_as_string()
