"""denox completion: print a shell's script for completing commands, options and paths."""

import argparse

from denox.cli.output.console import ExitStatus, show

_PATHS = ("FLEET", "PATH", "FILE", "DIR")  # the metavars of arguments that take a path


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "completion",
        help="print the script for a shell's tab completion",
        description="Print the script with which a shell completes denox's commands and options.",
    )
    parser.add_argument("shell", choices=("bash", "zsh", "fish"), help="the shell to write for")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    import shtab

    parser = args.build_parser()
    _mark_paths(parser, shtab.FILE)
    show(shtab.complete(parser, args.shell), plain=True)
    return ExitStatus.OK


def _mark_paths(parser: argparse.ArgumentParser, as_path: object) -> None:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for inner in action.choices.values():
                _mark_paths(inner, as_path)
        elif str(action.metavar).partition(".")[0] in _PATHS:
            vars(action)["complete"] = as_path
