"""denox jobs submit: hand a fleet to a server, and print the job's id."""

import argparse

from denox.cli.commands.pareto import add_budget_arguments
from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.options.solve import add_solve_options, solve_options
from denox.cli.output.console import CommandError, ExitStatus, show

_ONLY_FOR = {  # by flag: its name among the arguments, and the kind that takes it
    "--low": ("low", "pareto"),
    "--high": ("high", "pareto"),
    "--points": ("points", "pareto"),
    "--cutoff": ("cutoff", "solve"),
    "--confidence": ("confidence_pct", "solve"),
}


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
        help="the command that the job stands for (default: %(default)s)",
    )
    parser.add_argument(
        "--request-id",
        type=_request_id,
        metavar="TEXT",
        help="your own name for the request: submitting it again gives the same job",
    )
    add_solve_options(parser)
    add_budget_arguments(parser.add_argument_group("for --kind pareto"))
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    _drop_options_of_other_kinds(args)
    loaded, options = load(args), solve_options(args)
    with connect(args, loaded.sources) as client:
        if args.kind == "pareto":
            job = client.jobs.submit_pareto(
                loaded.fleet,
                request_id=args.request_id,
                low_usd=args.low,
                high_usd=args.high,
                points=args.points,
                **options,
            )
        else:
            submit = getattr(client.jobs, f"submit_{args.kind}")
            job = submit(loaded.fleet, request_id=args.request_id, **options)
    show(job.job_id)
    return ExitStatus.OK


def _drop_options_of_other_kinds(args: argparse.Namespace) -> None:
    """A variable may be meant for another command, but a flag is a mistake."""
    for flag, (name, kind) in _ONLY_FOR.items():
        if getattr(args, name) is not None and kind != args.kind:
            if flag not in args.from_environment:
                raise CommandError(ExitStatus.BAD_INPUT, f"{flag}: It is only for --kind {kind}.")
            setattr(args, name, None)


def _request_id(text: str) -> str:
    if not text:  # an unset shell variable must not turn a repeat into a second job
        raise argparse.ArgumentTypeError("must not be blank")
    return text
