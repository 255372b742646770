"""A plant so hard that its search would use all the time and memory that it is given."""

import math
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from benchmarks import fleets
from denox.files import read_fleet
from denox.generator.pricing.search import Searches
from denox.kernel.bindings import CANCELLED
from denox.kernel.labeling.search import run_level
from denox.rpc.deadline import Deadline
from denox.v1.generator_pb2 import PlantSearch, Prices, SearchRequest

ALLOWANCE_MB = 12


@pytest.fixture(scope="module")
def asked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hard") / "fleet"
    fleets.write_fleet(fleets.Recipe(1, 25, slots=6, catalysts=6, layers_per_outage=2), folder)
    prices = Prices(cost_usd=1, nox_removed_tons=300)
    return SearchRequest(fleet=read_fleet(folder), searches=[PlantSearch(effort=5)], prices=prices)


def test_a_stop_from_another_thread_ends_the_search_with_a_bound(asked, monkeypatch):
    searches, endings = Searches(asked, Deadline()), []

    def stopped_soon(going, level):
        threading.Timer(0.05, searches.stop).start()
        run_level(going, level)
        endings.append(going[0].struct.ending)

    monkeypatch.setattr("denox.generator.pricing.search.run_level", stopped_soon)
    (result,) = searches.search(asked.searches)
    assert endings[-1] == CANCELLED and not result.complete
    assert -math.inf < result.proven_below <= min(result.values, default=math.inf)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_search_keeps_to_its_memory_allowance(asked):
    """It runs in a process of its own, which has no earlier peak of memory."""
    command, root = (
        [sys.executable, "-m", "tests.generator.test_hard_plant"],
        Path(__file__).parents[2],
    )
    grown_mb = subprocess.check_output(command, input=asked.SerializeToString(), cwd=root)
    assert ALLOWANCE_MB / 10 < float(grown_mb) < ALLOWANCE_MB


def peak_mb():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


if __name__ == "__main__":
    request = SearchRequest.FromString(sys.stdin.buffer.read())
    searches, before = Searches(request, Deadline(), ALLOWANCE_MB), peak_mb()
    assert searches.search(request.searches)[0].values
    print(peak_mb() - before)
