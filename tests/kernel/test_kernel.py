import json
import os
import subprocess
import sys

import pytest


def test_the_build_for_any_processor_proves_the_same_optimum(cases):
    command = [sys.executable, "-m", "denox.cli", "solve", cases / "six-plant", "--json"]
    printed = subprocess.check_output(command, env={**os.environ, "DENOX_KERNEL": "baseline"})
    assert json.loads(printed)["bound"] == pytest.approx(59_362_278.24, abs=0.1)
