import csv
import json
from datetime import date

import pytest

from denox.files import read_fleet
from denox.report import plant_rows, work_rows


def table(folder, name):
    with (folder / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_rows_of_the_current_plan_are_the_work_in_its_files(embedded, cases):
    folder = cases / "six-plant"
    fleet = read_fleet(folder)
    volumes = {(r["plant"], r["layer"]): float(r["volume_m3"]) for r in table(folder, "layers")}
    written = [
        {
            "plant": row["plant"],
            "start_date": date.fromisoformat(row["start_date"]),
            "end_date": date.fromisoformat(row["end_date"]),
            "action": (action := "add" if row["action"].startswith("ADD") else "change"),
            "layer": int(row["layer"]),
            "catalyst": row["action"][len(action) :],
            "volume_m3": volumes[row["plant"], row["layer"]],
            "locked": False,
            "order_date": date.fromisoformat(row["start_date"]),  # there are no lead times
        }
        for row in table(folder, "outages")
        if row["action"]
    ]
    written.sort(key=lambda row: (row["plant"], row["start_date"]))
    assert written and work_rows(fleet, embedded.evaluate(fleet).plan) == written


def test_the_plant_rows_add_up_to_the_reference_optimum(embedded, cases):
    fleet = read_fleet(cases / "three-plant")
    rows = plant_rows(fleet, embedded.solve(fleet, gap=0).plan)
    expected = json.loads((cases / "three-plant" / "expected.json").read_text())
    assert sum(row["cost_usd"] for row in rows) == pytest.approx(expected["runs"][0]["value"])
    assert {row["setpoint"] for row in rows} <= {"low", "high"}


@pytest.mark.parametrize("rows", [work_rows, plant_rows])
def test_no_plan_is_an_error_and_not_an_empty_table(embedded, cases, rows):
    fleet = read_fleet(cases / "late-outage")
    with pytest.raises(ValueError, match="no plan"):
        rows(fleet, embedded.solve(fleet).plan)
    with pytest.raises(ValueError, match="another fleet"):
        rows(read_fleet(cases / "six-plant"), embedded.evaluate(fleet).plan)
