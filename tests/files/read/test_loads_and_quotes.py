"""Load bands, quotes and stations, and the users' own tables and columns of the same names."""

import openpyxl
import pytest

from denox.files import FleetFileError, load_fleet, read_fleet, write_fleet
from denox.v1.fleet_pb2 import Load, Quote
from tests.files.read.test_optional_tables import VARIANTS, with_columns

TABLES = {
    "periods.csv": "period,start_date,end_date,plant\nCycling,2011-01-15,2012-02-15,\n",
    "loads.csv": "plant,period,load_pct,hours_pct,flow_pct,ammonia,source\n"
    ",,40,25,40,,dispatch\n,,60,25,60,,\n,,100,50,100,yes,\n"
    "1,Cycling,90,92.5,,,\n1,Cycling,30,7.5,45,no,too cold\n",
    "quotes.csv": "plant,catalyst,price_usd_per_m3,volume_m3,vendor\n1,regen,3100.5,250,Acme\n",
}
OWN = {
    "loads": [["plant", "date", "Load (%)"], ["1", "Monday", "high"]],
    "quotes": [["plant", "catalyst", "vendor", "offer"], ["1", "any", "Acme", "ask again"]],
    "stock": [["item", "module", "count"], ["gaskets", "A", "a few"]],
}


@pytest.fixture
def full(folder):
    for name, text in TABLES.items():
        (folder / name).write_text(text)
    return folder


def test_each_band_and_quote_reaches_its_plant_or_the_fleet(full):
    fleet = load_fleet(full).fleet
    assert [band.load_pct for band in fleet.loads] == [40, 60, 100]
    cold = Load(period="Cycling", load_pct=30, hours_pct=7.5, flow_pct=45, ammonia=False)
    assert list(fleet.plants[0].loads) == [
        Load(period="Cycling", load_pct=90, hours_pct=92.5),
        cold,
    ]
    assert fleet.plants[0].quotes == [
        Quote(catalyst="regen", price_usd_per_m3=3100.5, volume_m3=250)
    ]


def test_the_tables_and_their_notes_come_back_from_a_workbook_as_they_were(full, tmp_path):
    for source, target in (full, "f.xlsx"), (tmp_path / "f.xlsx", "out"):
        loaded = load_fleet(source)
        write_fleet(loaded.fleet, tmp_path / target, notes=loaded.notes)
    assert {name: (tmp_path / "out" / name).read_text() for name in TABLES} == TABLES
    write_fleet(loaded.fleet, tmp_path / "f.json")
    assert read_fleet(tmp_path / "f.json") == loaded.fleet


@pytest.mark.parametrize("variant", VARIANTS)
def test_ordinary_variants_give_the_same_bands_and_quotes(full, variant):
    clean = load_fleet(full).fleet
    for name, text in TABLES.items():
        (full / name).unlink()
        respelt = text.replace("1,Cycling", "1,cycling").replace("regen", "Regen")
        (full / name.title()).write_bytes(VARIANTS[variant](respelt))
    assert load_fleet(full).fleet == clean


@pytest.mark.parametrize(
    ("path", "place"),
    [
        ("loads[1].hours_pct", "loads.csv, row 3, hours_pct"),
        ("plants[0].loads[1].flow_pct", "loads.csv, row 6, flow_pct"),
        ("plants[0].loads", 'loads.csv, plant "1"'),
        ("plants[0].quotes[0].catalyst", "quotes.csv, row 2, catalyst"),
    ],
)
def test_a_services_problem_finds_its_cell(full, path, place):
    assert str(load_fleet(full).sources.locate(f"fleet.{path}")) == place


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("loads.csv", ",no,", ",off,", 'row 6, ammonia: "off" is not yes, no or blank'),
        ("loads.csv", ",,40", "all,,40", "row 2, plant: .* blank for the whole fleet"),
        ("quotes.csv", "1,regen", ",regen", "row 2, plant: Every row must name its plant"),
    ],
)
def test_an_error_is_named_once_with_its_cell(full, name, old, new, expected):
    (full / name).write_text(TABLES[name].replace(old, new, 1))
    with pytest.raises(FleetFileError, match=f"{name}, {expected}") as refusal:
        load_fleet(full)
    assert len(refusal.value.faults) == 1


def test_a_fleet_is_written_without_the_tables_and_columns_that_it_never_had(folder, tmp_path):
    write_fleet(read_fleet(folder), tmp_path / "out")
    assert len(list((tmp_path / "out").iterdir())) == 5
    for name in "plants.csv", "catalysts.csv":
        assert (tmp_path / "out" / name).read_text() == (folder / name).read_text()


@pytest.mark.parametrize("name", OWN)
def test_a_users_own_file_of_that_name_is_not_read_and_never_replaced(folder, name):
    plain, file = read_fleet(folder), folder / f"{name}.csv"
    own = "\n".join(map(",".join, OWN[name])).encode() + b'\n"\xff\x00 no CSV'
    file.write_bytes(own)
    loaded = load_fleet(folder)
    assert loaded.fleet == plain
    (warning,) = loaded.warnings
    assert str(warning).startswith(f"{name}.csv: It is not read. If it is part of the fleet, give")
    write_fleet(plain, folder, overwrite=True)
    plain.loads.add(load_pct=80, hours_pct=100)
    plain.plants[0].quotes.add(catalyst="new", labor_usd=1e5)
    plain.plants[0].stock.add(item="spare set", sets=1)
    with pytest.raises(FleetFileError, match=f"Its {name}.csv is no table of a fleet"):
        write_fleet(plain, folder, overwrite=True)
    assert file.read_bytes() == own


@pytest.mark.parametrize("name", OWN)
def test_a_users_own_sheet_of_that_name_is_not_read_and_never_replaced(folder, tmp_path, name):
    plain, path = read_fleet(folder), tmp_path / "f.xlsx"
    write_fleet(plain, path)
    book = openpyxl.load_workbook(path)
    sheet = book.create_sheet(name.title())
    for row in [*OWN[name], ["=1+1"]]:
        sheet.append(row)
    sheet.merge_cells("A3:B3")
    book.save(path)
    loaded = load_fleet(path)
    assert loaded.fleet == plain
    assert [warning.location.file for warning in loaded.warnings] == [f"f.xlsx, sheet {name}"]
    with pytest.raises(FleetFileError, match=f'Its sheet "{name.title()}" would be lost'):
        write_fleet(plain, path, overwrite=True)


def test_a_period_finds_its_station_and_a_plants_own_period_needs_none(folder):
    with_columns(folder, station="North Bank")
    (folder / "periods.csv").write_text(
        "period,start_date,end_date,plant,station\n"
        "a,2010-01-01,2011-01-01,,north  bank\nb,2010-01-01,2011-01-01,1,North Bank\n"
    )
    fleet = read_fleet(folder)
    assert (fleet.periods[0].station, fleet.plants[0].periods[0].station) == ("North Bank", "")


def test_without_stations_the_periods_column_station_stays_the_users_own(folder, tmp_path):
    text = (
        "period,start_date,end_date,plant,max_nox_tons,Station\na,2010-01-01,2011-01-01,,900,all\n"
    )
    (folder / "periods.csv").write_text(text)
    loaded = load_fleet(folder)
    assert not loaded.fleet.periods[0].station
    assert "no plant has a station" in str(*loaded.warnings)
    write_fleet(loaded.fleet, tmp_path / "out", notes=loaded.notes)
    assert (tmp_path / "out/periods.csv").read_text() == text
    (folder / "periods.csv").write_text(text.replace("max_nox_tons", "max_avg_nox_lb_per_mmbtu"))
    assert read_fleet(folder).periods[0].station == "all"  # for the services to refuse
