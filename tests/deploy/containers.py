"""What a container would run, as a local process. Only hosts, ports and paths are rewritten."""

import json
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import yaml
from dockerfile_parse import DockerfileParser

from denox.app.security import SecurityOptions
from denox.cli.options.parser import Parser, variable
from denox.cli.options.serve import add_options, options_of
from denox.files import read_fleet
from denox.v1.solve_pb2 import STATUS_OPTIMAL
from tests.rpc.processes import running

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
ANY_PORT = "127.0.0.1:0"


def read_yaml(name):
    return yaml.safe_load((DEPLOY / name).read_text())


class Image:
    def __init__(self):
        with (DEPLOY / "Dockerfile").open("rb") as file:
            parser = DockerfileParser(fileobj=file, parent_env={"PATH": os.defpath})
            self.steps = [(step["instruction"], step["value"]) for step in parser.structure]
            self.environment = dict(parser.envs)
        self.last = dict(self.steps)
        self.entrypoint = json.loads(self.last["ENTRYPOINT"])

    def port(self, purpose):
        return int(self.environment[f"DENOX_{purpose.upper()}"].rpartition(":")[2])


IMAGE = Image()


def rewritten(text, places):
    """`places` has what stands here for each host and path of the deployment."""
    text = re.sub(r"0\.0\.0\.0:\d+", ANY_PORT, text)
    known = "|".join(map(re.escape, sorted(places, key=len, reverse=True))) or "(?!)"
    text = re.sub(rf"(?<![\w.-])({known})", lambda found: str(places[found[0]]), text)
    hosts = set(re.findall(r"([\w.-]+):\d+(?:$|[,/])", text))
    assert hosts <= {"127.0.0.1"}, f"the deployment has no such host and port: {text}"
    return text


def container(arguments, environment, places, home, scripts=None):
    """A context manager, which gives the server."""
    places = {"/opt/denox/bin": scripts or sysconfig.get_path("scripts"), **places}
    places[IMAGE.last["WORKDIR"]] = home
    variables = {**IMAGE.environment, **environment}
    settings = [f"{name}={rewritten(value, places)}" for name, value in variables.items()]
    return running("env", "-i", *settings, *IMAGE.entrypoint, *arguments)


def is_healthy(server, script=DEPLOY / "healthcheck.py", python=sys.executable):
    environment = {**os.environ, "DENOX_HEALTH": server.health_address}
    return subprocess.run([python, script], env=environment, timeout=60).returncode == 0


def check_options(arguments, environment, places):
    """Parses, and binds nothing: loopback would hide a server that refuses 0.0.0.0."""
    variables = {**IMAGE.environment, **environment}
    ours = {name: value for name, value in variables.items() if name.startswith("DENOX_")}
    with pytest.MonkeyPatch.context() as patch:
        for name, value in ours.items():
            patch.setenv(name, rewritten(value, places) if value.startswith("/") else value)
        parser = Parser()
        add_options(parser, arguments[1])
        options = parser.parse_args(arguments[2:])
    assert {variable(flag) for flag in options.from_environment} == set(ours)
    options_of(SecurityOptions, options).for_server(options.listen)
    return options


def check_a_job_is_solved(client, cases):
    job = client.jobs.submit_solve(read_fleet(cases / "three-plant"))
    answer = client.jobs.wait(job.job_id, timeout=60).solve
    runs = json.loads((cases / "three-plant" / "expected.json").read_text())["runs"]
    known = next(run for run in runs if not run["set"])
    assert answer.status == STATUS_OPTIMAL
    assert answer.plan.cost_usd == pytest.approx(known["value"], rel=1e-4)
