import random

import openpyxl
import pytest

from denox.files import FleetFileError
from denox.files.template.unit_list import Unit, read_units

HEADER = "name,MW,heat rate,inlet NOx\n"
UNITS = [Unit("Lünen 1", 1300.5, 10_200, 0.35), Unit("3", 175, 11_050, 0.4)]


@pytest.mark.parametrize(
    "data",
    [
        (HEADER + 'Lünen 1,1300.5,"10,200",0.35\n3,175,11050,.4\n').encode(),
        "Our units\n\nUnit;Capacity (MW);Heat Rate (Btu/kWh);Inlet NOx (lb/MMBtu)\r\n"
        "Lünen 1;1.300,5;10.200;0,35\r\n3;175;11.050;0,4".encode("cp1252"),
        "inlet_nox_lb_per_mmbtu\tplant\tcapacity_mw\theat_rate_btu_per_kwh\n"
        "0.35\tLünen 1\t1300.5\t10200\n0.4\t3\t175\t11050\n".encode("utf-16"),
    ],
    ids=["plain", "german", "unicode text"],
)
def test_the_way_a_list_was_saved_does_not_change_its_units(tmp_path, data):
    (tmp_path / "u.csv").write_bytes(data)
    assert read_units(tmp_path / "u.csv")[0] == UNITS


def test_a_workbooks_first_sheet_is_the_list(tmp_path):
    book = openpyxl.Workbook()
    for row in HEADER.split(","), UNITS[0][:4], (3.0, *UNITS[1][1:4]):
        book.active.append(tuple(row))
    book.save(tmp_path / "u.xlsx")
    assert read_units(tmp_path / "u.xlsx") == (UNITS, [])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("", "It lists no units"),
        ("A,600,10.2,0.3", "row 2, heat_rate_btu_per_kwh: .* MMBtu/MWh, write 10,200"),
        ("A,600,10200,260", "row 2, inlet_nox_lb_per_mmbtu: .* must be in lb/MMBtu"),
        ("A,,10200,0.3", "row 2, capacity_mw: A value is required"),
        ("A,600,10200,0.3\nA,500,10200,0.3", 'row 3, plant: "A" is listed twice'),
        ("A,600,10200,0.3\nB,500,10200,0.3\nTotal,1100,10200,0.3", "row 4: This row adds up"),
    ],
)
def test_a_list_that_would_give_a_worthless_estimate_is_refused(tmp_path, rows, expected):
    (tmp_path / "u.csv").write_text(HEADER + rows)
    with pytest.raises(FleetFileError, match=expected):
        read_units(tmp_path / "u.csv")


def test_any_damage_gives_units_or_a_located_error(tmp_path):
    rng, path, refused = random.Random(4), tmp_path / "u.csv", 0
    clean = (HEADER + "A,600,10200,0.35\nB,175,11050,0.4\n").encode()
    for _ in range(200):
        at = rng.randrange(len(clean))
        path.write_bytes(clean[:at] + rng.randbytes(rng.choice([1, 2, 30])) + clean[at + 1 :])
        try:
            assert all(min(unit[1:4]) > 0 for unit in read_units(path)[0])
        except FleetFileError as error:
            refused += 1
            assert str(error).startswith("u.csv")
    assert 100 < refused < 200
