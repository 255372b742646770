"""The tutorial's commands, run as they stand in the page."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.rpc.processes import DENOX

PAGE = Path(__file__).parents[2] / "docs/guide/tutorial.md"
# Commands, then perhaps some of what they print, and perhaps the status that they end with.
STEP = r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```\n)?(?:\nIt exits with status (\d))?"


@pytest.mark.slow
def test_each_step_of_the_tutorial_prints_what_the_page_shows(tmp_path):
    page = PAGE.read_text()
    steps = re.findall(STEP, page, re.DOTALL)
    assert 2 * (len(steps) + sum(bool(shown) for _, shown, _ in steps)) == page.count("```")
    path = f"{Path(DENOX).parent}{os.pathsep}{os.environ['PATH']}"
    for commands, shown, status in steps:
        done = subprocess.run(
            ["sh", "-ec", commands],
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=120,
        )
        assert done.returncode == int(status or 0), done.stdout
        printed = " ".join(done.stdout.split())
        for passage in shown.split("..."):
            assert " ".join(passage.split()) in printed, done.stdout
    assert "North 1" in (tmp_path / "plan.html").read_text()
