"""An argument parser in which every flag has an environment variable."""

import argparse
import os
import re
import sys
from collections.abc import Iterator
from typing import Any, NoReturn

_TRUE, _FALSE = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
_WITHOUT_VARIABLE = ("--help", "--version")
_REPEATABLE = (argparse._AppendAction,)  # "extend" is a kind of it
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
    """A variable is turned into its flag, so both pass through the same checks."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation in a user's script would break when a later option shares it.
        super().__init__(**{"allow_abbrev": False, "formatter_class": _Formatter, **options})
        self._from_environment: set[str] = set()
        self.add_argument_group("environment", _HELP)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = list(sys.argv[1:] if args is None else args)
        options = words[: words.index("--")] if "--" in words else words
        given = {word.partition("=")[0] for word in options}
        if "--token" in given:  # argparse would repeat the secret in its complaint
            self.error("a token on a command line is no secret: use --token-file or DENOX_TOKEN")
        self._from_environment = set()
        implied = [] if given & {"-h", "--help"} else list(self._implied(given))
        namespace, rest = super().parse_known_args([*implied, *words], namespace)
        inner: set[str] = getattr(namespace, "from_environment", set())
        namespace.from_environment = inner | self._from_environment
        return namespace, rest

    def format_help(self) -> str:
        from denox.cli.options.examples import examples_of

        own = self.epilog
        self.epilog = "\n\n".join(filter(None, [examples_of(self.prog), own]))
        try:
            return super().format_help()
        finally:
            self.epilog = own

    def error(self, message: str) -> NoReturn:
        from denox.report.text.layout import printable

        for flag in self._from_environment:
            message = message.replace(f"argument {flag}:", f"{variable(flag)}:")
        message = re.sub(r"(?<=://).*@|(?<=password=)\S+", "...", message)  # a store's URL
        super().error(printable(message))

    def _implied(self, given: set[str]) -> Iterator[str]:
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
