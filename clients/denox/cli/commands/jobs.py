"""denox jobs: manage the work that a server keeps running after the command has ended."""

import argparse
import json
from collections.abc import Callable, Iterable
from itertools import islice
from typing import TYPE_CHECKING

from denox.cli.commands import jobs_submit, jobs_wait
from denox.cli.options.connection import add_server_arguments, connect
from denox.cli.options.out import add_out_arguments
from denox.cli.options.report import add_report_argument
from denox.cli.output.console import ExitStatus, add_json_argument, say, show
from denox.cli.output.message_json import as_json

if TYPE_CHECKING:
    from denox.v1.jobs_pb2 import Job

_STATES = ("queued", "running", "waiting", "succeeded", "failed", "cancelled")


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "jobs",
        help="submit work to a server, and fetch the result later",
        description="The work of solve, pareto, compare or explain, kept through restarts.",
    )
    actions = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    jobs_submit.add_parser(actions)

    def add(
        name: str, run: Callable[[argparse.Namespace], int], text: str
    ) -> argparse.ArgumentParser:
        action = actions.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")
        action.set_defaults(run=run)
        if name != "list":
            action.add_argument("job_id", metavar="ID", help="as submit printed it")
        if name != "delete":
            add_json_argument(action)
        add_server_arguments(action, required=True)
        return action

    wait = add("wait", jobs_wait.wait, "wait for a job, and print what the plain command would")
    add_out_arguments(wait, "what the plain command's --out would")
    add_report_argument(wait)
    watch = add("watch", jobs_wait.watch, "print a line for each change, until the job ends")
    for action in (wait, watch):
        action.add_argument(
            "--timeout", type=float, metavar="SECONDS", help="give up then; the job goes on"
        )
    add("get", _get, "show a job's state and progress")
    listing = add("list", _list, "list your jobs, newest first")
    listing.add_argument(
        "--state",
        choices=_STATES,
        action="append",
        default=[],
        metavar="STATE",
        help=f"only jobs that are {', '.join(_STATES)}; may be repeated",
    )
    listing.add_argument("--limit", type=_count, metavar="N", help="only the newest N")
    add("cancel", _cancel, "stop a job, which keeps its best plan so far")
    add("delete", _delete, "remove a job that has ended")


def _get(args: argparse.Namespace) -> int:
    from denox.report.text.jobs import job_text

    with connect(args) as client:
        job = client.jobs.get(args.job_id)
    show(as_json(job) if args.json else job_text(job))
    return ExitStatus.OK


def _list(args: argparse.Namespace) -> int:
    from denox.report.text.jobs import jobs_text

    with connect(args) as client:
        jobs = list(islice(client.jobs.list(args.state), args.limit))
    show(jobs_json(jobs) if args.json else jobs_text(jobs))
    return ExitStatus.OK


def jobs_json(jobs: Iterable["Job"]) -> str:
    return json.dumps({"jobs": [json.loads(as_json(job)) for job in jobs]}, indent=2)


def _cancel(args: argparse.Namespace) -> int:
    from denox.client.jobs import ENDS
    from denox.report.text.jobs import change_text

    with connect(args) as client:
        job = client.jobs.cancel(args.job_id)
        if job.state not in ENDS:  # wait for the end, so that a delete can follow at once
            *_, job = client.jobs.watch(args.job_id)
    show(as_json(job) if args.json else change_text(job))
    return ExitStatus.OK


def _delete(args: argparse.Namespace) -> int:
    with connect(args) as client:
        client.jobs.delete(args.job_id)
    say(f"Deleted job {args.job_id}")
    return ExitStatus.OK


def _count(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10 and int(text)):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1, not {text!r}")
    return int(text)
