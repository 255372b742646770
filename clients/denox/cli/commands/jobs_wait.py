"""denox jobs wait and watch: follow a job to its end."""

import argparse
import contextlib
from typing import TYPE_CHECKING

from denox.cli.commands import compare, explain, pareto, solve
from denox.cli.options.connection import connect
from denox.cli.options.out import check_out
from denox.cli.options.report import check_report
from denox.cli.output.console import CommandError, ExitStatus, as_json, say, show
from denox.cli.output.progress import Bar

if TYPE_CHECKING:
    from denox.files import LoadedFleet
    from denox.v1.fleet_pb2 import Fleet
    from denox.v1.jobs_pb2 import Job

_NAME_PATTERNS = {"pareto": pareto.NAME_PATTERN, "compare": compare.NAME_PATTERN}


def wait(args: argparse.Namespace) -> int:
    from denox.report.text.frontier import FrontierReport
    from denox.v1.jobs_pb2 import JOB_STATE_CANCELLED, JOB_STATE_WAITING

    with connect(args) as client, Bar().shown() as bar:
        submitted = client.jobs.submitted(args.job_id)
        kind = submitted.WhichOneof("request") or "solve"
        check_out(args, _NAME_PATTERNS.get(kind))
        check_report(args)
        settings = getattr(submitted, kind).fleet.settings
        bar.penalised = kind in ("solve", "explain") and bool(settings.change_penalty_usd)
        reason = ""
        for job in client.jobs.watch(args.job_id, timeout=args.timeout):
            if job.state == JOB_STATE_WAITING and job.reason != reason:
                say(f"denox: the job is waiting: {job.reason}")
            reason = job.reason
            bar.update(job.progress)
    _check_not_failed(job)
    if not job.WhichOneof("result"):
        raise CommandError(ExitStatus.FAILED, "denox: the job was cancelled, and has no result")
    if job.state == JOB_STATE_CANCELLED:
        say("denox: the job was cancelled; this is the best that it had found")
    loaded = _as_loaded(getattr(submitted, kind).fleet, args.out)
    if kind == "pareto":
        return pareto.present(args, loaded, job.pareto, FrontierReport())
    if kind == "compare":
        return compare.present(args, loaded, job.compare)
    if kind == "explain":
        return explain.present(args, loaded, job.explain)
    return solve.present(args, loaded, job.solve)


def watch(args: argparse.Namespace) -> int:
    from denox.report.text.jobs import change_text

    with connect(args) as client:
        last = ""
        for job in client.jobs.watch(args.job_id, timeout=args.timeout):
            line = as_json(job, one_line=True) if args.json else change_text(job)
            if line != last:
                show(last := line)
    _check_not_failed(job)
    return ExitStatus.OK


def _check_not_failed(job: "Job") -> None:
    from grpc import StatusCode

    from denox.client import JobFailedError
    from denox.v1.jobs_pb2 import JOB_STATE_FAILED

    if job.state == JOB_STATE_FAILED:
        refused = job.error_code == StatusCode.INVALID_ARGUMENT.value[0]
        status = ExitStatus.BAD_INPUT if refused else ExitStatus.FAILED
        raise CommandError(status, f"denox: {JobFailedError(job)}")


def _as_loaded(fleet: "Fleet", out: str | None) -> "LoadedFleet":
    """The server never saw the user's own columns. A fleet that is being replaced keeps its own."""
    from denox.files import FleetFileError, LoadedFleet, Notes, SourceMap, load_fleet

    notes = Notes()
    if out:
        with contextlib.suppress(FleetFileError):
            there = load_fleet(out)
            if there.fleet.plants == fleet.plants:
                notes = there.notes
    return LoadedFleet(fleet, SourceMap(), notes, ())
