"""The help, its examples, and shell completion."""

import argparse
import os
import re
import shlex
import subprocess

import pytest

from denox.cli.main import build_parser
from tests.rpc.processes import DENOX


def parsers(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for inner in action.choices.values():
                yield from parsers(inner)


@pytest.mark.parametrize("parser", list(parsers(build_parser())), ids=lambda parser: parser.prog)
def test_every_command_has_examples_that_parse(parser):
    examples = re.findall(r"^ +(denox .*)", parser.format_help().partition("example")[2], re.M)
    assert any(example.startswith(parser.prog) for example in examples)
    for example in examples:
        words = shlex.split(re.split(r" > |  ", example)[0], comments=True)[1:]
        if "--help" not in words:
            assert build_parser().parse_args(words).run


def test_help_loads_neither_numpy_nor_grpc():
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = subprocess.run([DENOX, "--help"], capture_output=True, text=True, env=environment)
    modules = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "solve" in done.stdout and "argparse" in modules
    assert not modules & {"numpy", "grpc"}


@pytest.fixture(scope="module")
def bash_script():
    return subprocess.check_output([DENOX, "completion", "bash"], text=True)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("so", "solve"),
        ("solve x --time", "--time-limit"),
        ("solve x --method s", "sgo single-cut"),
        ("jobs wa", "wait watch"),
        ("solve fl", "fleet.xlsx"),
        ("solve x --out fl", "fleet.xlsx"),
    ],
)
def test_bash_completes_commands_options_choices_and_paths(bash_script, tmp_path, typed, offered):
    (tmp_path / "fleet.xlsx").touch()
    (tmp_path / "script").write_text(bash_script)
    press_tab = """source ./script
        COMP_WORDS=(denox "$@") COMP_CWORD=$#
        $(complete -p denox | sed 's/.*-F //; s/ .*//')
        echo "${COMPREPLY[@]}" """
    command = ["bash", "-c", press_tab, "bash", *typed.split()]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert sorted(printed.split()) == offered.split()
