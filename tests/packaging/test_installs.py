"""Each way of installing gives a `denox` that works far from the source."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.installs


def run(*command, cwd):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    """A copy of the source with nothing built, in a folder with a space in its name."""
    copy = tmp_path / "the source"
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in filter(None, listed.split("\0")):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    return copy


def folder(checkout):
    return str(checkout)


def wheel_from_sdist(checkout):
    run(sys.executable, "-m", "build", cwd=checkout)
    (wheel,) = checkout.glob("dist/*.whl")
    return str(wheel)


def git_url(checkout):
    run("git", "init", cwd=checkout)
    run("git", "add", ".", cwd=checkout)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run("git", *author, "-c", "commit.gpgsign=false", "commit", "-m", "Source", cwd=checkout)
    return f"git+{checkout.as_uri()}"


@pytest.mark.parametrize("source", [folder, wheel_from_sdist, git_url])
def test_an_installed_denox_finds_the_known_optimum(source, checkout, cases, tmp_path):
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    scripts = tmp_path / "env" / "bin"
    run(scripts / "pip", "install", "-c", ROOT / "constraints.txt", source(checkout), cwd=tmp_path)
    shutil.rmtree(checkout)

    answer = json.loads(
        run(scripts / "denox", "solve", cases / "six-plant", "--json", cwd=tmp_path)
    )

    runs = json.loads((cases / "six-plant" / "expected.json").read_text())["runs"]
    known = next(known for known in runs if not known["set"])
    assert answer["status"].endswith("OPTIMAL")
    assert answer["plan"]["cost_usd"] == pytest.approx(known["value"], rel=1e-4)
