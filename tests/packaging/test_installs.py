"""Each way of installing gives a `denox` that works far from the source."""

import json
import os
import shlex
import shutil
import subprocess
import sys

import pytest

from denox.client import Client
from tests.deploy.containers import (
    IMAGE,
    ROOT,
    check_a_job_is_solved,
    container,
    is_healthy,
    rewritten,
)
from tests.rpc.processes import eventually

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


def build_first_stage(checkout, folder, places):
    """Its COPY and RUN steps, in `folder` and with this Python for the base image's."""
    allowed = (checkout / ".dockerignore").read_text().split()
    second = [instruction for instruction, _ in IMAGE.steps].index("FROM", 2)
    for instruction, value in IMAGE.steps[:second]:
        if instruction == "RUN":
            run("sh", "-c", rewritten(value, places), cwd=folder)
        elif instruction == "COPY":
            *sources, target = shlex.split(rewritten(value, places))
            for source in sources:
                assert f"!{source}" in allowed
                copy = shutil.copytree if (checkout / source).is_dir() else shutil.copy
                copy(checkout / source, folder / target)


def test_the_dockerfiles_commands_build_a_server_that_solves_a_job(checkout, cases, tmp_path):
    source, installed = tmp_path / "src", tmp_path / "opt"
    source.mkdir()
    places = {"/opt/denox": installed, "python -m": f"{sys.executable} -m"}
    build_first_stage(checkout, source, places)
    shutil.rmtree(source)
    python, script = json.loads(rewritten(IMAGE.last["HEALTHCHECK"].partition("CMD")[2], places))
    python = installed / "bin" / python
    run(python, "-c", "import psycopg", cwd=tmp_path)

    with container(json.loads(IMAGE.last["CMD"]), {}, {}, tmp_path, installed / "bin") as server:
        with Client(server.address) as client:
            check_a_job_is_solved(client, cases)
        eventually(lambda: is_healthy(server, script, python))
