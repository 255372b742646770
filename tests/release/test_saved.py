"""What the first release saved must open in every later one. Never change the files in saved/."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from google.protobuf import text_format

from denox.files import load_fleet
from denox.jobs.store.database import Database
from denox.jobs.store.queue import Queue
from denox.jobs.store.repository import JobRepository
from denox.v1.fleet_pb2 import Fleet
from denox.v1.jobs_pb2 import JOB_STATE_SUCCEEDED, SubmitJobRequest
from denox.v1.solve_pb2 import STATUS_OPTIMAL

SAVED = Path(__file__).with_name("saved")
FLEET = text_format.Parse((SAVED / "fleet.txtpb").read_text(encoding="utf-8"), Fleet())
ANYONE = ""  # the caller of a server without tokens


@pytest.mark.parametrize("name", ["fleet", "fleet.xlsx", "fleet.json"])
def test_a_saved_fleet_with_every_table_and_column_still_reads(name):
    loaded = load_fleet(SAVED / name)
    assert (loaded.fleet, loaded.warnings) == (FLEET, ())


@pytest.fixture
def store(tmp_path):
    with closing(sqlite3.connect(tmp_path / "jobs.db")) as old:
        old.executescript((SAVED / "jobs.sql").read_text())
    with closing(Database(f"sqlite:///{tmp_path}/jobs.db")) as database:
        yield database


def test_a_saved_job_is_found_by_its_request_and_its_figures_still_hold(store, embedded):
    request = SubmitJobRequest(request_id="ended", solve={"fleet": FLEET, "options": {"gap": 0}})
    repository = JobRepository(store, max_queued=9)
    job = repository.get(ANYONE, repository.submit(ANYONE, request).job_id).job
    assert (job.state, job.solve.status) == (JOB_STATE_SUCCEEDED, STATUS_OPTIMAL)
    assert job.progress.best == job.solve.plan.cost_usd
    current = job.solve.current_plan
    assert (current.plants[0].setpoint, current.plants[0].season_setpoint) == ("77.5", "high")
    assert embedded.evaluate(FLEET).plan.cost_usd == pytest.approx(current.cost_usd, rel=1e-6)


def test_a_saved_job_that_was_queued_still_has_its_fleet(store):
    claim = Queue(store, lease_seconds=60, keep_seconds=60).claim()
    assert SubmitJobRequest.FromString(claim.request).solve.fleet == FLEET
