import signal
import sys

import psutil

from denox.client import Client
from tests.deploy.containers import DEPLOY, check_a_job_is_solved
from tests.postgres import is_alive
from tests.rpc.processes import TIMEOUT_SECONDS, eventually, running

STACK = [sys.executable, DEPLOY / "stack.py", "--port", "0", "--metrics-port", "0"]


def test_the_stack_has_two_simulators_and_ctrl_c_stops_everything(cases):
    with running(*STACK) as stack:
        with Client(stack.logged(r"Ready.* --server (\S+)\n")) as client:
            check_a_job_is_solved(client, cases)
        leader = psutil.Process(stack.process.pid)
        services = sorted(child.cmdline()[4] for child in leader.children())
        assert services == ["generator", "optimizer", "simulator", "simulator"]
        everything = leader.children(recursive=True)

        stack.process.send_signal(signal.SIGINT)

        assert stack.process.wait(TIMEOUT_SECONDS) == 0
        eventually(lambda: not any(map(is_alive, everything)))


def test_the_stack_stops_when_a_server_cannot_start():
    with running(*STACK, "--jobs", "none") as stack:
        assert stack.process.wait(TIMEOUT_SECONDS) == 1
        assert "'none' is not a whole number" in stack.log
        assert stack.log.count('"message": "stopped"') == 3
        assert "The optimizer ended" in stack.log
