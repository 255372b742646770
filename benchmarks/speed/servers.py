"""A solve through a simulator, a generator and an optimizer that are separate servers."""

import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.fleets import Recipe
from benchmarks.service.replica import Replica
from benchmarks.speed.bench import Bench
from benchmarks.speed.runs import Run, solve

_UNRELATED = Recipe(plants=2, years=3, seed=1000)
_SETTLING_SECONDS = 1.0  # for the spare worker that the warm-up request makes the optimizer start


def solve_through_servers(bench: Bench, folder: Path) -> Run:
    """Each run starts new servers, because servers cache the plants that they have parsed."""
    with ExitStack() as stack:
        logs = Path(stack.enter_context(TemporaryDirectory(dir=bench.scratch)))
        servers = [stack.enter_context(Replica(name, logs)) for name in ("simulator", "generator")]
        options = [f"--{server.service}={server.address}" for server in servers]
        for server in servers:
            server.wait_until_listening()
        store = f"--store=sqlite:///{logs / 'jobs.db'}"
        optimizer = stack.enter_context(Replica("optimizer", logs, *options, store))
        optimizer.wait_until_listening()
        solve(bench, bench.generated(_UNRELATED), f"--server={optimizer.address}")
        time.sleep(_SETTLING_SECONDS)
        return solve(bench, folder, f"--server={optimizer.address}")
