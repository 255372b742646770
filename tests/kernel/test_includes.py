"""The C files depend on each other in one direction only."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from denox import kernel

KERNEL = Path(kernel.__file__).resolve().parent
CODE = {path: re.sub(r"//.*", "", path.read_text()) for path in KERNEL.rglob("*.[ch]")}
INCLUDES = {
    path: {(path.parent / name).resolve() for name in re.findall(r'#include "(.+)"', code)}
    for path, code in CODE.items()
}
# At the left margin: a function's name, and the brace that defines it or the semicolon that only
# declares it.
FUNCTION = re.compile(r"^\w[^=;{}\n]*?(\w+)\([^(){};]*\) *([{;])", re.MULTILINE)


@pytest.fixture(scope="module")
def visible():
    """For each file, itself and all that it includes. Sorting them fails on a circle."""
    files = {}
    for path in TopologicalSorter(INCLUDES).static_order():
        files[path] = {path}.union(*(files[other] for other in INCLUDES[path]))
    return files


def test_includes_form_no_circle_and_scoring_and_labeling_share_only_physics(visible):
    assert len(visible) == len(CODE) > 10
    for path, files in visible.items():
        assert {each.parent for each in files} <= {KERNEL, KERNEL / "physics", path.parent}, path


def test_a_file_calls_only_functions_of_the_files_that_it_includes(visible):
    """So the calls cannot go round in a circle either."""
    homes = {}
    for path, code in CODE.items():
        homes |= {name: path for name, end in FUNCTION.findall(code) if end == "{"}
    assert homes["run_labeling"].name == "labeling.h"
    for path, code in CODE.items():
        called = re.findall(r"(\w+)\(", FUNCTION.sub("", code))
        assert {homes[name] for name in called if name in homes} <= visible[path], path
