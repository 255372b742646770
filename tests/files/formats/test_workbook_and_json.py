import json
import random
import re
import zipfile
from datetime import datetime

import openpyxl
import pytest
from google.protobuf.json_format import MessageToDict

from denox.files import FleetFileError, load_fleet, read_fleet, write_fleet

ENDINGS = pytest.mark.parametrize("name", ["fleet.xlsx", "fleet.json"])


@pytest.fixture
def edited(folder, tmp_path):
    """Writes the one-plant fleet as a workbook, and changes it as a user would."""

    def edit(change):
        path = tmp_path / "fleet.xlsx"
        write_fleet(read_fleet(folder), path)
        book = openpyxl.load_workbook(path)
        change(book)
        book.save(path)
        return path

    return edit


@ENDINGS
def test_one_file_reads_back_with_every_digit_and_name(cases, tmp_path, name):
    fleet, path = read_fleet(cases / "edges"), tmp_path / name
    fleet.plants[0].plant, fleet.plants[0].capacity_mw = "=1+1", 0.1 + 0.2
    write_fleet(fleet, path)
    assert read_fleet(path) == fleet
    settings = read_fleet(path, {"budget_usd": 5, "ammonia_usd_per_ton": None}).settings
    assert settings.budget_usd == 5 and not settings.HasField("ammonia_usd_per_ton")
    with pytest.raises(FleetFileError, match="exists already"):
        write_fleet(fleet, path)


def test_excels_own_cells_give_the_clean_fleet(folder, edited):
    def change(book):
        plants, catalysts = book["plants"], book["catalysts"]
        plants["A2"], plants["C2"], catalysts["D2"] = 1.0, 0.9, "$5,300.00"
        plants["C2"].number_format, catalysts["B2"].number_format = "0%", '0"%"'
        plants.insert_rows(1, 2)
        plants["A1"], plants.title = "Our fleet", "Our plants"
        plants.title = "Plants"
        plants.merge_cells("A1:D1")

    assert read_fleet(edited(change)) == read_fleet(folder)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda book: book["plants"].cell(2, 2, "big"), "plants, row 2, capacity_mw: "),
        (lambda book: book["plants"].cell(2, 3, "=9*10"), "plants, row 2, column C: This formula"),
        (
            lambda book: book["plants"].cell(2, 2, "1.500"),
            'plants, row 2, capacity_mw: "1.500" may',
        ),
        (lambda book: book["layers"].merge_cells("G2:G5"), "layers: Cells G2:G5 are merged"),
        (lambda book: book.remove(book["outages"]), "outages: It is missing"),
    ],
)
def test_a_workbooks_error_names_sheet_row_and_column(edited, change, expected):
    with pytest.raises(FleetFileError, match=re.escape(f"fleet.xlsx, sheet {expected}")):
        read_fleet(edited(change))


def as_text(book):
    for row in book["layers"].rows:
        for cell in row:
            cell.value = cell.value and str(cell.value)


LAYOUTS = {
    "numbers as text": as_text,
    "dates from 1904": lambda book: setattr(book, "epoch", openpyxl.utils.datetime.MAC_EPOCH),
    "offset table": lambda book: book["outages"].move_range("A1:F9", rows=1, cols=1),
    "notes first": lambda book: book.create_sheet("Notes", 0),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_workbooks_layout_does_not_change_the_fleet(folder, edited, layout):
    assert read_fleet(edited(LAYOUTS[layout])) == read_fleet(folder)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_may_be_saved_by_windows_in_the_apis_other_spelling(folder, tmp_path, encoding):
    fleet, path = read_fleet(folder), tmp_path / "FLEET.JSON"
    path.write_text(json.dumps({"fleet": MessageToDict(fleet)}, sort_keys=True), encoding)
    assert read_fleet(path) == fleet


def test_every_error_in_json_is_named_by_its_path(tmp_path):
    plant = {"capacity_mv": 1, "slip_ppm": "low", "slots": [{}, {"layer": 1.5}], "curve": 1}
    plant["periods"] = [{"repeat": "x"}]
    (tmp_path / "f.json").write_text(json.dumps({"plants": [plant], "catalysts": 3}))
    with pytest.raises(FleetFileError) as refusal:
        read_fleet(tmp_path / "f.json")
    assert str(refusal.value).replace("f.json, ", "").splitlines() == [
        'plants[0]: "capacity_mv" is not a field here. Did you mean "capacity_mw"?',
        'plants[0].slip_ppm: "low" does not fit. Give a plain number.',
        'plants[0].slots[1].layer: "1.5" does not fit. Give a whole number.',
        'plants[0].curve: "1" does not fit. Give text in quotation marks.',
        'plants[0].periods[0].repeat: "x" does not fit. Give one of REPEAT_YEARLY.',
        'catalysts: "3" does not fit. Give a list of objects.',
    ]


def test_a_workbook_with_other_sheets_is_read_but_never_replaced(edited):
    path = edited(lambda book: book.create_sheet("Budget"))
    loaded = load_fleet(path)
    assert str(loaded.sources.locate("fleet.plants[0]")) == "fleet.xlsx, sheet plants, row 2"
    with pytest.raises(FleetFileError, match='"Budget" would be lost'):
        write_fleet(loaded.fleet, path, overwrite=True)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(32 * 2**20 + 1))
    with pytest.raises(FleetFileError, match="32 MiB"):
        read_fleet(tmp_path / "big.xlsx")


@ENDINGS
def test_any_damage_to_one_file_gives_a_fleet_or_an_error(folder, tmp_path, name):
    rng, path, refused = random.Random(3), tmp_path / name, 0
    write_fleet(read_fleet(folder), path)
    clean = path.read_bytes()
    for _ in range(60):
        at = rng.randrange(len(clean))
        path.write_bytes(clean[:at] + rng.randbytes(2) + clean[at + 2 :])
        try:
            assert load_fleet(path).fleet.plants
        except FleetFileError as error:
            refused += 1
            assert str(error).startswith(name)
    assert refused > 20


@pytest.mark.parametrize(("day", "is_suspect"), [(4, True), (24, False)])
def test_dates_that_excel_converted_only_up_to_the_12th_get_a_warning(edited, day, is_suspect):
    def change(book):
        book["outages"].delete_rows(1, 100)
        book["outages"].append(["start_date", "end_date", "plant"])
        book["outages"].append(["15/03/2010", "29/03/2010", "1"])
        book["outages"].append([datetime(2011, 2, day), datetime(2011, 11, 4), "1"])

    warnings = "".join(map(str, load_fleet(edited(change)).warnings))
    assert ("row 3, start_date: Excel may have swapped day and month" in warnings) == is_suspect
