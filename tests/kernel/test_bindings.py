"""Python's view of the kernel is derived from the headers, and can be filled only by name."""

import ctypes
import gc
import re
import struct
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import hatch_build
from denox.api.convert.plants import read_plants
from denox.api.validate import ranges
from denox.files import read_fleet
from denox.kernel import bindings as c
from denox.kernel.physics.plant import pack_plant
from denox.kernel.structs import array, view
from denox.model import costs, limits, periods

KERNEL = Path(c.__file__).parent
HEADER = "".join(
    (KERNEL / part / "interface.h").read_text() for part in ("physics", "scoring", "labeling")
)


def bound(header):
    names = {}
    exec(hatch_build.bindings_of(header), names)
    return SimpleNamespace(**names)


def edited(old, new):
    assert HEADER.count(old) == 1
    return bound(HEADER.replace(old, new))


def test_the_built_bindings_are_those_of_the_headers():
    of_headers = re.sub(r"(?m)^(LIMIT|FIGURE)_.*\n", "", Path(c.__file__).read_text())
    assert of_headers == hatch_build.bindings_of(HEADER)


def test_swapping_two_fields_in_a_header_swaps_where_their_values_go():
    swapped = edited("double target, slip_limit;", "double slip_limit, target;")
    for module, expected in ((c, (0.9, 0.01)), (swapped, (0.01, 0.9))):
        curve = module.Curve(kind=2, target=0.9, slip_limit=0.01)
        assert struct.unpack_from("qdd", bytes(curve)) == (2, *expected)


def test_types_enums_and_signatures_follow_the_header():
    module = bound("""
        #pragma once
        enum { FIRST, SIZE = 3, NEXT }; // not a declaration: int hidden;
        typedef struct { uint8_t small; double grid[SIZE][2]; const int32_t *many; } Inner;
        typedef struct { bool flag; Inner inner; const Inner *const *others; } Outer;
        EXPORT int64_t count(Outer *outer, double level);
        EXPORT void clear(Inner *inner);
    """)
    assert (module.FIRST, module.SIZE, module.NEXT) == (0, 3, 4)
    inner = ctypes.POINTER(module.Inner)
    assert module.Inner._fields_ == [
        ("small", ctypes.c_uint8),
        ("grid", ctypes.c_double * 2 * 3),
        ("many", ctypes.POINTER(ctypes.c_int32)),
    ]
    assert module.Outer._fields_ == [
        ("flag", ctypes.c_bool),
        ("inner", module.Inner),
        ("others", ctypes.POINTER(inner)),
    ]
    signatures = module.SIGNATURES
    assert signatures == {
        "count": [ctypes.c_int64, ctypes.POINTER(module.Outer), ctypes.c_double],
        "clear": [None, inner],
    }


@pytest.mark.parametrize(
    "declaration",
    [
        "typedef struct { int32_t bits : 3; } Packed;",
        "typedef union { double real; int64_t whole; } Either;",
        "typedef struct { unsigned long size; } Sized;",
        "double global;",
    ],
)
def test_a_declaration_that_cannot_be_bound_stops_the_build(declaration):
    with pytest.raises(ValueError, match="No binding can be derived"):
        hatch_build.bindings_of(declaration)


def test_a_struct_refuses_positions_unknown_names_and_wrong_types():
    with pytest.raises(TypeError):
        c.Curve(0, 0.9)
    with pytest.raises((TypeError, RuntimeError), match="positional"):
        c.Stop(choices=(1, 0))
    with pytest.raises(AttributeError, match="tagret"):
        c.Curve(tagret=0.9)
    with pytest.raises(AttributeError, match="tagret"):
        c.Curve().tagret = 0.9
    with pytest.raises(TypeError):
        c.Batch(rows=view(np.zeros(3), np.int32))


def test_a_struct_keeps_alive_the_arrays_that_it_points_to():
    def segment():
        return c.Segment(rates=array(c.Rates, [c.Rates(per_hour=5)]))

    plant = c.Plant(segments=array(c.Segment, [segment()]), rp=view(np.full(100, 2.0), float))
    gc.collect()
    others = [(array(c.Rates, [c.Rates(per_hour=9)]), np.full(100, 9.0)) for _ in range(100)]
    assert others and (plant.segments[0].rates[0].per_hour, plant.rp[99]) == (5, 2)


def test_a_new_field_of_the_plant_is_filled_from_the_model_by_its_name(monkeypatch, cases):
    (plant,) = read_plants(read_fleet(cases / "one-plant"))
    known, last = c.Plant._fields_, "} Plant;"

    def packed(*new_fields):
        derived = edited(last, f"double {', '.join(new_fields)}; {last}").Plant._fields_
        fields = [*known, *derived[len(known) :]]
        monkeypatch.setattr(c, "Plant", type("Plant", (c.Struct,), {"_fields_": fields}))
        return pack_plant(replace(plant))[0]

    extended = packed("inlet_ppm", "reserve_days")
    assert (extended.inlet_ppm, extended.reserve_days) == (260, plant.settings.reserve_days)
    with pytest.raises(AttributeError, match="no_such_limit"):
        packed("no_such_limit")


def test_the_kernels_constants_are_those_of_the_model_and_the_api():
    assert (c.MAX_SLOTS, c.MAX_CATALYSTS) == (ranges.MAX_SLOTS, ranges.MAX_CATALYSTS)
    for name in ("EMITTED_TONS", "WORK_USD", "LAYERS"):
        assert getattr(c, name) == getattr(periods, name)
    assert len(periods.KINDS) == c.RESOURCE_KINDS
    assert {name for name, _ in c.Rates._fields_} == set(costs.Rates._fields)


def test_the_kernel_checks_each_limit_of_a_plant_under_its_name_in_the_api():
    """The build defines these names from the protos, so the C code has no numbers of its own."""
    code = re.sub(r"//.*", "", "".join(path.read_text() for path in KERNEL.rglob("*.[ch]")))
    table = limits.PLANT_LIMITS + limits.WORK_LIMITS + limits.PERIOD_LIMITS
    as_data = {each.id for each in limits.LAYER_LIMITS} - {"LIMIT_MIN_RP"}  # in Plant.layer_limits
    assert set(re.findall(r"\bLIMIT_\w+", code)) == {limit.id for limit in table} - as_data


def test_only_the_kernel_uses_ctypes_or_the_bindings():
    folders = [KERNEL.parent / name for name in ("api", "generator", "model", "simulator")]
    pattern = re.compile(r"ctypes|kernel(\.| import )(bindings|library|structs)")
    sources = [path for folder in folders for path in folder.rglob("*.py")]
    assert sources and [path for path in sources if pattern.search(path.read_text())] == []
