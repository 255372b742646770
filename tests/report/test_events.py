"""The events on each plant's charts, read in Chromium."""

from datetime import date

import pytest

from denox.client import Client
from denox.files import read_fleet
from denox.report import report_text
from denox.report.page import report_page
from denox.v1.plan_pb2 import EVENT_KIND_DOWN, EVENT_KIND_UP

PERIOD = "<img src=x>ozone"
MOVE_TO = "e.getAttribute('d').match(/[0-9.]+/g).slice(0, 2).map(Number)"


@pytest.fixture
def fleet(cases):
    """A plant with every kind of event. It has no catalyst work until it is below its floor."""
    fleet = read_fleet(cases / "one-plant")
    dates = {"start_date": "2010-05-01", "end_date": "2010-10-01", "repeat": "REPEAT_YEARLY"}
    fleet.periods.add(period=PERIOD, allowance_usd_per_ton=100, **dates)
    plant = fleet.plants[0]
    plant.retirement_date, plant.max_cost_usd = "2014-07-01", 1
    del plant.outages[0].work[:]
    return fleet


@pytest.fixture
def events(embedded, fleet, reader, tmp_path):
    """Opens the plant's page, and gives its events."""
    file = tmp_path / "plan.html"
    file.write_text(report_page(embedded, fleet, embedded.evaluate(fleet)), encoding="utf-8")
    reader.open(file)
    return embedded.evaluate(fleet, events=True).plan.plants[0].events


def test_every_event_has_a_mark_whose_tooltip_gives_its_date_and_words(events, reader):
    assert len({event.kind for event in events}) == 8
    marks, bands = reader.texts(".chart .event"), reader.texts(".chart .down")
    for event in events:
        if event.kind in (EVENT_KIND_DOWN, EVENT_KIND_UP):
            assert any(event.date in band for band in bands)
        else:
            assert any(mark.startswith(event.date) and event.message in mark for mark in marks)
    assert any(PERIOD in mark for mark in marks) and not reader.texts("img")


def test_each_kind_has_a_shape_of_its_own_which_the_key_shows(events, reader):
    outline = "e.getAttribute('d').replace(/^M[0-9.,]+/, '')"
    in_key = reader.each(".legend .event", outline)
    assert len(in_key) == len(set(in_key)) == 6
    assert set(reader.each(".chart .event", outline)) == set(in_key)


def test_a_mark_stands_at_its_date(events, reader):
    first, last = date(2010, 1, 1), date(2015, 1, 1)
    left, width = reader.each("article .axis", "[e.getBBox().x, e.getBBox().width]")[0]
    for hint, (x, _) in reader.each(".chart .event", f"[e.textContent, {MOVE_TO}]"):
        share = (date.fromisoformat(hint[:10]) - first) / (last - first)
        assert x == pytest.approx(left + share * width, abs=0.5)


def test_slip_and_floor_marks_lie_on_the_lines_of_their_limits(events, reader):
    _, slip_limit_y, floor_y = (y for _, y in reader.each("article .chart .floor", MOVE_TO))
    slips = [y for _, y in reader.each(".chart .event.slip", MOVE_TO)]
    assert slips and slips == pytest.approx([slip_limit_y] * len(slips), abs=0.2)
    violations = reader.each(".chart .event.violation", f"[e.textContent, {MOVE_TO}]")
    first_fall_y = next(y for hint, (_, y) in violations if "floor" in hint)
    assert first_fall_y == pytest.approx(floor_y, abs=0.3)


def test_the_list_of_events_is_complete_and_collapsed(events, reader):
    assert reader.texts(".events li") == [event.date + event.message for event in events]
    assert reader.each(".events", "e.open") == [False]


def test_a_response_that_has_events_does_not_get_them_twice(embedded, cases):
    fleet = read_fleet(cases / "one-plant")
    pages = {report_page(embedded, fleet, embedded.solve(fleet, events=on)) for on in (True, False)}
    assert len(pages) == 1


def test_a_kind_of_event_from_a_later_release_is_listed(embedded, fleet, monkeypatch):
    response = embedded.evaluate(fleet, trace=True, events=True)
    response.plan.plants[0].events.add(kind=99, date="2014-07-01", message="Something new.")
    monkeypatch.setattr(Client, "evaluate", lambda *_, **__: response)
    for told in (report_text(fleet, response), report_page(embedded, fleet, response)):
        assert "Something new." in told
