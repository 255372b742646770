"""--events, in the text and in the JSON."""

import json
import re

import pytest

from denox.client import Client


def listed(text):
    """The rows of the section Events, each as its cells."""
    section = text.partition("\nEvents\n")[2].partition("\n\n")[0]
    return [re.split("  +", line.strip()) for line in section.splitlines()[1:]]


def test_an_outage_in_the_files_is_listed_as_down_work_and_up(denox, folder, where):
    assert "2010-03-15,2010-03-29,1,ADDnew,2" in (folder / "outages.csv").read_text()
    done = denox("evaluate", folder, "--events", *where)
    assert (done.status, done.err) == (0, "")
    assert [row[:3] for row in listed(done.out)[:3]] == [
        ["1", "2010-03-15", "down"],
        ["1", "2010-03-15", "work"],
        ["1", "2010-03-29", "up"],
    ]


@pytest.mark.parametrize(("command", "case"), [("evaluate", "late-outage"), ("solve", "six-plant")])
def test_the_text_and_the_json_list_the_same_events(denox, cases, command, case):
    words = command, cases / case, "--events"
    plants = json.loads(denox(*words, "--json").out)["plan"]["plants"]
    events = [(part["plant"], event) for part in plants for event in part["events"]]
    assert any(event["kind"].endswith("SLIP_LIMIT") for _, event in events)
    assert [[plant, date, message] for plant, date, _, message in listed(denox(*words).out)] == [
        [plant, event["date"], event["message"]] for plant, event in events
    ]


@pytest.mark.parametrize("command", ["evaluate", "solve"])
def test_without_the_flag_there_are_none_even_with_a_report(denox, folder, command):
    words = command, folder, "--report", folder / "plan.html"
    assert "\nEvents\n" not in denox(*words).out
    assert json.loads(denox(*words, "--json").out)["plan"]["plants"][0]["events"] == []


def test_wait_lists_the_events_that_submit_asked_for(denox, folder, server_address):
    server = "--server", server_address
    job_id = denox("jobs", "submit", folder, "--events", *server).out.strip()
    plain = listed(denox("solve", folder, "--events").out)
    assert plain and listed(denox("jobs", "wait", job_id, *server).out) == plain
    refused = denox("jobs", "submit", folder, "--events", "--kind=compare", *server)
    assert (refused.status, refused.err) == (2, "--events: It is only for --kind solve.\n")


def test_a_solve_with_no_plan_has_no_events_and_no_warning(denox, cases):
    done = denox("solve", cases / "late-outage", "--events")
    assert (done.status, listed(done.out), done.err) == (3, [], "")


def test_a_server_that_ignores_the_request_gives_the_result_and_a_warning(
    denox, folder, monkeypatch
):
    evaluate = Client.evaluate

    def as_before(client, fleet, *, events=False, **options):
        return evaluate(client, fleet, **options)

    monkeypatch.setattr(Client, "evaluate", as_before)
    done = denox("evaluate", folder, "--events", "--report", folder / "plan.html")
    assert (done.status, listed(done.out)) == (0, [])
    assert "$13,742,754" in done.out
    assert "too old" in done.err and "too old" in (folder / "plan.html").read_text()
