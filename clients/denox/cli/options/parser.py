"""An argument parser in which every flag has an environment variable."""

import argparse
import os
import re
import sys
from collections.abc import Iterator
from typing import Any, NoReturn

from denox.cli.options.examples import examples_of

_TRUE, _FALSE = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
_WITHOUT_VARIABLE = ("--help", "--version")
_REPEATABLE = (argparse._AppendAction,)  # the action "extend" is a subclass
_REPORTING = "solve, evaluate, explain, compare, pareto and jobs wait"
_HELP = """\
Every option has a variable: --some-option is DENOX_SOME_OPTION. The option
wins, and an empty variable counts as not set. A switch takes 1 or 0. An
option that may be repeated takes its values with spaces between."""


def variable(flag: str) -> str:
    return "DENOX_" + flag.removeprefix("--").replace("-", "_").upper()


def origin(args: argparse.Namespace, flag: str) -> str:
    """The flag, or its variable if the value came from there."""
    return variable(flag) if flag in args.from_environment else flag


class _Formatter(argparse.HelpFormatter):
    """Wraps a paragraph, but keeps the lines of a text that has several."""

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        if "\n" not in text:
            return super()._fill_text(text, width, indent)
        return "".join(indent + line for line in text.splitlines(keepends=True))


class Parser(argparse.ArgumentParser):
    """Turns each variable into its flag before parsing, so that both pass the same checks.

    The namespace also gets `from_environment`, the flags whose values came from variables, and
    `flags`, the flag of each option by the name under which the option is stored.
    """

    def __init__(self, **options: Any) -> None:
        # An abbreviation in a user's script would break when a later option shares it.
        super().__init__(**{"allow_abbrev": False, "formatter_class": _Formatter, **options})
        self._from_environment: set[str] = set()
        self.add_argument_group("environment", _HELP)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = list(sys.argv[1:] if args is None else args)
        options = words[: words.index("--")] if "--" in words else words
        given = {word.partition("=")[0] for word in options}
        if "--token" in given:  # argparse would repeat the secret in its error message
            self.error("a token on a command line is no secret: use --token-file or DENOX_TOKEN")
        self._from_environment = set()
        implied = [] if given & {"-h", "--help"} else list(self._implied(given))
        namespace, rest = super().parse_known_args([*implied, *words], namespace)
        inner: set[str] = getattr(namespace, "from_environment", set())
        namespace.from_environment = inner | self._from_environment
        flags = {a.dest: a.option_strings[-1] for a in self._actions if a.option_strings}
        namespace.flags = getattr(namespace, "flags", {}) | flags
        return namespace, rest

    def format_help(self) -> str:
        own = self.epilog
        self.epilog = "\n\n".join(filter(None, [examples_of(self.prog), own]))
        try:
            return super().format_help()
        finally:
            self.epilog = own

    def error(self, message: str) -> NoReturn:
        from denox.report.view.words import printable

        for flag in self._from_environment:
            message = message.replace(f"argument {flag}:", f"{variable(flag)}:")
        if re.match(r"unrecognized arguments:.* --report\b", message):
            message += f". Only {_REPORTING} write a report. For a fleet's own plan, use evaluate."
        message = re.sub(r"(?<=://).*@|(?<=password=)\S+", "...", message)  # a store's password
        super().error(printable(message))

    def _implied(self, given: set[str]) -> Iterator[str]:
        """The flags that variables stand for, leaving out those that were given."""
        for action in self._actions:
            flag = max(action.option_strings, key=len, default=None)
            if not flag or flag in _WITHOUT_VARIABLE or given.intersection(action.option_strings):
                continue
            if not (value := os.environ.get(variable(flag))):
                continue
            self._from_environment.add(flag)
            if action.nargs != 0:
                values = value.split() if isinstance(action, _REPEATABLE) else [value]
                yield from (f"{flag}={each}" for each in values)
            elif value.lower() in _TRUE:
                yield flag
            elif value.lower() not in _FALSE:
                self.error(f"argument {flag}: must be one of {', '.join(_TRUE + _FALSE)}")
