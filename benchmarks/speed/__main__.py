"""Times whole denox processes against the goals for speed, or on fleets of your own."""

import argparse
import math
import shutil
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.markdown import hardware
from benchmarks.measure import drop_user_variables
from benchmarks.speed import goals, own, page, phases, stock, sweeps, variants
from benchmarks.speed.bench import ROLES, TOY, Bench, Sizes
from benchmarks.speed.hard import report as hard
from benchmarks.speed.hard.trials import read_given
from benchmarks.speed.runs import RefusedError

_PARTS = ("goals", "hard", "variants", "stock", "sweeps", "phases")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="*", type=Path, help="time only these fleets, beside the baseline")
    add("--no-baseline", action="store_true", help="time the folders with denox alone")
    add("--only", nargs="+", choices=_PARTS, help="default: all; with other fleets, the goals")
    add("--runs", type=int, default=3, help="of each side of a ratio; default: %(default)s")
    add("--toy", action="store_true", help="tiny sizes, to try the benchmark itself")
    add(
        "--write",
        nargs="?",
        type=Path,
        const=Path("docs/internals/speed.md"),
        metavar="PAGE",
        help="also put the results in this page, and the plot beside it; default: %(const)s",
    )
    group = parser.add_argument_group("other fleets in place of the generated ones")
    for role in ROLES:
        recipe = getattr(Sizes(), role)
        text = f"for {recipe.plants} plants over {recipe.years} years"
        text += "; default: the first years of --long, if that is given" * (role == "short")
        group.add_argument(f"--{role}", type=Path, metavar="FOLDER", help=text)
    add = parser.add_argument_group("the hard fleets").add_argument
    text = f"measure only these: {', '.join(hard.ROWS)}"
    add("--rows", nargs="+", choices=hard.ROWS, metavar="ROW", help=text)
    text = "a CSV file of fleet, folder and known_usd: measure these, not the generated ones"
    add("--hard", type=Path, metavar="FILE", help=text)
    add("--b-on", type=Path, metavar="FOLDER", help="take B on this fleet, not on the medium one")
    add("--release", type=Path, metavar="DENOX", help="the last release's command, to time against")
    return parser


def _hard_choices(args: argparse.Namespace) -> hard.Choices:
    if args.rows and args.write:
        raise ValueError("--write needs the whole table, so it does not go with --rows")
    if args.release and not shutil.which(args.release.absolute()):
        raise ValueError(f"{args.release} is not a command that can be run")
    if "release" in (args.rows or ()) and not args.release:
        raise ValueError("the row release needs --release")
    if args.b_on:
        (args.b_on / "plants.csv").stat()
    return hard.Choices(
        args.rows or hard.ROWS,
        args.hard and read_given(args.hard),
        args.b_on and args.b_on.resolve(),
        args.release and args.release.absolute(),
    )


def _run_parts(
    bench: Bench, sections: dict[str, str], args: argparse.Namespace, choices: hard.Choices
) -> None:
    plot = args.write and args.write.with_suffix(".svg")
    reports: dict[str, Callable[[Bench], str]] = {
        "goals": goals.report,
        "hard": partial(hard.report, choices=choices),
        "variants": variants.report,
        "stock": stock.report,
        "sweeps": partial(sweeps.report, plot=plot),
        "phases": phases.report,
    }
    words = [f"--{role} {folder.name}" for role, folder in bench.given.items()]
    paths = {"hard": args.hard, "b-on": args.b_on, "release": args.release}
    words += [f"--{option} {path.name}" for option, path in paths.items() if path]
    words += ["--rows", *args.rows] if args.rows else []
    words += [f"--runs {args.runs}", *["--toy"] * args.toy]
    for part, section in sections.items():
        print(f"## {part}\n", flush=True)
        source = f'From `make bench ARGS="{" ".join(words)} --only {part}"`, on {hardware()}.'
        try:
            text = f"{reports[part](bench)}\n\n{source}"
        except RefusedError as error:
            print(f"{bench.refuse(error)}\n", flush=True)
            continue
        print(f"{text}\n", flush=True)
        if args.write:
            page.write_section(args.write, section, text)


def main() -> int:
    parser = _parser()
    args = parser.parse_args()
    given = {role: folder.resolve() for role in ROLES if (folder := getattr(args, role))}
    only_hard = args.rows or args.hard
    parts = args.only or (["hard"] if only_hard else ["goals"] if given else _PARTS)
    sections = {
        part: f"{part} on other fleets" if (args.hard if part == "hard" else given) else part
        for part in parts
    }
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    if args.folders and any(
        (given, args.only, args.write, args.toy, only_hard, args.b_on, args.release)
    ):
        parser.error("folders of your own go only with --runs and --no-baseline")
    if args.no_baseline and not args.folders:
        parser.error("--no-baseline needs folders of your own")
    drop_user_variables()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped
    with TemporaryDirectory(prefix="denox-") as scratch:
        bench = Bench(TOY if args.toy else Sizes(), args.runs, Path(scratch), given)
        try:
            choices = _hard_choices(args)
            for folder in given.values():
                (folder / "plants.csv").stat()
            if "long" in given:
                bench.fleet("short")
            for section in sections.values() if args.write else ():
                page.around(args.write, section)
        except (OSError, ValueError, KeyError) as error:
            parser.error(str(error))
        if args.folders:
            bench.patience_seconds = math.inf
            print(own.report(bench, args.folders, with_baseline=not args.no_baseline))
            print(f"\nOn {hardware()}.")
        else:
            _run_parts(bench, sections, args, choices)
    return 1 if bench.refusals else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("interrupted")
