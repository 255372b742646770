"""The warnings on items, stock and warehouses."""

import pytest

from denox.files import read_fleet
from denox.files.lint.plausibility import plausibility_warnings


@pytest.fixture
def fleet(cases):
    """Three like plants of one module, whose new layers are regenerated, and a spare set."""
    fleet = read_fleet(cases / "one-plant")  # from 2010-01-01 to 2015-01-01, with 268.8 m3 a layer
    fleet.plants[0].module = "Large plate"
    for name in "23":
        fleet.plants.append(fleet.plants[0])
        fleet.plants[-1].plant = name
    new, regen, spare = fleet.catalysts
    new.leaves = regen.uses = "used once"
    regen.turnaround_days = 90
    spare.uses, spare.price_usd_per_m3 = "spare set", 0
    fleet.stock.add(module="Large plate", item="spare set", sets=1)
    return fleet


def assert_warns(fleet, *expected):
    """Each expected warning is its path and some of its text, with "..." between the parts."""
    lines = [f"{path}: {why}" for path, why in plausibility_warnings(fleet)]
    assert len(lines) == len(expected), lines
    for line, parts in zip(lines, expected, strict=True):
        assert all(part in line for part in parts.split("...")), line


def resize(plant, volume_m3):
    for slot in plant.slots:
        slot.volume_m3 = volume_m3


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"sets": 0, "from_date": "2014-12-31"}, []),
        ({"from_date": "2001-01-01"}, []),
        ({"from_date": "2015-01-01"}, ["stock[0].from_date...end on 2015-01-01"]),
        ({"sets": 144}, ["stock[0].sets...not modules"]),
        ({"item": "spare sets"}, ['stock[0].item...Did you mean "spare set"?']),
        ({"item": "gasket"}, ['item: No catalyst uses "gasket"', "catalysts[2].uses: Nothing"]),
    ],
)
def test_a_row_of_stock_gets_a_warning_only_for_a_likely_mistake(fleet, cells, expected):
    for column, value in cells.items():
        setattr(fleet.stock[0], column, value)
    assert_warns(fleet, *expected)
    fleet.plants[2].module = ""
    fleet.plants[2].stock.append(fleet.stock.pop())
    assert_warns(fleet, *expected)


def test_sets_that_come_in_the_tail_are_in_time(fleet):
    fleet.stock[0].from_date, fleet.settings.lookahead_years = "2015-06-01", 1
    assert_warns(fleet)


@pytest.mark.parametrize(
    ("kind", "column", "value", "expected"),
    [
        (0, "leaves", "Used once", ['catalysts[0].leaves...Did you mean "used once"?']),
        (0, "leaves", "", ['catalysts[1].uses: Nothing stocks or leaves "used once"']),
        (1, "leaves", "used twice", ["catalysts[1].leaves...pays no disposal"]),
        (0, "turnaround_days", 60, ["catalysts[0].turnaround_days...lead_days"]),
        (2, "uses", "", ["catalysts[2].price_usd_per_m3: It is free", "stock[0].item"]),
        (2, "uses", "used onec", ["stock[0].item", 'catalysts[2].uses...mean "used once"?']),
    ],
)
def test_a_slip_in_a_catalysts_items_gets_a_warning(fleet, kind, column, value, expected):
    setattr(fleet.catalysts[kind], column, value)
    assert_warns(fleet, *expected)


def test_an_item_that_only_its_own_user_leaves_needs_a_first_set(fleet):
    fleet.catalysts[0].leaves, fleet.catalysts[1].leaves = "", "used once"
    assert_warns(fleet, "catalysts[1].uses...no reactor can get what leaves it")
    fleet.plants[1].slots[3].catalyst = "regen"
    assert_warns(fleet)


def test_a_missing_item_gets_no_echo_in_those_that_are_made_from_it(fleet):
    fleet.catalysts[0].leaves, fleet.catalysts[1].leaves = "", "spare set"
    del fleet.stock[:]
    assert_warns(fleet, "catalysts[1].uses")


def test_a_free_catalyst_that_every_plant_has_a_quote_for_is_not_free(fleet):
    fleet.catalysts[0].price_usd_per_m3 = 0
    for plant in fleet.plants:
        assert_warns(fleet, "catalysts[0].price_usd_per_m3")
        plant.quotes.add(catalyst="new", price_usd_per_m3=5000)
    assert_warns(fleet)


def test_the_plant_whose_layers_differ_from_its_warehouses_gets_the_warning(fleet):
    resize(fleet.plants[0], 269)
    assert_warns(fleet)
    resize(fleet.plants[0], 300)
    expected = 'plants[0].module...300 m3..."Large plate" with "2", which takes 268.8 m3'
    assert_warns(fleet, expected)
    del fleet.stock[:], fleet.catalysts[1:]
    fleet.catalysts[0].leaves = ""
    assert_warns(fleet, expected)
    fleet.plants[0].module = ""
    assert_warns(fleet)


def test_a_quoted_volume_counts_only_for_a_kind_that_uses_or_leaves_a_set(fleet):
    fleet.catalysts.add(catalyst="plate", activity_pct=100, life_pct=100, price_usd_per_m3=5000)
    quote = fleet.plants[1].quotes.add(catalyst="plate", volume_m3=290)
    assert_warns(fleet)
    quote.catalyst = "new"
    assert_warns(fleet, 'plants[1].module...290 m3 of "new"')


def test_slots_of_two_sizes_get_a_warning_in_a_plants_own_warehouse_too(fleet):
    fleet.plants[2].module, fleet.plants[2].slots[1].volume_m3 = "", 200
    assert_warns(fleet, "plants[2].slots[1].volume_m3...200 m3 in layer 2...268.8 m3 in layer 1")


def test_a_volume_that_has_a_warning_gets_no_second_one(fleet):
    fleet.plants[1].slots[0].volume_m3 = 26.88
    assert_warns(fleet, "plants[1].slots[0].volume_m3...other slots")


@pytest.mark.parametrize(
    ("others", "module", "is_slip"),
    [
        ("Large plate", "large  Plate", True),
        ("Large plate", "Large palte", True),
        ("Large plate", "Small plate", False),
        ("Honeycomb A", "Honeycomb B", False),
        ("Honeycomb 71", "Honeycomb 17", False),
    ],
)
def test_a_module_gets_a_warning_only_if_it_is_a_misspelling(fleet, others, module, is_slip):
    for plant, name in zip(fleet.plants, (module, others, others), strict=True):
        plant.module = name
    assert_warns(fleet, *[f'plants[0].module...another module than "{others}"'] * is_slip)


def test_a_plant_that_a_module_is_named_after_seems_meant_to_have_it(fleet):
    for plant, module in zip(fleet.plants, ("", "1", "1"), strict=True):
        plant.module = module
    assert_warns(fleet, "plants[0].module: It is blank")
