"""denox jobs wait and watch: follow a job to its end."""

import argparse
import contextlib
from typing import TYPE_CHECKING

from denox.cli.commands import solving
from denox.cli.options.connection import connect
from denox.cli.output.console import CommandError, ExitStatus, say, show
from denox.cli.output.message_json import as_json
from denox.cli.output.progress import Bar

if TYPE_CHECKING:
    from denox.files import LoadedFleet
    from denox.v1.fleet_pb2 import Fleet
    from denox.v1.jobs_pb2 import Job


def wait(args: argparse.Namespace) -> int:
    from denox.v1.jobs_pb2 import JOB_STATE_CANCELLED, JOB_STATE_WAITING

    with connect(args) as client, Bar().shown() as bar:
        submitted = client.jobs.submitted(args.job_id)
        args.kind, args.events = submitted.WhichOneof("request") or "solve", submitted.solve.events
        fleet = getattr(submitted, args.kind).fleet
        solving.prepare(args, fleet, bar)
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
    return solving.present(args, _as_loaded(fleet, args.out), getattr(job, args.kind))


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
    """The job's fleet as if it had been read from files.

    A server never sees the user's own columns. If --out replaces the files of this same fleet, they
    are read from there, so that they are not lost.
    """
    from denox.files import FleetFileError, LoadedFleet, Notes, SourceMap, load_fleet

    notes = Notes()
    if out:
        with contextlib.suppress(FleetFileError):
            there = load_fleet(out)
            if there.fleet.plants == fleet.plants:
                notes = there.notes
    return LoadedFleet(fleet, SourceMap(), notes, ())
