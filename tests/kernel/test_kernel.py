import ctypes
import json
import os
import subprocess
import sys

import pytest

from denox import kernel
from denox.kernel import structs


@pytest.mark.parametrize(
    ("function", "names"),
    [
        (
            "model_sizes",
            "Curve Segment PeriodResource Plant Setpoints Span Reactor Figures Piece Batch",
        ),
        ("search_sizes", "Stop Routes Question Part Effort Climb"),
    ],
)
def test_python_and_c_agree_on_the_size_of_each_structure(function, names):
    sizes = (ctypes.c_int64 * len(names.split()))()
    getattr(kernel.quick, function)(sizes)
    assert list(sizes) == [ctypes.sizeof(getattr(structs, name)) for name in names.split()]


def test_the_build_for_any_processor_proves_the_same_optimum(cases):
    command = [sys.executable, "-m", "denox.cli", "solve", cases / "six-plant", "--json"]
    printed = subprocess.check_output(command, env={**os.environ, "DENOX_KERNEL": "baseline"})
    assert json.loads(printed)["bound"] == pytest.approx(59_362_278.24, abs=0.1)
