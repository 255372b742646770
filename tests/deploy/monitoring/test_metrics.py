import subprocess
import sys
from pathlib import Path

import pytest

from denox.files import read_fleet
from denox.rpc.telemetry import metrics
from denox.rpc.telemetry.prometheus import Recorder
from denox.v1.solve_pb2 import Statistics
from tests.deploy.containers import ROOT


@pytest.fixture
def recorder():
    metrics.record_to(None)
    yield Recorder()
    metrics.forward_to(None)
    metrics.record_to(None)


def test_a_workers_reports_count_in_its_server(recorder):
    sent = []
    metrics.forward_to(sent.append)
    metrics.record_solve("sgo", "feasible", Statistics(seconds=2, cuts=7, solver_seconds=1.5), 0.25)
    metrics.count_scored(40)
    metrics.forward_to(None)
    metrics.record_to(recorder)
    for message in sent:
        metrics.replay(message)

    value, sgo = recorder.registry.get_sample_value, {"method": "sgo"}
    assert value("denox_solves_total", {**sgo, "status": "feasible"}) == 1
    assert value("denox_solve_gap_sum", sgo) == 0.25
    assert value("denox_solve_cuts_total", sgo) == 7
    assert value("denox_solve_wait_seconds_total", {**sgo, "part": "solver"}) == 1.5
    assert value("denox_schedules_scored_total") == 40


def test_a_frontiers_metrics_are_those_of_its_result(recorder, embedded, cases):
    metrics.record_to(recorder)
    done = embedded.pareto(read_fleet(cases / "one-plant"), points=4).statistics
    value, pricing = recorder.registry.get_sample_value, {"method": "pricing"}
    assert value("denox_solve_rounds_total", pricing) == done.rounds > 0
    assert value("denox_solve_candidates_total", pricing) == done.candidates_scored > 0


def test_gauges_set_before_the_server_starts_are_kept(recorder):
    metrics.set_service_up("simulator", False)
    metrics.set_service_up("generator", True)
    metrics.set_jobs({"running": 5}, 0)
    metrics.set_jobs({"JOB_STATE_QUEUED": 3}, 12)
    metrics.record_to(recorder)

    value = recorder.registry.get_sample_value
    assert [value("denox_service_up", {"service": s}) for s in ("simulator", "generator")] == [0, 1]
    assert [value("denox_jobs", {"state": state}) for state in ("queued", "running")] == [3, 0]
    assert value("denox_worker_crashes_total") == 0


def test_a_simulator_says_nothing_of_a_store(recorder):
    recorder.count_scored(1)
    assert recorder.registry.get_sample_value("denox_store_up") is None


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="needs Linux's /proc")
def test_a_child_processes_memory_counts(recorder):
    hold = [sys.executable, "-c", "held = b'x' * 200 * 2**20; print(flush=True); input()"]
    with subprocess.Popen(hold, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        whole = recorder.registry.get_sample_value("denox_resident_memory_bytes")
        own = recorder.registry.get_sample_value("process_resident_memory_bytes")
        child.communicate(b"\n")
    assert whole - own > 190 * 2**20


def test_the_manual_lists_every_metric(recorder):
    recorder.set_store_up(True)
    manual = (ROOT / "docs/operations/monitoring.md").read_text()
    names = [family.name for family in recorder.registry.collect()]
    assert [name for name in names if not (f"`{name}" in manual or "process_" in name)] == []
