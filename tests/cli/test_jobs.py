"""denox jobs, against real servers."""

import json
import re

import pytest

from benchmarks import fleets


@pytest.fixture
def jobs(denox, server_address):
    return lambda *words: denox("jobs", *words, "--server", server_address)


def submit(jobs, *words):
    done = jobs("submit", *words)
    assert done.status == 0 and re.fullmatch(r"\S+\n", done.out), done.err
    return done.out.strip()


def untimed(text):
    return json.loads(text, object_hook=lambda fields: fields | {"statistics": None})


def files(folder):
    return {path.relative_to(folder): path.read_text() for path in folder.rglob("*.csv")}


@pytest.mark.parametrize(
    ("kind", "options", "status"),
    [
        ("solve", ["--gap=0"], 0),
        ("solve", ["--set=budget_usd=1"], 3),
        ("pareto", ["--points=2"], 0),
        ("compare", [], 0),
        ("explain", [], 0),
    ],
)
def test_wait_prints_and_writes_what_the_plain_command_does(
    denox, jobs, folder, tmp_path, kind, options, status
):
    job_id = submit(jobs, folder, "--kind", kind, *options)
    plain = denox(kind, folder, *options, "--json", "--out", tmp_path / "plain")
    waited = jobs("wait", job_id, "--json", "--out", tmp_path / "waited")
    assert waited.status == plain.status == jobs("wait", job_id).status == status
    assert untimed(waited.out) == untimed(plain.out)
    assert files(tmp_path / "waited") == files(tmp_path / "plain")


def test_a_fleet_that_its_own_job_replaces_keeps_the_users_columns(jobs, folder):
    header, row = (folder / "plants.csv").read_text().splitlines()
    (folder / "plants.csv").write_text(f"{header},remark\n{row},by the river\n")
    assert jobs("wait", submit(jobs, folder), "--out", folder, "--force").status == 0
    assert "by the river" in (folder / "plants.csv").read_text()


def test_a_fault_at_submit_is_placed_as_solve_places_it(denox, jobs, folder):
    layers = folder / "layers.csv"
    layers.write_text(layers.read_text().replace(",400,", ",-400,", 1))
    done = jobs("submit", folder, "--gap=2")
    assert (done.status, done.out) == (2, "")
    assert "layers.csv, row 2, area_m2_per_m3" in done.err
    assert done.err == denox("solve", folder, "--gap=2").err


def test_an_option_of_another_kind_is_refused_as_a_flag_only(jobs, folder, monkeypatch):
    assert "only for --kind pareto" in jobs("submit", folder, "--points=3").err
    assert "--kind solve" in jobs("submit", folder, "--kind=compare", "--confidence=90").err
    monkeypatch.setenv("DENOX_POINTS", "3")
    monkeypatch.setenv("DENOX_CONFIDENCE", "90")
    assert jobs("submit", folder, "--kind=compare").status == 0


def test_a_job_is_watched_got_listed_and_deleted(jobs, folder):
    job_id = submit(jobs, folder, "--request-id=spring")
    assert submit(jobs, folder, "--request-id=spring") == job_id
    assert re.match("succeeded +optimal", jobs("watch", job_id).out.splitlines()[-1])
    assert json.loads(jobs("watch", job_id, "--json").out)["state"] == "JOB_STATE_SUCCEEDED"
    assert re.search("Request id +spring", jobs("get", job_id).out)
    assert job_id in jobs("list", "--state=succeeded").out
    assert job_id not in jobs("list", "--state=queued").out
    newest = json.loads(jobs("list", "--limit=1", "--json").out)["jobs"]
    assert [job["job_id"] for job in newest] == [job_id]
    assert jobs("delete", job_id).status == 0
    gone = jobs("get", job_id)
    assert gone.status == 1 and "no such job" in gone.err


def test_a_cancelled_job_says_so_and_keeps_its_plan(jobs, tmp_path, server_address):
    from denox.client import Client

    fleets.write_fleet(fleets.Recipe(plants=3, years=6), tmp_path / "slow")
    job_id = submit(jobs, tmp_path / "slow", "--method=sgo", "--time-limit=120")
    with Client(server_address) as client:
        next(job for job in client.jobs.watch(job_id) if job.progress.HasField("best"))
    assert jobs("delete", job_id).status == 1
    assert jobs("wait", job_id, "--timeout=0.1").status == 1
    assert jobs("cancel", job_id).out.startswith("cancelled")
    done = jobs("wait", job_id)
    assert done.status == 0 and re.search("Stopped +on request", done.out)


def test_jobs_without_a_server_is_bad_input(denox):
    done = denox("jobs", "list")
    assert done.status == 2 and "required: --server" in done.err
