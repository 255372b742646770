import re

import openpyxl
import pytest

from denox.files import FleetFileError, load_fleet, read_fleet, write_fleet
from denox.v1.fleet_pb2 import REPEAT_YEARLY, CurvePoint, Period, Reading, Sample

TABLES = {
    "periods.csv": "period,start_date,end_date,plant,repeat,max_nox_tons,operating_pct,source\n"
    "ozone,2010-05-01,2010-10-01,,yearly,1250.5,,permit\n"
    "idle,2011-01-15,2011-02-15,1,,,0,dispatch\n",
    "curves.csv": "curve,rp,slip_ppm,removal_pct\n"
    "Vendor A,1,2,40.5\nVendor A,1,4,50\nVendor A,6,2,90\nVendor A,6,4,95\n",
    "samples.csv": "plant,layer,age_hours,k_m_per_h,lab\n1,3,8000,33.5,east\n1,3,8000,33.5,west\n",
    "readings.csv": "plant,date,removal_pct,slip_ppm\n1,2009-11-20,81.5,2.25\n",
}


@pytest.fixture
def full(folder):
    for name, text in TABLES.items():
        (folder / name).write_text(text)
    return folder


def with_columns(folder, separator=",", **cells):
    """The plant's row with these cells; None takes a column out."""
    header, row = (line.split(",") for line in (folder / "plants.csv").read_text().split())
    given = {k: v for k, v in (dict(zip(header, row, strict=True)) | cells).items() if v}
    (folder / "plants.csv").write_text("\n".join(map(separator.join, [given, given.values()])))
    return folder


def test_each_row_reaches_its_place_in_the_fleet(full):
    fleet = load_fleet(full).fleet
    (plant,) = fleet.plants
    ozone = Period(period="ozone", start_date="2010-05-01", end_date="2010-10-01")
    ozone.repeat, ozone.max_nox_tons = REPEAT_YEARLY, 1250.5
    assert list(fleet.periods) == [ozone]
    idle = Period(period="idle", start_date="2011-01-15", end_date="2011-02-15", operating_pct=0)
    assert list(plant.periods) == [idle]
    assert [(table.curve, len(table.points)) for table in fleet.curves] == [("Vendor A", 4)]
    assert fleet.curves[0].points[0] == CurvePoint(rp=1, slip_ppm=2, removal_pct=40.5)
    sampled = {slot.layer: list(slot.samples) for slot in plant.slots if slot.samples}
    assert sampled == {3: [Sample(age_hours=8000, k_m_per_h=33.5)] * 2}
    assert list(plant.readings) == [Reading(date="2009-11-20", removal_pct=81.5, slip_ppm=2.25)]


@pytest.mark.parametrize("name", ["copy", "copy.xlsx", "copy.json"])
def test_the_tables_and_columns_read_back_from_every_form(full, tmp_path, name):
    with_columns(full, curve="vendor  a", setpoint="82.5", retirement_date="2013-07-01")
    fleet = load_fleet(full).fleet
    assert fleet.plants[0].curve == "Vendor A"
    write_fleet(fleet, tmp_path / name)
    assert read_fleet(tmp_path / name) == fleet


def test_own_columns_stay_with_their_rows_through_a_workbook_even_on_equal_rows(full, tmp_path):
    for source, target in (full, "f.xlsx"), (tmp_path / "f.xlsx", "out"):
        loaded = load_fleet(source)
        write_fleet(loaded.fleet, tmp_path / target, notes=loaded.notes)
    assert {name: (tmp_path / "out" / name).read_text() for name in TABLES} == TABLES


def test_notes_stay_with_their_rows_even_if_two_plants_share_a_name(folder, tmp_path):
    header, row = (folder / "plants.csv").read_text().split()
    (folder / "plants.csv").write_text(f"{header},unit\n{row},A\n{row},B\n")
    loaded = load_fleet(folder)
    write_fleet(loaded.fleet, tmp_path / "out", notes=loaded.notes)
    assert [line[-2:] for line in (tmp_path / "out/plants.csv").read_text().split()[1:]] == [
        ",A",
        ",B",
    ]


def european(text):
    text = re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3/\2/\1", text.replace(",", ";"))
    return text.replace(".", ",").encode()


VARIANTS = {
    "European": european,
    "Unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "titled": lambda text: (
        "Our data\n\n" + text.replace("_pct", " (%)").replace("ye", "Ye")
    ).encode(),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_ordinary_variants_give_the_same_fleet(full, variant):
    clean = load_fleet(full).fleet
    for name, text in TABLES.items():
        (full / name).unlink()
        (full / name.title()).write_bytes(VARIANTS[variant](text))
    assert load_fleet(full).fleet == clean


def test_a_curves_rows_make_one_table_however_they_space_its_name(full):
    clean = load_fleet(full).fleet
    text = TABLES["curves.csv"].replace("Vendor A,6", "vendor\N{NO-BREAK SPACE}A,6")
    (full / "curves.csv").write_text(text, encoding="utf-8")
    assert load_fleet(full).fleet == clean


@pytest.mark.parametrize("text", ["82,5", "82,50 %"])
def test_a_setpoint_follows_the_fleets_conventions(folder, text):
    with_columns(folder, ";", setpoint=text, season_setpoint="HIGH")
    (plant,) = read_fleet(folder).plants
    assert (plant.setpoint, plant.season_setpoint) == ("82.5", "high")


def test_a_setpoint_may_be_a_workbooks_percentage(folder, tmp_path):
    write_fleet(read_fleet(with_columns(folder, setpoint="80")), tmp_path / "f.xlsx")
    book = openpyxl.load_workbook(tmp_path / "f.xlsx")
    (cell,) = (cell for title, cell in book["plants"].columns if title.value == "setpoint")
    assert cell.value == 80
    cell.value, cell.number_format = 0.825, "0.0%"
    book.save(tmp_path / "f.xlsx")
    assert read_fleet(tmp_path / "f.xlsx").plants[0].setpoint == "82.5"


def test_limits_in_lb_per_mmbtu_stand_in_for_the_columns_in_percent(folder):
    with_columns(folder, min_avg_removal_pct=None, max_avg_nox_lb_per_mmbtu="0.08")
    assert read_fleet(folder).plants[0].max_avg_nox_lb_per_mmbtu == 0.08
    with pytest.raises(FleetFileError, match="max_removal_pct: This column is missing"):
        read_fleet(with_columns(folder, max_removal_pct=None))


@pytest.mark.parametrize(
    ("path", "place"),
    [
        ("periods[0].end_date", "periods.csv, row 2, end_date"),
        ("plants[0].periods[0].operating_pct", "periods.csv, row 3, operating_pct"),
        ("curves[0].points[2].removal_pct", "curves.csv, row 4, removal_pct"),
        ("curves[0].points", 'curves.csv, curve "Vendor A"'),
        ("plants[0].slots[2].samples[1].k_m_per_h", "samples.csv, row 3, k_m_per_h"),
        ("plants[0].readings[0].date", "readings.csv, row 2, date"),
    ],
)
def test_a_services_problem_finds_its_cell(full, path, place):
    assert str(load_fleet(full).sources.locate(f"fleet.{path}")) == place


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("periods.csv", ",1,,", ",all,,", "row 3, plant: .* blank for the whole fleet"),
        ("periods.csv", "yearly", "monthly", 'row 2, repeat: "monthly" is not yearly or blank'),
        ("curves.csv", "Vendor A,6,4", ",6,4", "row 5, curve: Every row must name its curve"),
        ("samples.csv", "1,3,", "1,9,", 'row 2, layer: Plant "1" has no layer 9, only 1, 2'),
        ("samples.csv", "1,3,", "1,top,", 'row 2, layer: "top" is not a whole number'),
        ("readings.csv", "11-20", "11-31", "row 2, date: .* not a day of the calendar"),
    ],
)
def test_an_error_is_named_once_with_its_cell(full, name, old, new, expected):
    (full / name).write_text(TABLES[name].replace(old, new, 1))
    with pytest.raises(FleetFileError, match=f"{name}, {expected}") as refusal:
        load_fleet(full)
    assert len(refusal.value.faults) == 1


def test_a_period_whose_limits_are_the_sum_of_the_others_is_no_row_of_totals(folder):
    (folder / "periods.csv").write_text(
        "period,start_date,end_date,max_work_usd\n"
        "a,2010-01-01,2011-01-01,2e6\nb,2011-01-01,2012-01-01,3e6\ntotal,2010-01-01,2012-01-01,5e6\n"
    )
    assert len(read_fleet(folder).periods) == 3


def test_replacing_a_fleet_leaves_none_of_its_optional_tables(full, cases):
    plain = read_fleet(cases / "one-plant")
    write_fleet(plain, full, overwrite=True)
    assert read_fleet(full) == plain
    assert TABLES.keys().isdisjoint(path.name for path in full.iterdir())


def test_a_table_under_a_similar_name_gets_a_warning_and_other_files_none(folder, tmp_path):
    near = ["curvse.csv", "lab samples.csv", "period.csv", "readings.csv.txt"]
    for name in [*near, "results.csv", "examples.csv", "curves.png"]:
        (folder / name).touch()
    loaded = load_fleet(folder)
    assert sorted(warning.location.file for warning in loaded.warnings) == near
    write_fleet(loaded.fleet, tmp_path / "f.xlsx")
    book = openpyxl.load_workbook(tmp_path / "f.xlsx")
    book.create_sheet("Period")
    book.save(tmp_path / "f.xlsx")
    (warning,) = load_fleet(tmp_path / "f.xlsx").warnings
    assert str(warning).startswith("f.xlsx, sheet Period: It is not read.")


def test_a_column_exclude_that_is_not_yes_or_no_stays_the_users_own(folder, tmp_path):
    text = (
        "plant,layer,age_hours,k_per_k0,pulled_catalyst,exclude\n1,3,8000,0.8,regen,ask the lab\n"
    )
    (folder / "samples.csv").write_text(text.replace("regen", "Regen"))
    loaded = load_fleet(folder)
    assert "row 2, exclude" in str(*loaded.warnings)
    write_fleet(loaded.fleet, tmp_path / "out", notes=loaded.notes)
    assert (tmp_path / "out/samples.csv").read_text() == text
    (folder / "samples.csv").write_text(text.replace("ask the lab", "Yes"))
    assert read_fleet(folder).plants[0].slots[2].samples[0].exclude
