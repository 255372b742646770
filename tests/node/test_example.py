"""examples/node, in a copy that has the protos and nothing else of ours."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.skipif(
    not (shutil.which("node") and shutil.which("npm")), reason="node or npm is not installed"
)


def test_node_plans_a_fleet_from_the_protos_alone(server_address, cases, tmp_path):
    only_sources = shutil.ignore_patterns("node_modules", "*.py*", "__pycache__")
    shutil.copytree(ROOT / "protos", tmp_path / "protos", ignore=only_sources)
    example = shutil.copytree(
        ROOT / "examples/node", tmp_path / "examples/node", ignore=only_sources
    )

    def run(*command):
        done = subprocess.run(command, cwd=example, capture_output=True, text=True, timeout=180)
        assert done.returncode == 0, done.stderr
        return done

    run("npm", "install", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund")
    done = run("node", "plan.js", server_address, "fleet.json")
    optimum = json.loads((cases / "one-plant" / "expected.json").read_text())["runs"][0]["value"]
    cost = re.match(r"STATUS_OPTIMAL, cost \$([\d.]+)\n", done.stdout)
    assert cost and float(cost[1]) == pytest.approx(optimum, rel=1e-6)
    assert re.search(r"\d{4}-\d\d-\d\d  ACTION_\w+  layer \d", done.stdout)
    assert "JOB_STATE_SUCCEEDED" in done.stderr
