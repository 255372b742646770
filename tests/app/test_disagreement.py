"""A replica with a wrong cost gets every kind of caller the error, and nobody a proof."""

import sys
from contextlib import ExitStack
from threading import Event

import grpc
import pytest

from denox.client import Client, DenoxError, JobFailedError
from denox.files import read_fleet
from tests.jobs.optimizers import optimizer_process
from tests.rpc.processes import running

WRONG_SERVER = """
import sys
from dataclasses import replace
from denox.cli.main import main
from denox.generator.pricing import plant_search
from denox.simulator.batch import scores

class WrongFanCost(scores.PlantReader):
    def __getitem__(self, index):
        plant = super().__getitem__(index)
        return replace(plant, fan_kw_per_layer=5 * plant.fan_kw_per_layer)

plant_search.PlantReader = scores.PlantReader = WrongFanCost
sys.exit(main(["serve", sys.argv[1], "--listen", "127.0.0.1:0", "--threads", "1"]))
"""


@pytest.mark.parametrize(
    ("wrong", "witness"),
    [(["generator"], "the generator"), (["generator", "simulator"], "the event simulator")],
)
def test_plain_calls_follow_and_jobs_all_get_the_message(servers, cases, wrong, witness):
    fleet, message = read_fleet(cases / "three-plant"), f"Two results disagree .* to {witness}"
    with ExitStack() as stack:
        at = {"simulator": servers.simulator, "generator": servers.generator}
        for service in wrong:
            server = stack.enter_context(running(sys.executable, "-c", WRONG_SERVER, service))
            at[service] = server.address
        optimizer = stack.enter_context(optimizer_process(*at.values()))
        client = stack.enter_context(Client(optimizer.server.address))
        for options in ({}, {"stop": Event()}, {"time_limit_seconds": 60}):
            with pytest.raises(DenoxError, match=f"INTERNAL: {message}"):
                client.solve(fleet, **options)
        for submit in (client.jobs.submit_solve, client.jobs.submit_compare):
            with pytest.raises(JobFailedError, match=message) as caught:
                client.jobs.wait(submit(fleet).job_id, timeout=60)
            job = caught.value.job
            assert (job.error_code, job.attempts) == (grpc.StatusCode.INTERNAL.value[0], 1)
            assert job.WhichOneof("result") is None
            assert not job.progress.HasField("bound") and not job.progress.HasField("gap")
