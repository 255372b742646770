"""denox export: write the flow model for another solver."""

import argparse
from pathlib import Path

from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load, nonblank_path
from denox.cli.options.out import writing
from denox.cli.output.console import CommandError, ExitStatus, say, show

_FORMATS = ("lp", "mps")


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "export",
        help="write the flow model as LP or MPS, for another solver",
        description="Write the flow model that --method relaxed solves. Its optimum is a lower "
        "bound on the fleet's cost, in dollars.",
    )
    add_fleet_arguments(parser, json=False)
    parser.add_argument("--format", choices=_FORMATS, help="default: the ending of --out, or lp")
    parser.add_argument(
        "--average-rp", action="store_true", help="add each plant's average reactor potential row"
    )
    parser.add_argument(
        "--out", type=nonblank_path, metavar="FILE", help="default: standard output"
    )
    parser.add_argument("--force", action="store_true", help="let --out replace a file")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from denox.files.write.destination import check_file, write_file

    chosen, loaded = _format(args), load(args)
    if args.out:
        with writing(args.out):
            check_file(args.out, args.force)
    with connect(args, loaded.sources) as client:
        model = client.export(loaded.fleet, format=chosen, average_rp=args.average_rp)
    if args.out:
        with writing(args.out):
            write_file(args.out, model.encode(), args.force)
        say(f"Wrote the model to {args.out}")
    else:
        show(model.removesuffix("\n"), plain=True)
    return ExitStatus.OK


def _format(args: argparse.Namespace) -> str:
    if not args.out:
        return str(args.format or "lp")
    ending = Path(args.out).suffix.lower().removeprefix(".")
    if ending not in _FORMATS and not args.format:
        line = f"--out {args.out}: It ends in neither .lp nor .mps, so --format is needed."
        raise CommandError(ExitStatus.BAD_INPUT, line)
    if ending in _FORMATS and args.format not in (None, ending):
        line = f"--out {args.out}: A solver would read it as {ending}, not as {args.format}."
        raise CommandError(ExitStatus.BAD_INPUT, line)
    return str(args.format or ending)
