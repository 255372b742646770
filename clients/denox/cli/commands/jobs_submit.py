"""denox jobs submit: send a fleet to a server, and print the job's id."""

import argparse

from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.options.solve import ONLY_FOR, add_solve_options, solve_options
from denox.cli.output.console import CommandError, ExitStatus, show


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "submit",
        help="queue a solve, or work of another kind, and print its id",
        description="Queue a solve, or work of another kind, and print the job's id.",
    )
    add_fleet_arguments(parser, json=False, needs_server=True)
    parser.add_argument(
        "--kind",
        choices=("solve", "pareto", "compare", "explain"),
        default="solve",
        help="the command that the job runs (default: %(default)s)",
    )
    parser.add_argument(
        "--request-id",
        type=_request_id,
        metavar="TEXT",
        help="your own name for the request: submitting it again gives the same job",
    )
    add_solve_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    _drop_options_of_other_kinds(args)
    loaded = load(args)
    with connect(args, loaded.sources) as client:
        submit = getattr(client.jobs, f"submit_{args.kind}")
        job = submit(loaded.fleet, request_id=args.request_id, **solve_options(args))
    show(job.job_id)
    return ExitStatus.OK


def _drop_options_of_other_kinds(args: argparse.Namespace) -> None:
    """Refuse a flag of another kind of job. Ignore its variable, which may have other uses."""
    for name, kind in ONLY_FOR.items():
        if getattr(args, name) is not None and kind != args.kind:
            if (flag := args.flags[name]) not in args.from_environment:
                raise CommandError(ExitStatus.BAD_INPUT, f"{flag}: It is only for --kind {kind}.")
            setattr(args, name, None)


def _request_id(text: str) -> str:
    if not text:  # an unset shell variable must not turn a repeat into a second job
        raise argparse.ArgumentTypeError("must not be blank")
    return text
