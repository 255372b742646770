import pickle
import subprocess
import sys
import time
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
    metrics.record_to(None)


def test_a_workers_reports_count_in_its_server(recorder):
    sent = []
    metrics.record_to(lambda *sample: sent.append(pickle.dumps(sample)))
    metrics.record_solve("sgo", "feasible", Statistics(seconds=2, cuts=7, solver_seconds=1.5), 0.25)
    metrics.count_scored(40)
    metrics.record_to(recorder.record)
    for message in sent:
        metrics.record(*pickle.loads(message))

    value, sgo = recorder.registry.get_sample_value, {"method": "sgo"}
    assert value("denox_solves_total", {**sgo, "status": "feasible"}) == 1
    assert value("denox_solve_gap_sum", sgo) == 0.25
    assert value("denox_solve_cuts_total", sgo) == 7
    assert value("denox_solve_wait_seconds_total", {**sgo, "part": "solver"}) == 1.5
    assert value("denox_schedules_scored_total") == 40


def test_a_frontiers_metrics_are_those_of_its_result(recorder, embedded, cases):
    metrics.record_to(recorder.record)
    done = embedded.pareto(read_fleet(cases / "one-plant"), points=4).statistics
    value, pricing = recorder.registry.get_sample_value, {"method": "pricing"}
    assert value("denox_solve_rounds_total", pricing) == done.rounds > 0
    assert value("denox_solve_candidates_total", pricing) == done.candidates_scored > 0


def test_gauges_set_before_the_server_starts_are_kept(recorder):
    metrics.set_gauge("denox_service_up", False, "simulator")
    metrics.set_gauge("denox_service_up", True, "generator")
    for state, count in [("running", 5), ("queued", 3), ("running", 0)]:
        metrics.set_gauge("denox_jobs", count, state)
    metrics.record_to(recorder.record)

    value = recorder.registry.get_sample_value
    assert [value("denox_service_up", {"service": s}) for s in ("simulator", "generator")] == [0, 1]
    assert [value("denox_jobs", {"state": state}) for state in ("queued", "running")] == [3, 0]
    assert value("denox_worker_crashes_total") == 0


def test_a_simulator_says_nothing_of_a_store(recorder):
    recorder.record("denox_schedules_scored", 1)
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


def test_a_child_processes_cpu_time_counts_while_it_runs_and_after_it_has_ended(recorder):
    def seconds():
        return recorder.registry.get_sample_value("denox_cpu_seconds_total") - time.process_time()

    spin = "import time\nwhile time.process_time() < 0.5: pass\nprint(flush=True); input()"
    command, before = [sys.executable, "-c", spin], seconds()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        assert seconds() > before + 0.4
        child.communicate(b"\n")
    ended = Recorder().registry.get_sample_value("denox_cpu_seconds_total") - time.process_time()
    assert ended > before + 0.4


def test_the_manual_lists_every_metric(recorder):
    recorder.record("denox_store_up", 1)
    manual = (ROOT / "docs/operations/monitoring.md").read_text()
    names = [family.name for family in recorder.registry.collect()]
    assert [name for name in names if not (f"`{name}" in manual or "process_" in name)] == []
