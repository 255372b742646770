import json
import random
import shutil
from pathlib import Path

import pytest

from denox.files import read_fleet, write_fleet


@pytest.fixture
def check(denox, folder):
    """Makes each edit of (table, old, new), and gives the problems as lines."""

    def run(*edits, path=folder):
        for table, old, new in edits:
            file = folder / f"{table}.csv"
            assert old in file.read_text()
            file.write_text(file.read_text().replace(old, new, 1))
        result = denox("check", path)
        assert result.status == (2 if result.out.startswith("error") else 0), result.err
        return [line for line in result.out.splitlines() if line.startswith(("error", "warning"))]

    return run


def places(lines):
    return [": ".join(line.split(": ")[:2]) for line in lines]


def test_faults_of_writing_and_of_sense_come_in_one_run(check):
    lines = check(
        ("plants", "750", "big"),
        ("plants", ",2,4,", ",5,4,"),
        ("plants", "fan_kw_per_layer", "fan_kw_layer"),
        ("layers", "268.8", "-1"),
        ("outages", "2011-11-24", "2011-11-02"),
        ("outages", "ADDnew,2", "ADDnwe,7"),
        ("catalysts", "92", "0.92"),
        ("settings", "ammonia_usd", "amonia_usd"),
    )
    assert places(lines) == [
        "error: plants.csv, row 2, capacity_mw",
        "error: plants.csv, row 2, max_slip_ppm",
        "error: layers.csv, row 2, volume_m3",
        "error: outages.csv, row 2, layer",
        "error: outages.csv, row 2, action",
        "error: outages.csv, row 3, end_date",
        "error: settings.csv, row 7, name",
        "warning: plants.csv, row 1",
        "warning: catalysts.csv, row 3, activity_pct",
    ]
    assert lines[6].endswith('Did you mean "ammonia_usd_per_ton"?')
    assert lines[7].endswith('Did you mean "fan_kw_per_layer"?')


@pytest.mark.parametrize(
    "edit",
    [
        ("plants", "plant,", "unit,"),
        ("plants", "750,", ""),
        ("plants", "260", "?"),
        ("layers", "plant,", "unit,"),
        ("layers", "1,2,", "1,two,"),
        ("layers", "1,2,", "1a,2,"),
        ("layers", "1,2,", ",2,"),
        ("layers", "volume_m3", "size"),
        ("layers", "2009-05-01", "May"),
        ("outages", "start_date", "from"),
        ("outages", "2011-11-16", "soon"),
        ("catalysts", "new,", "new,,"),
        ("settings", "name,value", "what,value"),
        ("settings", "2010-01-01", "soon"),
    ],
    ids=str,
)
def test_one_fault_has_no_echo_in_cells_that_are_right(check, edit):
    lines = [line for line in check(edit) if "plays no part" not in line]
    assert len(lines) == 1 and lines[0].startswith(f"error: {edit[0]}.csv")


@pytest.mark.parametrize(
    "edit",
    [
        ("loads", "Wren Point 3,,60", "Wren Piont 3,,60"),
        ("loads", "70,45,", "70,45,,"),
        ("loads", "70,45,", "70,most,"),
        ("loads", "70,45,", "70,40,"),
        (
            "periods",
            "cycling,2032-01-01,2060-01-01,,Stony Ford",
            "cycling,2032-01-01,2060-01-01,Stony,",
        ),
        ("periods", "cycling,", "cycling,,"),
        ("catalysts", "plate,", "plate,,"),
        ("plants", "plant,", "unit,"),
        ("plants", ",0.07,", ",low,"),
        ("plants", ",4.6,", ",high,"),
    ],
    ids=str,
)
def test_one_fault_has_no_echo_in_bands_quotes_or_stations(check, folder, edit):
    shutil.copytree(Path(__file__).parents[2] / "examples/utility", folder, dirs_exist_ok=True)
    lines = [line for line in check(edit) if "plays no part" not in line]
    assert len(lines) == 1 and lines[0].startswith(f"error: {edit[0]}.csv"), lines


@pytest.mark.parametrize(
    "edit",
    [
        ("stock", "1,spare set", "one,spare set"),
        ("stock", "spare set,1", "spare set,1,1"),
        ("stock", "spare set,1", "spare set,"),
        ("stock", "spare set,1", ",1"),
        ("catalysts", "used once\n", "used once,\n"),
        ("catalysts", "spare set,", "spare set,,"),
        ("plants", "plant,", "unit,"),
    ],
    ids=str,
)
def test_one_fault_has_no_echo_in_the_items_that_it_hides(check, folder, edit):
    (folder / "stock.csv").write_text("module,item,sets\n1,spare set,1\n")
    (folder / "catalysts.csv").write_text(
        "catalyst,activity_pct,life_pct,price_usd_per_m3,uses,leaves\nnew,100,100,5300,,used once\n"
        "regen,92,95,3300,used once,\nclean,100,100,0,spare set,\n"
    )
    assert check() == []
    lines = [line for line in check(edit) if "is not known" not in line]
    assert len(lines) == 1 and lines[0].startswith(f"error: {edit[0]}.csv"), lines


@pytest.mark.parametrize(
    ("edit", "place", "fix"),
    [
        (("plants", ",75,", ",0.75,"), "row 2, min_avg_removal_pct", "fraction, write 75."),
        (("plants", "750", "750000"), "row 2, capacity_mw", "kW, write 750."),
        (("plants", "750", "75"), "row 2, flue_gas_nm3_per_h", "31,000 for each of 75 MW"),
        (("plants", "260", "0.35"), "row 2, inlet_nox_ppm", "lb/MMBtu"),
        (("plants", ",50,", ",95,"), "row 2, min_removal_pct", "swapped"),
        (("layers", "46000.0", "1900"), "row 2, decay_hours", "days, write 45,600."),
        (("layers", "268.8", "26.88"), "row 2, volume_m3", "about 268.8"),
        (("layers", "268.8,400,40", "1000,1000,150"), 'plant "1"', "potential of 70.07"),
        (("layers", "2009-05-01", "1909-05-01"), "row 4, installed", "Check its year"),
        (("outages", "2010-03-15", "2009-03-15"), "row 2, end_date", "379 days"),
        (("settings", "mwh,40", "mwh,0.04"), "row 8, electricity_usd_per_mwh", "kWh, write 40."),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_implausible_figure_gets_one_warning_with_its_fix(check, edit, place, fix):
    (line,) = check(edit)
    assert line.startswith(f"warning: {edit[0]}.csv, {place}: ") and fix in line


def test_inlet_figures_that_disagree_are_named_by_their_path_in_json(check, folder):
    fleet, path = read_fleet(folder), folder / "f.json"
    fleet.plants[0].inlet_nox_lb_per_h = 1240  # kg/h, by mistake
    write_fleet(fleet, path)
    (line,) = check(path=path)
    assert line.startswith("warning: f.json, plants[0].inlet_nox_lb_per_h") and "2,735 lb/h" in line


def test_a_potential_of_400_is_refused_and_its_cause_is_warned_of(check):
    error, warning = check(("plants", "2325000", "43008"))
    assert error.startswith("error") and "potential of 400.0" in error
    assert warning.startswith("warning: plants.csv, row 2, flue_gas_nm3_per_h")


def test_evaluate_warns_of_an_implausible_figure_and_goes_on(denox, check, folder):
    check(("plants", ",90,", ",0.9,"))
    result = denox("evaluate", folder)
    assert result.status == 0 and "operating_pct: 0.9 is unusual" in result.err


def test_no_example_or_case_gets_a_warning(check, cases):
    fleets = [*cases.glob("*/plants.csv"), *Path(__file__).parents[2].glob("examples/*/plants.csv")]
    assert len(fleets) > 5
    assert [line for file in fleets for line in check(path=file.parent)] == []


def test_hundreds_of_problems_are_all_listed_up_to_the_limit(denox, folder, monkeypatch):
    with (folder / "outages.csv").open("a") as file:
        file.writelines(f"{2100 + n}-05-02,{2100 + n}-05-01,1,,3\n" for n in range(300))
    found = json.loads(denox("check", folder, "--json").out)
    assert (len(found["errors"]), found["complete"]) == (600, True)
    assert (
        found["errors"][-1].items()
        >= {"file": "outages.csv", "row": 306, "column": "end_date"}.items()
    )
    for limit in 100, 400:
        monkeypatch.setattr("denox.cli.commands.check.MAX_LISTED", limit)
        found = json.loads(denox("check", folder, "--json").out)
        assert (len(found["errors"]), found["complete"]) == (limit, False)


def test_any_damage_is_listed_in_plain_text(check, folder):
    rng, noticed = random.Random(6), 0
    scraps = ["", "0", "-1", "1e308", "1e-320", "x", "\x1b[2J", "9999-12-31", ",", '"', "\n"]
    for _ in range(150):
        file = rng.choice(sorted(folder.glob("*.csv")))
        clean = file.read_text()
        cells = clean.split(",")
        for _ in range(3):
            cells[rng.randrange(len(cells))] = rng.choice(scraps)
        file.write_text(",".join(cells))
        lines = check()
        assert all(line.isprintable() and ".csv" in line for line in lines)
        noticed += bool(lines)
        file.write_text(clean)
    assert noticed > 140
