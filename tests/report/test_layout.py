"""Each kind of page is laid out without a fault, on a desk, on a phone and on paper."""

import math
import re
from itertools import combinations

import pytest

from denox.files import read_fleet
from denox.report.page import report_page
from denox.v1.trade_offs_pb2 import ParetoResponse
from tests import oracle
from tests.report.reading import DESK, PHONE
from tests.simulator.owned_sets import random_owning_fleet

ARABIC = "محطة الشعيبة 2"
NAMES = [ARABIC, "Walter Scott Jr Energy Center Boiler Number 4", "Steinkohlekraftwerksblock"]
SEASON = "ozone season of the state's permit"


def awkward_fleet(cases):
    """Long names, one from right to left, billions of dollars, and a cap that each plant breaks."""
    fleet = read_fleet(cases / "three-plant", {"ammonia_usd_per_ton": 500_000})
    year = fleet.settings.horizon_start[:4]
    days = {"start_date": f"{year}-05-01", "end_date": f"{year}-10-01"}
    fleet.periods.add(period="موسم", max_nox_tons=9000, allowance_usd_per_ton=90, **days)
    fleet.catalysts[0].lead_days = 60
    for plant, name in zip(fleet.plants, NAMES, strict=True):
        plant.plant, plant.min_removal_pct = name, plant.max_removal_pct
        plant.min_avg_removal_pct = plant.max_removal_pct
        plant.periods.add(period=SEASON, max_nox_tons=1, **days)
    return fleet


def renamed(cases):
    fleet = read_fleet(cases / "three-plant")
    for plant, name in zip(fleet.plants, NAMES, strict=True):
        plant.plant = name
    return fleet


def copies(cases, count):
    """In an order that is not that of their names."""
    fleet = read_fleet(cases / "two-outages")
    model = fleet.plants.pop()
    for number in range(count, 0, -1):
        fleet.plants.append(model)
        fleet.plants[-1].plant = f"Unit {number}"
    return fleet


def assert_no_faults(reader, widths=(DESK, PHONE)):
    assert {width: reader.faults(width) for width in widths} == {width: [] for width in widths}


def test_awkward_names_and_large_figures_stay_whole(embedded, cases, reader, tmp_path):
    fleet = awkward_fleet(cases)
    reader.show(tmp_path, report_page(embedded, fleet, embedded.evaluate(fleet)))
    assert len(reader.tile("cost")) > len("$999,999,999")
    labels = reader.texts(".bars li > :first-child")
    assert labels == ["موسم", *(f"{SEASON}, plant {name}" for name in NAMES)]
    assert ARABIC in reader.texts("#limits bdi")
    assert reader.each("#spend table", "getComputedStyle(e).display") == ["table"]
    assert_no_faults(reader)


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ('<h3 style="width: 720px">Heading</h3>', "too wide: H3"),
        ('<p style="width: 50px; overflow: hidden">$1,905,300</p>', "cut: $1,905,300"),
        ('<p style="width: 50px">2031-05-01</p>', "broken: 2031-05-01"),
        ('<p style="width: 30px; overflow-wrap: anywhere">Kingston</p>', "broken: Kingston"),
        (f"<p>Plant {ARABIC}, 2031-05-01</p>", "reversed: 2031-05-01"),
        ('<svg class="chart"><text y="20">pla…</text></svg>', "label cut: pla…"),
        ('<svg class="chart"><text y="20">1</text><text y="22">2</text></svg>', "together: 1 | 2"),
    ],
)
def test_each_kind_of_fault_is_found(reader, body, fault):
    reader.page.goto("about:blank")
    reader.page.set_content(body)
    assert fault in " ".join(reader.faults(PHONE))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("call", "fleet_of", "options"),
    [
        ("solve", lambda cases: read_fleet(cases / "real-tail-budget"), {}),
        ("solve", renamed, {"confidence_pct": 60}),
        ("solve", awkward_fleet, {}),
        ("compare", renamed, {}),
        ("explain", renamed, {}),
        ("pareto", renamed, {"points": 40}),
        ("evaluate", lambda cases: random_owning_fleet(cases, 5), {}),
        ("evaluate", lambda _: oracle.random_real_fleet(1, oracle.REAL_FEATURES, bind=False), {}),
    ],
    ids=["tail", "risk", "infeasible", "compare", "explain", "pareto", "stock", "every limit"],
)
def test_each_kind_of_page_has_no_fault(embedded, cases, reader, tmp_path, call, fleet_of, options):
    fleet = fleet_of(cases)
    response = getattr(embedded, call)(fleet, **options)
    reader.show(tmp_path, report_page(embedded, fleet, response))
    assert_no_faults(reader, (DESK, 700, PHONE))


@pytest.mark.slow
def test_a_crowded_frontier_prices_each_step_and_keeps_each_number_by_its_point(
    embedded, cases, reader, tmp_path
):
    fleet = read_fleet(cases / "two-outages")
    plan = embedded.evaluate(fleet).plan
    response = ParetoResponse(current_plan=plan, status="STATUS_OPTIMAL")
    for at in range(40):
        point = response.points.add(index=at, plan=plan, status="STATUS_OPTIMAL")
        point.plan.cost_usd += 1e4 * (at + 1)
        point.plan.nox_removed_tons += 100 * math.sqrt(at + 1)
    reader.show(tmp_path, report_page(embedded, fleet, response))
    assert [*reader.table("#steps")["Point 4"].values()] == [  # 100 (2 - sqrt 3) tons
        *("Point 3", "+$10,000", "+26.8", "$373.21")
    ]
    box = "(b => [b.left, b.top, b.right, b.bottom])(e.getBoundingClientRect())"
    for width in (DESK, PHONE):
        reader.resize(width)
        dots = reader.each("#trade-offs .chart .dot", box)  # by falling priority, not by number
        middles = sorted(((a + c) / 2, (b + d) / 2) for a, b, c, d in dots)
        labels = reader.each("#trade-offs .halo", f"[e.textContent, {box}]")
        numbers = {int(words): edges for words, edges in labels if words.isdecimal()}
        assert len(numbers) >= 8
        for number, (left, top, right, bottom) in numbers.items():
            away = [
                math.hypot(max(left - x, 0, x - right), max(top - y, 0, y - bottom))
                for x, y in middles
            ]
            assert away[number - 1] == min(away)
        for a, b in combinations(numbers.values(), 2):
            assert max(a[0] - b[2], b[0] - a[2]) > 10 or max(a[1] - b[3], b[1] - a[3]) > 0


@pytest.mark.slow
def test_a_large_fleet_has_an_index_a_way_back_and_contents_in_print(
    embedded, cases, reader, tmp_path
):
    count = 246
    fleet, page = copies(cases, count), reader.page
    reader.show(tmp_path, report_page(embedded, fleet, embedded.evaluate(fleet)))
    assert reader.texts("#index a") == [f"Unit {number + 1}" for number in range(count)]
    in_view = "(b => b.top >= 0 && b.bottom <= innerHeight)(e.getBoundingClientRect())"
    reader.resize(PHONE)
    reader.each("#index a", "e.textContent == 'Unit 4' && e.click()")
    place = count - 3
    assert reader.texts(f"#plant-{place} bdi") == ["Unit 4"]
    assert reader.each(f"#plant-{place} h3, .back a", in_view) == [True] * 3
    reader.each(".back a:first-child", "e.click()")
    assert reader.each("h1", in_view) == [True]

    page.emulate_media(media="print")
    titles = reader.texts("section > h2")
    assert re.split("\n+", page.inner_text("#contents")) == ["Contents", *titles]
    assert f"Unit 4\nNo. {place}\n" in page.inner_text("#index")
    assert page.inner_text(f"#plant-{place} h3") == f"No. {place}Unit 4"
    assert not page.is_visible(".back")
