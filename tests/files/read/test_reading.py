import random
import re
from datetime import date

import pytest

from denox.files import (
    Conventions,
    FleetFileError,
    FleetFileWarning,
    load_fleet,
    read_fleet,
    write_fleet,
)
from denox.files.read.reader import load_partial_fleet
from denox.v1 import fleet_pb2

FILES = ["plants.csv", "layers.csv", "outages.csv", "catalysts.csv", "settings.csv"]


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1), "utf-8")


def append(path, *rows):
    path.write_text(path.read_text() + "".join(f"{row}\n" for row in rows), "utf-8")


def errors(folder, overrides=None):
    with pytest.raises(FleetFileError) as refusal:
        read_fleet(folder, overrides)
    return [str(fault) for fault in refusal.value.faults]


def test_cells_become_fields_and_blank_cells_stay_unset(folder):
    fleet = read_fleet(folder)
    (plant,) = fleet.plants
    assert (plant.plant, plant.capacity_mw, plant.flue_gas_nm3_per_h) == ("1", 750, 2_325_000)
    assert not plant.HasField("inlet_nox_lb_per_h")
    assert [slot.installed for slot in plant.slots] == ["", "", "2009-05-01", "2009-05-01"]
    assert list(plant.outages[0].work) == [
        fleet_pb2.Work(action=fleet_pb2.ACTION_ADD, layer=2, catalyst="new")
    ]
    assert [catalyst.price_usd_per_m3 for catalyst in fleet.catalysts] == [5300, 3300, 1700]
    assert (fleet.settings.policy, fleet.settings.reserve_days) == (fleet_pb2.POLICY_FIXED_NOX, 240)


def test_rows_with_the_same_dates_are_one_outage_locked_by_any_of_them(folder):
    (folder / "outages.csv").write_text(
        "start_date,end_date,plant,action,layer,locked\n"
        "2010-03-15,2010-03-29,1,ADDnew,2,\n"
        "2011-11-16,2011-11-24,1,,,no\n"
        "2010-3-15,2010-03-29,1,change regen,4.0,Yes\n"
    )
    first, second = read_fleet(folder).plants[0].outages
    assert [(work.catalyst, work.layer) for work in first.work] == [("new", 2), ("regen", 4)]
    assert (first.locked, second.locked) == (True, False)


def retitled(text):
    header, body = text.split("\n", 1)
    return f"{header.replace('_', ' ').title()}\n{body}"


def reversed_columns(text):
    return "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())


def dated(form):
    def rewrite(match):
        return date.fromisoformat(match[0]).strftime(form)

    return lambda text: re.sub(r"\d{4}-\d\d-\d\d", rewrite, text).encode()


def german(text):
    return text.replace(",", ";").replace(".", ",").replace("5300", "5.300").encode()


FORMS = {
    "semicolons": lambda text: text.replace(",", ";").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "decimal commas": german,
    "dollars": lambda text: text.replace("5300", '"$5,300"').encode(),
    "percent": lambda text: text.replace(",75,", ",75%,").encode(),
    "title": lambda text: b"Our fleet\n\n" + german(text),
    "month first": dated("%m/%d/%Y"),
    "short year": dated("%m/%d/%y"),
    "day first": dated("%d.%m.%Y"),
    "long date": dated('"%A, %B %d, %Y"'),
    "month's name": dated("%d-%b-%y"),
    "plant 1.0": lambda text: text.replace("\n1,750", "\n1.0,750").encode(),
    "spaced action": lambda text: text.replace("ADDnew", "add new").encode(),
    "UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n ,,\n\n")).encode(),
    "blank column": lambda text: text.replace("\n", ",\n").encode(),
    "padding": lambda text: text.replace(",", "\u00a0, ").encode(),
    "titled header": lambda text: retitled(text).encode(),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 2).rstrip().encode(),
    "export details": lambda text: b"# Exported: 2024-07-25\n# By: us\n" + text.encode(),
    "group names": lambda text: b"Values,\n" + text.encode(),
    "separator line": lambda text: b"sep=;\n" + german(text),
    "all quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).encode(),
    "exponent": lambda text: text.replace("2325000", "2.325E+06").encode(),
    "whole with a point": lambda text: re.sub(r",(\d+)(?=[,\n])", r",\1.0", text).encode(),
    "spaces in thousands": lambda text: text.replace("2325000", "2\u00a0325\u00a0000").encode(),
    "full-width digits": lambda text: text.replace("750", "\uff17\uff15\uff10").encode(),
    "year first": dated("%Y/%m/%d"),
    "month in words": dated("%d %b %Y"),
    "all capitals": lambda text: (
        text.upper()
        .replace("\nNEW", "\nnew")
        .replace("\nREGEN", "\nregen")
        .replace("\nCLEAN", "\nclean")
        .encode()
    ),
    "units in titles": lambda text: (
        text.replace("capacity_mw", "Capacity (MW)")
        .replace("price_usd_per_m3", "Price [$/m³]")
        .replace("life_pct", "Life %")
        .encode()
    ),
    "column order": lambda text: reversed_columns(text).encode(),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_the_way_files_were_saved_does_not_change_the_fleet(folder, form):
    clean = read_fleet(folder)
    for name in FILES:
        (folder / name).write_bytes(FORMS[form]((folder / name).read_text()))
    assert read_fleet(folder) == clean


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("plants.csv", "750", "nan", 'row 2, capacity_mw: "nan" is not a plain number'),
        ("plants.csv", "750", "1e999", 'row 2, capacity_mw: "1e999" is too large'),
        ("plants.csv", "750", "7_50", 'row 2, capacity_mw: "7_50" is not a plain number'),
        ("plants.csv", "750", "75%", 'row 2, capacity_mw: "75%" is not a plain number'),
        ("plants.csv", "capacity_mw", "capacity", "row 1, capacity_mw: This column is missing. Is"),
        ("plants.csv", "operating_pct", "Slip PPM", "row 1, slip_ppm: This column is listed twice"),
        ("plants.csv", "plant,", "2,750,90\nplant,", "row 1: This row is above the header"),
        ("plants.csv", "\n1,", "\n,MW,%,Nm3/h,ppm,,,,,,\n1,", "row 2: This row holds units"),
        ("plants.csv", "750", "#DIV/0!", 'row 2, capacity_mw: "#DIV/0!" is not a plain number'),
        ("plants.csv", "750", "75²", 'row 2, capacity_mw: "75²" is not a plain number'),
        (
            "layers.csv",
            "2009-05-01",
            "39934",
            'row 4, installed: "39934" is not a date, but may be Excel\'s number for 2009-05-01',
        ),
        ("plants.csv", "750,", "", "row 2: The header has 11 cells, but this row has 10"),
        ("layers.csv", "268.8", "268,8", "row 2: The header has 9 cells, but this row has 10"),
        ("layers.csv", "1,2,", "1,2.5,", 'row 3, layer: "2.5" is not a whole number'),
        ("layers.csv", "1,2,", "1,-2,", 'row 3, layer: "-2" is negative'),
        ("layers.csv", "1,2,", "1,5000000000,", 'row 3, layer: "5000000000" is too large'),
        ("layers.csv", "1,2,", ",2,", "row 3, plant: Every row must name its plant"),
        ("layers.csv", "2009-05-01", "05/01/2009", 'row 4, installed: "05/01/2009" may be 2009'),
        ("outages.csv", "2011-11-16", "2011-02-30", 'row 3, start_date: "2011-02-30" is not a day'),
        ("outages.csv", "ADDnew,2", "ADDnew,", 'row 2, layer: "ADDnew" needs a layer'),
        ("outages.csv", "ADDnew,2", ",2", "row 2, action: A row with a layer needs an action"),
        ("outages.csv", "ADDnew", "ADD", 'row 2, action: "ADD" is not ADD or CHANGE followed'),
        ("outages.csv", "ADDnew", '"ADDnew', "row 2: This is not valid CSV"),
        ("settings.csv", "fixed_nox", "fixed", 'row 4, policy: "fixed" is not one of fixed_nox'),
        ("settings.csv", "objective,min_cost", "policy,", "row 5, name: policy is already set in"),
        ("settings.csv", "reserve_days", "reserve", 'row 6, name: "reserve" is not a setting. Did'),
    ],
)
def test_one_error_gets_one_message_with_its_place(folder, file, old, new, expected):
    replace(folder / file, old, new)
    (message,) = errors(folder)
    assert message.startswith(f"{file}, {expected}")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbfname,value\npolicy,caf\xe9\n", "row 2: Byte 0xE9 is not UTF-8"),
        (b"name,value\nGo\xeb,\nS\xc3\xaes,\n", 'row 3: "Sîs" is UTF-8, but other text'),
        (b"PK\x03\x04", "workbook"),
        (b"name,value\n\0\0", "zero bytes"),
        (b"name,value" + b"," * 256, "256 columns"),
        (b"name,value\n" + b"a,b\n" * 200_001, "200,000 rows"),
        (b" " * (16 * 2**20 + 1), "16 MiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_could_be_misread_is_refused_with_the_cause(folder, content, expected):
    (folder / "settings.csv").write_bytes(content)
    (message,) = errors(folder)
    assert message.startswith("settings.csv") and expected in message


def test_an_unknown_plant_gets_the_nearest_name_and_the_spreadsheet_row(cases, folder):
    for name in FILES:
        (folder / name).write_text((cases / "edges" / name).read_text())
    append(folder / "outages.csv", "", "2029-01-01,2029-01-05,Hawthorne 5A,,")
    assert errors(folder) == [
        'outages.csv, row 13, plant: "Hawthorne 5A" is not in plants.csv. '
        'Did you mean "Hawthorn 5A"?'
    ]


def test_a_row_of_totals_is_not_taken_for_a_catalyst(folder):
    append(folder / "catalysts.csv", "Summe,257,275,10300,700000,19")
    assert errors(folder) == ["catalysts.csv, row 5: This row adds up those above it. Remove it."]


@pytest.mark.parametrize(("label", "verb"), [("Total", "adds up"), ("Average", "averages")])
def test_a_labelled_row_of_sums_is_not_taken_for_a_plant(folder, label, verb):
    append(folder / "plants.csv", f"{label},750" + "," * 9)
    assert errors(folder) == [f"plants.csv, row 3: This row {verb} those above it. Remove it."]


def test_a_catalyst_that_is_only_called_total_is_read(folder):
    append(folder / "catalysts.csv", "Total,90,90,3000,250000,8")
    assert read_fleet(folder).catalysts[3].catalyst == "Total"


def test_a_name_in_another_case_or_spacing_is_the_listed_one_unless_two_are_alike(folder):
    replace(folder / "catalysts.csv", "regen", "Rege\u0301n A")
    replace(folder / "outages.csv", "ADDnew", "ADD REGÉN\u00a0A")
    assert read_fleet(folder).plants[0].outages[0].work[0].catalyst == "Regén A"
    replace(folder / "catalysts.csv", "clean", "regén a")
    assert read_fleet(folder).plants[0].outages[0].work[0].catalyst == "REGÉN\u00a0A"


def test_a_files_name_may_have_any_case_and_is_not_replaced_unasked(folder):
    clean = read_fleet(folder)
    for name in FILES:
        (folder / name).rename(folder / name.upper())
    assert read_fleet(folder) == clean
    with pytest.raises(FleetFileError, match="already holds"):
        write_fleet(clean, folder)


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1250", "Bełchatów"),
        ("cp1254", "Çatalağz"),
        ("gbk", "托克托"),
        ("cp932", "碧南"),
        ("cp949", "당진"),
    ],
)
def test_a_code_page_that_may_be_mistaken_is_never_read_in_silence(folder, page, name):
    path = folder / "catalysts.csv"
    path.write_bytes(path.read_text().replace("regen", name).encode(page))
    loaded = load_partial_fleet(folder)
    (message,) = map(str, loaded.errors + loaded.warnings)
    assert "--encoding" in message
    assert read_fleet(folder, {}, Conventions(encoding=page)).catalysts[1].catalyst == name


def test_errors_in_several_files_are_reported_together(folder):
    (folder / "catalysts.csv").unlink()
    replace(folder / "plants.csv", "750", "big")
    replace(folder / "layers.csv", "400", "?")
    places = [message.split(":")[0] for message in errors(folder, {"buget_usd": 1})]
    assert places == [
        "catalysts.csv",
        "plants.csv, row 2, capacity_mw",
        "layers.csv, row 2, area_m2_per_m3",
        "--set buget_usd",
    ]


def test_a_flood_of_errors_is_cut_short(folder):
    append(folder / "outages.csv", *["x,y,1,,"] * 1000)
    assert errors(folder)[50:] == ["outages.csv: More errors follow these."]


def test_a_path_that_is_no_fleet_says_what_it_is(folder, tmp_path):
    assert "no such folder" in errors(tmp_path / "nowhere")[0]
    assert "is a file" in errors(folder / "plants.csv")[0]
    assert "none of a fleet's files" in errors(tmp_path)[0]


def test_an_unknown_column_warns_with_the_nearest_name(folder):
    replace(folder / "plants.csv", "fan_kw_per_layer", "fan_kw_layer")
    with pytest.warns(FleetFileWarning, match='"fan_kw_layer".*Did you mean "fan_kw_per_layer"'):
        assert not read_fleet(folder).plants[0].HasField("fan_kw_per_layer")


def test_overrides_replace_add_and_clear_settings(folder):
    replace(folder / "settings.csv", "2015-01-01", "soon")
    overrides = {"horizon_end": date(2014, 1, 1), "budget_usd": 5e6, "reserve_days": None}
    settings = read_fleet(folder, overrides).settings
    assert (settings.horizon_end, settings.budget_usd) == ("2014-01-01", 5e6)
    assert not settings.HasField("reserve_days")


@pytest.mark.parametrize(
    ("path", "place"),
    [
        ("fleet.plants[0]", "plants.csv, row 2"),
        ("fleet.plants[0].slip_ppm", "plants.csv, row 2, slip_ppm"),
        ("fleet.plants[0].slots", 'layers.csv, plant "1"'),
        ("fleet.plants[0].slots[2].volume_m3", "layers.csv, row 4, volume_m3"),
        ("fleet.plants[0].outages[1].end_date", "outages.csv, row 3, end_date"),
        ("fleet.plants[0].outages[0].work[1].layer", "outages.csv, row 7, layer"),
        ("fleet.plants[0].outages[3].work[0].catalyst", "outages.csv, row 5, action"),
        ("fleet.catalysts[1].life_pct", "catalysts.csv, row 3, life_pct"),
        ("fleet.settings.reserve_days", "settings.csv, row 6, reserve_days"),
        ("fleet.settings.window_min_days", "settings.csv, window_min_days"),
        ("fleet.settings.budget_usd", "--set budget_usd"),
        ("options.gap", "None"),
    ],
)
def test_a_field_path_leads_back_to_its_cell(folder, path, place):
    append(folder / "outages.csv", "2010-03-15,2010-03-29,1,ADDnew,1")
    assert str(load_fleet(folder, {"budget_usd": "1"}).sources.locate(path)) == place


def test_any_damage_gives_a_fleet_or_a_located_error(folder):
    rng, refused = random.Random(1), 0
    for _ in range(400):
        path = folder / rng.choice(FILES)
        clean = path.read_bytes()
        data = bytearray(clean)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 3)] = rng.choices(b"\"',\r\n\0\xff\xfe-.e9 ", k=2)
        path.write_bytes(data)
        try:
            assert len(load_fleet(folder).fleet.plants) >= 1
        except FleetFileError as error:
            refused += 1
            assert all(fault.location.file in FILES for fault in error.faults)
        path.write_bytes(clean)
    assert 200 < refused < 400


def test_a_number_that_reads_two_ways_is_refused_until_the_option_settles_it(folder):
    path = folder / "catalysts.csv"
    path.write_bytes(german(path.read_text()))  # the other files' points say nothing of this one
    (message,) = errors(folder)
    assert "5.300 (--decimal point) or 5300 (--decimal comma)" in message
    for mark, price in ("point", 5.3), ("comma", 5300):
        assert read_fleet(folder, {}, Conventions(mark)).catalysts[0].price_usd_per_m3 == price


def test_the_option_overrides_decimal_points_only_if_all_may_be_thousands_marks(folder):
    comma, clean = Conventions("comma"), read_fleet(folder)
    assert read_fleet(folder, {}, comma) == clean  # 268.8 can only have a decimal point
    for name in "plants.csv", "layers.csv", "settings.csv":
        (folder / name).write_text(re.sub(r"\.\d+", "", (folder / name).read_text()))
    replace(folder / "catalysts.csv", "5300", "5.300")
    assert read_fleet(folder).catalysts[0].price_usd_per_m3 == 5.3
    assert read_fleet(folder, {}, comma).catalysts[0].price_usd_per_m3 == 5300


def test_a_date_that_reads_two_ways_follows_the_option(folder):
    replace(folder / "layers.csv", "2009-05-01", "05/01/2009")
    for order, day in ("dmy", "2009-01-05"), ("mdy", "2009-05-01"):
        fleet = read_fleet(folder, {}, Conventions(date_order=order))
        assert fleet.plants[0].slots[2].installed == day


def test_cells_that_contradict_each_other_are_refused(folder):
    replace(folder / "outages.csv", "2010-03-15,2010-03-29", "15/03/2010,03/29/2010")
    replace(folder / "catalysts.csv", "5300", '"5,30"')
    places = {message.split(":")[0] for message in errors(folder) if "alike" in message}
    assert {"outages.csv, row 2, start_date", "catalysts.csv, row 2, price_usd_per_m3"} <= places


@pytest.mark.parametrize(("page", "name"), [("cp1252", "Lünen"), ("cp1251", "Рефтинская")])
def test_a_code_page_is_read_with_a_warning_unless_it_is_named(folder, page, name):
    path = folder / "catalysts.csv"
    path.write_bytes(path.read_text().replace("regen", name).encode(page))
    with pytest.warns(FleetFileWarning, match=f"{name}.*--encoding"):
        assert read_fleet(folder).catalysts[1].catalyst == name
    named = load_fleet(folder, {}, Conventions(encoding=page))
    assert (named.fleet.catalysts[1].catalyst, named.warnings) == (name, ())
    with pytest.raises(FleetFileError, match="--encoding"):
        load_fleet(folder, {}, Conventions(encoding="hex"))


def test_any_bytes_give_a_located_error(folder):
    rng = random.Random(2)
    for _ in range(100):
        start = rng.choice([b"", b"\xff\xfe", b"name;value\nbudget_usd;x"])
        (folder / "settings.csv").write_bytes(start + rng.randbytes(rng.randint(0, 40)))
        assert all(message.startswith("settings.csv") for message in errors(folder))


def test_dates_with_slashes_do_not_settle_the_order_of_those_with_points(folder):
    outages = folder / "outages.csv"
    outages.write_bytes(dated("%m/%d/%Y")(outages.read_text()))
    replace(folder / "layers.csv", "2009-05-01", "01.05.2009")
    (fault,) = errors(folder)
    assert '"01.05.2009" may be 2009-05-01 (--date-order dmy) or 2009-01-05' in fault


def test_a_column_without_its_unit_is_given_its_full_name(folder):
    replace(folder / "layers.csv", "blockage_pct_per_1000h", "Blockage")
    with pytest.warns(FleetFileWarning, match='Did you mean "blockage_pct_per_1000h"'):
        read_fleet(folder)
