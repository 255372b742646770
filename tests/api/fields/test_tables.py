"""The table of input fields agrees with the protos, the services, the files and the manual."""

import math
import re
from pathlib import Path

import pytest

from denox.api.convert.plants import read_plants
from denox.api.convert.pool import window_days
from denox.api.convert.spreads import read_spreads
from denox.api.fields import tables
from denox.api.fields.field import DATE, REQUIRED
from denox.api.validate.requests import fleet_problems
from denox.files import load_fleet, read_fleet, write_fleet
from denox.files.lint.plausibility import plausibility_warnings
from denox.v1 import fleet_pb2 as pb
from tests.api.validate.test_checks import put
from tests.api.validate.test_period_checks import request
from tools import field_reference

# Each table's message, and where full_request has one.
MESSAGES = {
    "PLANTS": (pb.Plant, "fleet.plants[0]"),
    "LAYERS": (pb.Slot, "fleet.plants[0].slots[1]"),
    "OUTAGES": (pb.Outage, "fleet.plants[0].outages[0]"),
    "CATALYSTS": (pb.Catalyst, "fleet.catalysts[0]"),
    "SETTINGS": (pb.Settings, "fleet.settings"),
    "PERIODS": (pb.Period, "fleet.periods[0]"),
    "LOADS": (pb.Load, "fleet.plants[0].loads[0]"),
    "QUOTES": (pb.Quote, "fleet.plants[0].quotes[0]"),
    "STOCK": (pb.Stock, "fleet.plants[0].stock[0]"),
    "CURVES": (pb.CurvePoint, "fleet.curves[0].points[0]"),
    "SAMPLES": (pb.Sample, "fleet.plants[0].slots[1].samples[0]"),
    "READINGS": (pb.Reading, "fleet.plants[0].readings[0]"),
}
# The columns that are no field of the table's message. They say where in the fleet a row belongs,
# or make the Work of an outage.
STRUCTURAL = {
    "LAYERS": {"plant"},
    "OUTAGES": {"plant", "action", "layer"},
    "PERIODS": {"plant"},
    "LOADS": {"plant"},
    "QUOTES": {"plant"},
    "CURVES": {"curve"},
    "SAMPLES": {"plant", "layer"},
    "READINGS": {"plant"},
}
# The fields that only the services fill in.
NO_COLUMN = {"OUTAGES": {"assumed"}, "SETTINGS": {"tail_only"}, "PLANTS": {"low_target_pct"}}
ROWS = [
    (message, path, field)
    for name, (message, path) in MESSAGES.items()
    for field in getattr(tables, name).values()
    if field.name not in STRUCTURAL.get(name, ())
]


def each_row(condition):
    rows = [(f"{path}.{field.name}", field) for _, path, field in ROWS if condition(field)]
    return pytest.mark.parametrize(("path", "field"), rows, ids=[path for path, _ in rows])


def full_request():
    full = request()
    full.fleet.plants[0].readings.add(date="2026-11-20", removal_pct=81.5, slip_ppm=2)
    full.fleet.plants[0].slots[1].samples.add(age_hours=8000, k_m_per_h=33.5)
    full.fleet.plants[0].loads.add(load_pct=90, hours_pct=100)
    full.fleet.plants[0].quotes.add(catalyst=full.fleet.catalysts[0].catalyst, labor_usd=90_000)
    full.fleet.plants[0].stock.add(item="used once", sets=1)
    return full


def scalars(message):
    return {field.name: field for field in message.DESCRIPTOR.fields if not field.message_type}


@pytest.mark.parametrize("name", MESSAGES)
def test_a_table_has_a_row_for_each_field_of_its_message(name):
    message, _ = MESSAGES[name]
    given = scalars(message).keys() - NO_COLUMN.get(name, set())
    assert getattr(tables, name).keys() == given | STRUCTURAL.get(name, set())


def test_a_message_without_a_table_has_only_structural_fields():
    others = set(pb.DESCRIPTOR.message_types_by_name) - {m.__name__ for m, _ in MESSAGES.values()}
    assert {name: set(scalars(getattr(pb, name))) for name in others} == {
        "Fleet": set(),
        "CurveTable": {"curve"},
        "Work": {"action", "layer", "catalyst"},
    }


def test_each_row_is_complete_and_fits_its_type():
    units = {}
    for message, _, field in ROWS:
        proto = scalars(message)[field.name]
        assert field.help.endswith("."), field.name
        assert field.allowed or proto.type != proto.TYPE_DOUBLE, field.name
        assert not field.allowed or proto.has_presence, field.name
        assert field.unit != DATE or proto.type == proto.TYPE_STRING, field.name
        assert set(field.alternatives) <= scalars(message).keys(), field.name
        assert units.setdefault(field.name, field.unit) == field.unit, field.name


def test_the_comments_in_the_proto_state_the_same_defaults():
    proto = (Path(__file__).parents[3] / "protos/denox/v1/fleet.proto").read_text()
    for message, _, field in ROWS:
        body = re.search(rf"message {message.__name__} {{(.*?)\n}}", proto, re.DOTALL)[1]
        lines = re.search(rf"((?: *//.*\n)+).* {field.name} = ", body)[1]
        comment = " ".join(lines.replace("//", "").split())
        is_required = field.default == REQUIRED and not field.alternatives
        assert comment.startswith("Required") == is_required, field.name
        if not isinstance(field.default, str):
            assert f"Default: {field.default}." in comment, field.name


@each_row(lambda field: not isinstance(field.default, str))
def test_the_services_read_a_blank_as_its_default(path, field):
    def as_read(fleet):
        (plant,) = read_plants(fleet)
        unprintable = ("mode_at", "family", "table")
        values = [v for name, v in vars(plant).items() if name not in unprintable]
        spreads = read_spreads(fleet.plants[0], fleet.settings)
        return repr([values, spreads, window_days(fleet.settings)])

    blank, given = full_request(), full_request()
    put(given, path, field.default)
    assert given != blank
    assert as_read(given.fleet) == as_read(blank.fleet)


@each_row(lambda field: field.allowed)
def test_a_value_above_its_range_is_written_read_and_refused_at_its_cell(tmp_path, path, field):
    invalid = full_request()
    put(invalid, path, 2 * round(field.allowed[1]))
    write_fleet(invalid.fleet, tmp_path / "fleet")
    loaded = load_fleet(tmp_path / "fleet")
    assert loaded.fleet == invalid.fleet
    assert path in [problem.field for problem in fleet_problems(loaded.fleet)]
    assert loaded.sources.locate(path).column == field.name


@each_row(lambda field: field.typical)
def test_a_value_outside_its_typical_range_gets_a_warning(path, field):
    unlikely, typical = full_request(), field.typical
    is_capped = typical.most < math.inf
    put(unlikely, path, 2 * typical.most if is_capped else typical.least / 2)
    assert "is unusual" in dict(plausibility_warnings(unlikely.fleet))[path]


@each_row(lambda field: field.unit == DATE)
def test_a_date_may_be_written_in_words(tmp_path, path, field):
    spelt, iso = full_request(), full_request()
    put(spelt, path, "15 March 2027")
    put(iso, path, "2027-03-15")
    write_fleet(spelt.fleet, tmp_path / "fleet")
    assert read_fleet(tmp_path / "fleet") == iso.fleet


def test_the_reference_pages_show_every_table_as_it_is():
    """If this fails, run: python -m tools.field_reference"""
    pages = [path.read_text("utf-8") for path in field_reference.PAGES]
    assert [field_reference.updated(page) for page in pages] == pages
    assert set(re.findall(r"<!-- generated: (\w+)", "".join(pages))) == MESSAGES.keys()
    assert "| `reserve_days` |" in pages[0] and "| 0 to 36,525 |" in pages[0]
