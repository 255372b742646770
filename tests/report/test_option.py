"""--report as an option: where it writes, and what is kept when writing fails."""

import json
import os

import pytest


@pytest.mark.parametrize("command", ["solve", "evaluate", "compare", "pareto"])
def test_a_file_that_is_no_report_is_kept_and_no_work_starts(denox, folder, tmp_path, command):
    file = tmp_path / "mine.html"
    file.write_text("<p>Mine</p>")
    done = denox(command, folder, "--report", file)
    assert (done.status, done.out, file.read_text()) == (2, "", "<p>Mine</p>")
    assert done.err.startswith(f"--report {file}: It is not a report")


@pytest.mark.parametrize("name", ["plants.csv", "plants.csv/plan.html", "folder.html", "out.html"])
def test_a_place_that_cannot_take_the_report_is_refused_first(denox, folder, name):
    (folder / "folder.html").mkdir()
    done = denox("solve", folder, "--report", folder / name, "--out", folder / "out.html")
    assert (done.status, done.out) == (2, "")
    assert "--report" in done.err


def test_a_report_may_lie_in_the_new_plan_and_replaces_an_earlier_one(denox, folder, tmp_path):
    file = tmp_path / "plan" / "plan.html"
    assert denox("solve", folder, "--out", file.parent, "--report", file).status == 0
    assert "Optimal" in file.read_text()
    assert denox("evaluate", file.parent, "--report", file).status == 0
    assert "Optimal" not in file.read_text()


def test_the_report_leaves_the_json_as_it_is(denox, folder, tmp_path):
    with_report = denox("evaluate", folder, "--json", "--report", tmp_path / "plan.html")
    assert with_report.out == denox("evaluate", folder, "--json").out


def test_a_full_disk_costs_neither_the_result_nor_the_last_report(denox, folder, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    file = folder / "plan.html"
    denox("evaluate", folder, "--report", file)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setattr(os, "fsync", full)
    done = denox("solve", folder, "--json", "--report", file)
    assert (done.status, json.loads(done.out)["status"]) == (1, "STATUS_OPTIMAL")
    assert f"--report {file}: It cannot be written: No space left" in done.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_job_gets_the_report_of_the_plain_command(denox, folder, server_address):
    server, plain, waited = ["--server", server_address], folder / "a.html", folder / "b.html"
    job_id = denox("jobs", "submit", folder, *server).out.strip()
    assert denox("jobs", "wait", job_id, *server, "--report", waited).status == 0
    denox("solve", folder, "--report", plain)
    assert waited.read_text().replace(f"Job {job_id}", folder.name) == plain.read_text()
