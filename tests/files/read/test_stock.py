"""stock.csv, and the columns that go with it."""

import pytest

from denox.files import FleetFileError, load_fleet, read_fleet, write_fleet
from denox.v1.fleet_pb2 import Stock
from tests.files.read.test_optional_tables import VARIANTS

CATALYSTS = (
    "catalyst,activity_pct,life_pct,price_usd_per_m3,uses,turnaround_days,leaves\n"
    "new,100,100,5300,,,used once\nregen,92,95,3300,used once,90,\nclean,65,80,0,spare set,,\n"
)
STOCK = (
    "module,item,sets,from_date,bay\n"
    "Large,used once,2,2010-09-15,north\nLarge,spare set,0,,\nLarge,used once,1,2010-09-15,yard\n"
    "River,spare set,1,,shed\n"
)


@pytest.fixture
def full(folder):
    """Plants 1 and 2 share a warehouse, and River has its own."""
    header, row = (folder / "plants.csv").read_text().split()
    rows = [f"{header},module", f"{row},Large", f"2{row[1:]},Large", f"River{row[1:]},"]
    (folder / "plants.csv").write_text("\n".join(rows) + "\n")
    (folder / "catalysts.csv").write_text(CATALYSTS)
    (folder / "stock.csv").write_text(STOCK)
    return folder


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_each_row_reaches_its_modules_warehouse_or_its_plants_own(full):
    fleet = load_fleet(full, {"escalation_pct": 2.5}).fleet
    assert fleet.stock == [
        Stock(module="Large", item="used once", sets=2, from_date="2010-09-15"),
        Stock(module="Large", item="spare set", sets=0),
        Stock(module="Large", item="used once", sets=1, from_date="2010-09-15"),
    ]
    assert [list(p.stock) for p in fleet.plants] == [[], [], [Stock(item="spare set", sets=1)]]
    assert [plant.module for plant in fleet.plants] == ["Large", "Large", ""]
    new, regen, _ = fleet.catalysts
    assert (new.leaves, regen.uses, regen.turnaround_days) == ("used once", "used once", 90)
    assert fleet.settings.escalation_pct == 2.5


def test_stock_and_its_notes_come_back_from_a_workbook_and_json_as_they_were(full, tmp_path):
    for source, target in (full, "f.xlsx"), (tmp_path / "f.xlsx", "out"):
        loaded = load_fleet(source)
        write_fleet(loaded.fleet, tmp_path / target, notes=loaded.notes)
    for name in "stock.csv", "catalysts.csv", "plants.csv":
        assert (tmp_path / "out" / name).read_text() == (full / name).read_text()
    write_fleet(loaded.fleet, tmp_path / "f.json")
    assert read_fleet(tmp_path / "f.json") == loaded.fleet


@pytest.mark.parametrize("variant", VARIANTS)
def test_ordinary_variants_give_the_same_stock(full, variant):
    clean = load_fleet(full).fleet
    (full / "stock.csv").unlink()
    respelt = STOCK.replace("Large", "LARGE").replace("River", "river").replace("used ", "Used  ")
    (full / "Stock.csv").write_bytes(VARIANTS[variant](respelt))
    assert load_fleet(full).fleet == clean


def test_items_and_modules_that_differ_only_in_spacing_are_one(full):
    clean = load_fleet(full).fleet
    edit(full / "catalysts.csv", "used once,90", "used\N{NO-BREAK SPACE}once,90")
    assert load_fleet(full).fleet == clean
    edit(full / "plants.csv", "Large\n2", "Large  plate\n2")
    edit(full / "plants.csv", "Large\n", "Large plate\n")
    edit(full / "stock.csv", "Large", "Large plate")
    assert len({plant.module for plant in load_fleet(full).fleet.plants[:2]}) == 1


def test_a_module_that_is_1_in_one_file_and_1_point_0_in_another_is_one(full):
    edit(full / "plants.csv", "Large", "7.0")
    edit(full / "stock.csv", "Large", "7")
    assert {row.module for row in load_fleet(full).fleet.stock} == {"7.0"}


def test_a_module_wins_over_a_plant_of_its_name_whose_own_sets_cannot_then_be_written(full):
    fleet = load_fleet(full).fleet
    fleet.plants[0].module = "River"
    with pytest.raises(FleetFileError, match='"River" names both a module and a plant'):
        write_fleet(fleet, full / "out")
    for name in "plants.csv", "stock.csv":
        edit(full / name, "Large", "River")
    fleet = load_fleet(full).fleet
    assert (len(fleet.stock), len(fleet.plants[2].stock)) == (4, 0)


@pytest.mark.parametrize(
    ("path", "place"),
    [
        ("stock", "stock.csv"),
        ("stock[1].sets", "stock.csv, row 3, sets"),
        ("plants[2].stock", 'stock.csv, module "River"'),
        ("plants[2].stock[0].from_date", "stock.csv, row 5, from_date"),
        ("catalysts[1].uses", "catalysts.csv, row 3, uses"),
    ],
)
def test_a_services_problem_finds_its_cell(full, path, place):
    assert str(load_fleet(full).sources.locate(f"fleet.{path}")) == place


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("Large,spare", "Lrage,spare", 'row 3, module: "Lrage" is neither .* mean "Large"'),
        ("River", "Rivr", 'row 5, module: .* Did you mean "River"'),
        ("River", "Depot", "row 5, module: .* Give its plants that module"),
        ("River", "2", 'row 5, module: Plant "2" shares a warehouse. Write its module, "Large"'),
        ("River", "", "row 5, module: Every row must name its module"),
        (",2,", ",1.5,", 'row 2, sets: "1.5" is not a whole number'),
        (",2,", ",-2,", 'row 2, sets: "-2" is negative'),
        (",,shed", ",soon,shed", 'row 5, from_date: "soon" is not a date'),
        ("shed\n", "shed\nTotal,,4,,\n", "row 6: This row adds up those above it"),
    ],
)
def test_an_error_is_named_once_with_its_cell(full, old, new, expected):
    edit(full / "stock.csv", old, new)
    with pytest.raises(FleetFileError, match=f"stock.csv, {expected}") as refusal:
        load_fleet(full)
    assert len(refusal.value.faults) == 1


def test_a_turnaround_in_words_stays_the_users_own_until_a_catalyst_uses_an_item(full, tmp_path):
    edit(full / "catalysts.csv", ",90,", ",about 3 months,")
    with pytest.raises(FleetFileError, match="row 3, turnaround_days"):
        load_fleet(full)
    edit(full / "catalysts.csv", ",uses,", ",source,")
    loaded = load_fleet(full)
    write_fleet(loaded.fleet, tmp_path / "out", notes=loaded.notes)
    assert "about 3 months" in (tmp_path / "out/catalysts.csv").read_text()


def test_a_file_named_nearly_stock_gets_a_warning_but_one_on_the_stack_does_not(folder):
    for name in "stack.csv", "stocks.csv":
        (folder / name).write_text(STOCK)
    assert [warning.location.file for warning in load_fleet(folder).warnings] == ["stocks.csv"]
