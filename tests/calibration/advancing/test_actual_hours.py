"""Advancing by the hours that the plants really ran."""

import pytest

from denox.client import InvalidInputError
from denox.files import read_fleet

WORK_USD = 268.8 * 5300 + 250_000


@pytest.mark.parametrize("hours", [0, 1000, 96 * 21.6, 96 * 24])
def test_ages_costs_and_caps_follow_the_hours(client, fleet, hours):
    """There are 73 days of running before the outage, and 23 after it."""
    fleet.periods.add(period="p", start_date="2010-01-01", end_date="2011-01-01", max_nox_tons=1e4)
    response = client.advance(fleet, "2010-04-21", operating_hours={"1": hours})
    later, plant = response.fleet, response.fleet.plants[0]
    ages = [slot.age_hours for slot in plant.slots[1:3]]
    assert ages == pytest.approx([hours * 23 / 96, 245 * 21.6 + hours])
    tons_per_h = 0.25 * 260e-6 * 2_325_000 / 22.414 * 46.0055 / 0.45359237 / 2000
    assert later.periods[0].max_nox_tons == pytest.approx(1e4 - hours * tons_per_h)
    planned = client.advance(fleet, "2010-04-21").spent_usd - WORK_USD
    assert response.spent_usd - WORK_USD == pytest.approx(planned * hours / 96 / 21.6, rel=2e-3)
    assert plant.operating_pct == 90 and not plant.periods


@pytest.mark.parametrize(
    ("hours", "worn"), [(108, 108), (240, 240), (300, 240 + 60 * 2), (480, 240 + 240 * 2)]
)
def test_days_that_were_to_be_idle_take_only_what_the_others_cannot(embedded, fleet, hours, worn):
    idle = fleet.periods.add(period="idle", start_date="2010-01-11", end_date="2010-02-01")
    idle.operating_pct, idle.wear_pct = 0, 200
    later = embedded.advance(fleet, "2010-01-21", operating_hours={"1": hours}).fleet
    assert later.plants[0].slots[3].age_hours == pytest.approx(245 * 21.6 + worn)


def test_a_plant_that_the_hours_leave_out_ran_as_planned_and_is_named(embedded, fleet):
    fleet.plants.append(fleet.plants[0])
    fleet.plants[1].plant = "2"
    response = embedded.advance(fleet, "2010-01-11", operating_hours={"1": 0})
    ages = [plant.slots[3].age_hours for plant in response.fleet.plants]
    assert ages == pytest.approx([245 * 21.6, 255 * 21.6])
    assert [warning[:24] for warning in response.warnings] == ["Plant 2: No actual hours"]


@pytest.mark.parametrize(
    ("hours", "field", "why"),
    [
        ({"1": 96 * 24 + 1}, "operating_hours", "more than the 2,304 hours between its outages"),
        ({"1": -1}, "operating_hours", "negative"),
        ({"1": float("nan")}, "operating_hours", "not a finite number"),
        ({"11": 5}, "plant", 'Did you mean "1"'),
    ],
)
def test_hours_that_cannot_be_are_refused(embedded, fleet, hours, field, why):
    with pytest.raises(InvalidInputError) as raised:
        embedded.advance(fleet, "2010-04-21", operating_hours=hours)
    (problem,) = raised.value.problems
    assert problem.field == f"actual_hours[0].{field}" and why in problem.description


def test_the_command_reads_the_hours_from_a_table(denox, folder, where, tmp_path):
    (hours := tmp_path / "run.csv").write_text("Plant;Hours\n1;1.200,5\n")
    words = "advance", folder, "--to", "2010-03-01", "--hours", hours, "--out", tmp_path / "later"
    assert denox(*words, *where).status == 0
    slot = read_fleet(tmp_path / "later").plants[0].slots[3]
    assert slot.age_hours == pytest.approx(245 * 21.6 + 1200.5)


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        ("1,9000", "run.csv, row 2, operating_hours: 9,000 is more than"),
        ("1,5\n2,5", 'run.csv, row 3, plant: "2" is not a plant'),
        ("1,5\n1,5", 'run.csv, row 3, plant: "1" is listed twice'),
        ("1,", "run.csv, row 2, operating_hours: A value is required"),
        ("1,many", 'run.csv, row 2, operating_hours: "many" is not a plain number'),
        ("", "run.csv: It lists no plants"),
    ],
)
def test_the_command_names_the_cell_of_a_bad_row(denox, folder, tmp_path, rows, error):
    (tmp_path / "run.csv").write_text(f"plant,operating_hours\n{rows}\n")
    done = denox("advance", folder, "--to", "2010-03-01", "--hours", tmp_path / "run.csv")
    assert done.status == 2 and done.err.startswith(error)
