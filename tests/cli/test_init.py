import csv
import json
import math
import random

import openpyxl
import pytest

from denox.files import read_fleet

HOSTILE = ["<script>alert(1)</script>", "=1+1"]


@pytest.fixture
def units(tmp_path):
    def write(*rows):
        with (tmp_path / "units.csv").open("w", newline="") as file:
            header = ["name", "MW", "heat rate", "inlet NOx", "operating_pct"]
            csv.writer(file).writerows([header, *rows])
        return ["--units", tmp_path / "units.csv"]

    return write


def cost(result):
    assert result.status == 0, result.err
    plan = json.loads(result.out)["plan"]
    return plan["cost_usd"] + plan["tail_usd"]


@pytest.mark.parametrize("name", ["start", "start.xlsx"])
def test_the_example_checks_clean_and_solves_as_it_stands(denox, tmp_path, name):
    path = tmp_path / name
    assert denox("init", path).status == 0
    assert denox("check", path).out.startswith("0 errors, 0 warnings")
    assert cost(denox("solve", path, "--json")) < cost(denox("evaluate", path, "--json"))
    refusal = denox("init", path)
    assert refusal.status == 2 and "--force" in refusal.err
    assert denox("init", path, "--force", "--first-year", "2040").status == 0
    assert read_fleet(path).settings.horizon_start == "2040-01-01"


def test_a_plan_regenerates_only_pulled_layers_and_each_at_most_twice(denox, units, tmp_path):
    denox("init", tmp_path / "f", "--years", 20, *units(["A", 500, 10_000, 0.4, ""]))
    (plant,) = json.loads(denox("solve", tmp_path / "f", "--json").out)["plan"]["plants"]
    held, pulled, installed = dict.fromkeys((2, 3, 4), "new"), [], set()
    for outage in plant["outages"]:  # a year apart, so a pulled layer is back for the next one
        for work in outage.get("work", []):
            if work["catalyst"] != "new":
                pulled.remove({"regen": "new", "regen 2": "regen"}[work["catalyst"]])
            pulled.append(held.get(work["layer"]))
            held[work["layer"]] = work["catalyst"]
            installed.add(work["catalyst"])
    assert installed == {"new", "regen", "regen 2"}


def test_a_unit_is_sized_as_by_hand(denox, units, tmp_path):
    denox("init", tmp_path / "f", *units(["A", 500, 10_000, 0.4, ""]))
    (plant,) = read_fleet(tmp_path / "f").plants
    # 5,000 MMBtu/h give 57.1 million dry scf at 3 % oxygen, and a normal m3 is 37.9 scf.
    assert plant.flue_gas_nm3_per_h == pytest.approx(57.1e6 / 37.9, rel=1e-3)
    assert plant.inlet_nox_lb_per_h == 2000
    assert plant.heat_rate_btu_per_kwh == 10_000
    rp = sum(
        40
        * 400
        * slot.volume_m3
        * math.exp(-(slot.age_hours + 8000) / 45_000)
        * 0.999 ** (slot.age_hours / 1000 + 8)
        for slot in plant.slots
        if slot.catalyst
    )
    slip = 2 / 293.4  # 2,000 lb/h are 293.4 ppm
    assert slip * math.expm1(rp / plant.flue_gas_nm3_per_h) == pytest.approx(0.9, abs=3e-3)
    assert (plant.curve, plant.max_slip_ppm) == ("first_order", 2)
    assert plant.max_30day_nox_lb_per_mmbtu == 0.08


@pytest.mark.parametrize(("flags", "end"), [((), "2040-01-01"), (("--years", 1), "2031-01-01")])
def test_the_horizon_has_the_years_asked_for_and_a_tail_of_five(denox, tmp_path, flags, end):
    assert denox("init", tmp_path / "f", "--first-year", 2030, *flags).status == 0
    settings = read_fleet(tmp_path / "f").settings
    assert (settings.horizon_end, settings.lookahead_years, settings.setpoint_levels) == (
        end,
        5,
        11,
    )
    assert denox("evaluate", tmp_path / "f").status == 0


def test_a_folder_has_a_column_for_each_kind_of_permit_and_the_units_stations(denox, tmp_path):
    (tmp_path / "u.csv").write_text("name,station,MW,heat rate,NOx\nA,North,500,10000,0.4\n")
    denox("init", tmp_path / "f", "--units", tmp_path / "u.csv")
    plants, periods = (
        set((tmp_path / "f" / name).read_text().splitlines()[0].split(","))
        for name in ("plants.csv", "periods.csv")
    )
    assert {"max_30day_nox_lb_per_mmbtu", "max_nox_lb_per_mmbtu", "min_rp"} <= plants
    assert {"max_avg_nox_lb_per_mmbtu", "station", "repeat"} <= periods
    assert read_fleet(tmp_path / "f").plants[0].station == "North"


def test_any_allowed_units_get_a_plan_within_their_limits(denox, units, tmp_path):
    rng = random.Random(5)
    ends = [(5, 2000), (6000, 20_000), (0.02, 2), (2, 100)]
    rows = [
        [f"U{n}", *(rng.choice([*pair, round(rng.uniform(*pair), 2)]) for pair in ends)]
        for n in range(120)
    ]
    assert denox("init", tmp_path / "f", "--years", 5, *units(*rows)).status == 0
    assert denox("evaluate", tmp_path / "f").status == 0


def test_each_figure_is_the_users_or_is_marked_and_stays_so_in_a_plan(denox, units, tmp_path):
    denox("init", tmp_path / "f", *units(["A", 500, 10_000, 0.4, 60]))
    assert "decay_hours" in (tmp_path / "f/columns.txt").read_text()
    assert denox("solve", tmp_path / "f", "--out", tmp_path / "plan.xlsx").status == 0
    book, unmarked = openpyxl.load_workbook(tmp_path / "plan.xlsx"), set()
    for sheet in book:
        header, *rows = sheet.rows
        assert all(title.comment.text for title in header)
        for row in rows:
            for title, cell in zip(header, row, strict=True):
                if cell.value is not None and not cell.fill.patternType:
                    unmarked.add(title.value)
    given = {"plant", "capacity_mw", "heat_rate_btu_per_kwh", "inlet_nox_lb_per_h", "operating_pct"}
    keys, planned = {"layer", "catalyst", "name"}, {"setpoint", "action"}
    assert unmarked - planned == given | keys | {"assumed", "remark"}


def test_nothing_is_written_for_a_bad_list_or_a_form_without_marks(denox, units, tmp_path):
    assert denox("init", tmp_path / "f", *units(["A", 500, 10, 0.4, ""])).status == 2
    assert denox("init", tmp_path / "f", "--units", tmp_path / "none.csv").status == 2
    assert denox("init", tmp_path / "f", "--first-year", 27).status == 2
    assert denox("init", tmp_path / "f", "--years", 0).status == 2
    assert denox("init", tmp_path / "f.json").status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["units.csv"]


def test_a_name_like_markup_or_a_formula_stays_text_through_every_form(denox, units, tmp_path):
    folder, book = tmp_path / "f", tmp_path / "plan.xlsx"
    denox("init", folder, *units(*([name, 500, 10_000, 0.4, ""] for name in HOSTILE)))
    shown = denox("solve", folder, "--out", book).out
    assert all(name in shown for name in HOSTILE)
    for path in folder, book:
        assert [plant.plant for plant in read_fleet(path).plants] == HOSTILE
    for path in folder.glob("*.csv"):
        rows = csv.reader(path.read_text().splitlines())
        assert not any(cell.startswith("=") for row in rows for cell in row)
    cells = [cell for sheet in openpyxl.load_workbook(book) for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells if cell.value in HOSTILE} == {"s"}


def test_a_new_workbook_has_empty_optional_sheets_that_take_a_row(denox, tmp_path):
    denox("init", tmp_path / "f.xlsx", "--first-year", 2030)
    book = openpyxl.load_workbook(tmp_path / "f.xlsx")
    optional = ("periods", "loads", "quotes", "stock", "curves", "samples", "readings")
    assert [book[name].max_row for name in optional] == [1] * 7
    book["periods"].append(["ozone", "2030-05-01", "2030-09-30", None, "yearly", 900])
    book.save(tmp_path / "f.xlsx")
    warning, _, also, _ = denox("check", tmp_path / "f.xlsx").out.splitlines()
    assert warning.startswith("warning: f.xlsx, sheet periods, row 2, end_date")
    assert also == "Also read: 1 period."
