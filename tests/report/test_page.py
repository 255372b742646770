"""The page, read in Chromium."""

import json
import re
from collections import Counter

import pytest

from denox.files import read_fleet, write_fleet
from denox.report.page import report_page
from denox.v1.explanation_pb2 import ExplainResponse
from tests import oracle
from tests.report.reading import figure

COSTS = {
    "Catalyst work": "work_usd",
    "Ammonia": "reagent_usd",
    "Fan power": "fan_usd",
    "Lost power": "lost_power_usd",
}
NAMES = ["<script>alert(1)</script>", "=1+1", '"><img src=x>{{ 7*7 }}&amp;']


@pytest.fixture
def run(denox, reader, tmp_path):
    """Opens a command's report, and gives its JSON."""

    def run(*words, status=0):
        done = denox(*words, "--json", "--report", tmp_path / "plan.html")
        assert done.status == status, done.err
        reader.open(tmp_path / "plan.html")
        return json.loads(done.out)

    return run


def assert_shows(reader, title, plan):
    assert figure(reader.tile("cost")) == round(plan["cost_usd"])
    assert figure(reader.tile("tons")) == round(plan["nox_removed_tons"])
    totals, spend = reader.table("#totals"), reader.table("#spend")
    in_all = spend.pop("Total")
    spend.pop("Current plan", None)
    for kind, field in COSTS.items():
        assert figure(totals[kind][title]) == round(plan[field])
        assert figure(in_all[kind]) == round(plan["cash"][field])
        yearly = [figure(year[kind]) for year in spend.values()]
        assert sum(yearly) == pytest.approx(plan["cash"][field], abs=len(yearly) / 2 + 0.1)
    rows, costs = reader.table("#running"), reader.table("#plant-costs")
    assert list(rows) == [part["plant"] for part in plan["plants"]]
    for row, part in zip(rows.values(), plan["plants"], strict=True):
        assert figure(costs[part["plant"]]["Cost"]) == round(part["cost_usd"])
        assert figure(row["Average removal"]) == round(part["avg_removal_pct"], 1)
        assert figure(row["Lowest removal"]) == round(part["lowest_removal_pct"], 1)
    assert reader.texts("#calendar .work text") == [
        f"{'+' * (work['action'] == 'ACTION_ADD')}{work['catalyst'][0].upper()}{work['layer']}"
        for _, _, work in pieces(plan)
    ]


def pieces(plan):
    return [
        (part["plant"], outage["start_date"], work)
        for part in plan["plants"]
        for outage in part["outages"]
        for work in outage["work"]
    ]


def test_the_figures_of_a_solve_are_those_of_its_json(run, reader, cases):
    solved = run("solve", cases / "awkward")
    plan = solved["plan"]
    assert_shows(reader, "This plan", plan)
    saving = solved["current_plan"]["cost_usd"] - plan["cost_usd"]
    assert figure(reader.tile("saving")) == round(saving)
    for part, was in zip(plan["plants"], solved["current_plan"]["plants"], strict=True):
        shown = reader.table("#plant-costs")[part["plant"]]["Saving"]
        assert figure(shown) == round(was["cost_usd"] - part["cost_usd"])
    assert reader.tile("status") == "Optimal"
    assert f"costs less than ${solved['bound']:,.0f}" in reader.texts("#status .note")[0]

    plants = read_fleet(cases / "awkward").plants
    volumes = {(p.plant, slot.layer): slot.volume_m3 for p in plants for slot in p.slots}
    ordered = Counter()
    for plant, day, work in pieces(plan):
        for kind in (work["catalyst"][0].upper() + work["catalyst"], "All kinds"):
            for year in (day[:4], "Total"):
                ordered[year, kind] += volumes[plant, work["layer"]]
    shown = {
        (year, kind): figure(cell.split()[0])
        for year, row in reader.table("#order-years").items()
        for kind, cell in row.items()
        if "m³" in cell
    }
    assert shown == pytest.approx(ordered, abs=0.051)


def test_a_charts_line_read_off_its_axis_gives_the_lowest_removal(run, reader, folder):
    (part,) = run("solve", folder)["plan"]["plants"]
    (path,) = reader.each("path.plan.removal_pct", "e.getAttribute('d')")
    lowest_y = max(float(y) for y in re.findall(r",([0-9.]+)", path))
    ticks = reader.each("article text.end", "[e.textContent, e.y.baseVal[0].value - 4]")
    (low, bottom), (high, top) = [(float(t), y) for t, y in ticks if t[0].isdigit()][-2:]
    read = low + (high - low) * (lowest_y - bottom) / (top - bottom)
    assert read == pytest.approx(part["lowest_removal_pct"], abs=0.2)
    dashes = reader.each("article .chart path.rp", "getComputedStyle(e).strokeDasharray")
    assert len(set(dashes)) == 2  # the two plans differ by more than colour


def test_the_frontier_has_each_point_and_the_current_plan(run, reader, folder):
    frontier = run("pareto", folder, "--points=4", "--low=1", "--set=budget_usd=1")
    rows, current = reader.table("#plans"), frontier["current_plan"]
    plans = {f"Point {p['index'] + 1}": p["plan"] for p in frontier["points"] if "plan" in p}
    assert rows["Point 1"]["Status"] == "infeasible"
    for title, plan in {**plans, "Current plan": current}.items():
        assert figure(rows[title]["Cost"]) == round(plan["cost_usd"])
        assert figure(rows[title]["NOx removed, tons"]) == round(plan["nox_removed_tons"])
    assert len(reader.texts("#trade-offs .chart .dot")) == len(plans)
    assert f"${current['cost_usd']:,.0f}" in reader.texts("#trade-offs .chart .here")[0]
    (chosen,) = reader.texts(".chosen th")
    assert_shows(reader, chosen, plans[chosen])
    assert reader.texts("#limits b") == ["Current plan"]  # the budget was set aside for the points


def test_a_comparison_has_four_plans_on_the_same_axes(run, reader, folder):
    compared = run("compare", folder)
    rows = reader.table("#plans")
    for title in ("Least cost", "Most removal", "Most removal at current cost"):
        plan = compared[title.lower().replace(" ", "_")]["plan"]
        assert figure(rows[title]["Cost"]) == round(plan["cost_usd"])
    assert len(reader.texts("#trade-offs .chart :is(.dot, .here)")) == 4
    assert_shows(reader, "Least cost", compared["least_cost"]["plan"])


def test_an_explanation_has_its_plan_and_the_worth_of_each_piece(run, reader, folder):
    explained = run("explain", folder)
    assert_shows(reader, "This plan", explained["best"]["plan"])
    *shown, one_ton, _ = reader.texts("#explanation .reasons > li")
    assert len(shown) == len(explained["work"]) > 0
    for words, reason in zip(shown, explained["work"], strict=True):
        assert words.startswith(f"Plant 1, {reason['piece']['start_date']}: ")
        assert f"Without it: ${reason['without_layer']['extra_usd']:,.0f} more" in words
    assert f"${explained['more_removal'][0]['usd_per_ton']:,.2f} a ton" in one_ton
    (plant,) = explained["plants"]
    assert plant["driver"] == f"LIMIT_{reader.table('#explanation')['1']['Binding limit'].upper()}"
    assert not reader.texts("#explanation .alerts")


def test_an_unfinished_explanation_says_so_and_its_names_stay_text(embedded, cases):
    fleet = read_fleet(cases / "one-plant")
    solved = embedded.solve(fleet)
    changes = [{"plant": NAMES[0], "setpoint": "low"}]
    work = {"plant": NAMES[0], "without_substitute": {"changes": changes}}
    response = ExplainResponse(best=solved, work=[work], plants=[{"plant": NAMES[0]}])
    page = report_page(embedded, fleet, response)
    assert "unfinished" in page and "<script" not in page
    assert page.count("&lt;script&gt;") == 3


def test_a_solve_with_no_plan_shows_its_diagnosis_and_no_cost(run, reader, cases):
    obstacles = run("solve", cases / "late-outage", status=3)["diagnosis"]["obstacles"]
    assert reader.texts("#diagnosis li") == [obstacle["message"] for obstacle in obstacles]
    assert reader.texts(".verdict")[0].startswith("Infeasible")
    assert not reader.texts(".tiles, #orders, #spend")


@pytest.mark.parametrize("command", ["pareto", "compare", "explain"])
def test_several_solves_with_no_plan_say_so(run, reader, cases, command):
    run(command, cases / "late-outage", status=3)
    assert reader.texts(".verdict")[0].startswith("Infeasible")


def test_an_evaluation_lists_the_limits_that_it_breaks(run, reader, cases):
    plan = run("evaluate", cases / "late-outage", status=3)["plan"]
    assert_shows(reader, "Current plan", plan)
    assert reader.texts("#limits li") == [violation["message"] for violation in plan["violations"]]


def test_names_stay_text(run, reader, cases, tmp_path):
    fleet = read_fleet(cases / "three-plant")
    fleet.settings.budget_usd = 1e12
    for plant, name in zip(fleet.plants, NAMES, strict=True):
        plant.plant, plant.max_cost_usd = name, 1
        for holder in (*plant.slots, *(work for outage in plant.outages for work in outage.work)):
            holder.catalyst = holder.catalyst and NAMES[0]
    fleet.catalysts[0].catalyst = NAMES[0]
    write_fleet(fleet, tmp_path / "<b>&.json")
    run("evaluate", tmp_path / "<b>&.json", status=3)
    for place in (".calendar tbody th", "#running tbody th", "article bdi"):
        assert reader.texts(place) == NAMES
    assert all(name in " ".join(reader.texts("#limits li")) for name in NAMES)
    assert any(words.startswith(NAMES[0]) for words in reader.texts(".slot text"))
    assert reader.texts("h1") == ["<b>&.json"]
    assert not reader.texts("script, img")


def test_the_policy_stops_a_script_that_got_in(run, reader, folder, tmp_path):
    run("evaluate", folder)
    page = (tmp_path / "plan.html").read_text()
    script = "<script>document.querySelector('h1').remove()</script>"
    (tmp_path / "edited.html").write_text(page.replace("</main>", f"{script}</main>"))
    reader.page.goto((tmp_path / "edited.html").as_uri())
    assert reader.texts("h1") == [folder.name]


def test_figures_marked_as_assumed_are_counted_at_the_top(run, reader, folder):
    header, row = (folder / "plants.csv").read_text().splitlines()
    (folder / "plants.csv").write_text(f"{header},assumed\n{row},slip_ppm operating_pct\n")
    run("evaluate", folder)
    assert "2 figures as assumed" in reader.texts("#assumed")[0]


def test_six_plants_print_on_a_few_pages(run, reader, cases):
    run("evaluate", cases / "six-plant")
    assert 4 <= len(re.findall(rb"/Type /Page\b", reader.page.pdf())) <= 8


@pytest.mark.parametrize("seed", range(8))
def test_a_random_fleet_is_drawn_within_its_charts(embedded, reader, tmp_path, seed):
    fleet = oracle.random_pooled_fleet(seed) if seed < 2 else oracle.random_fleet(seed)
    response = embedded.solve(fleet)
    (tmp_path / "plan.html").write_text(report_page(embedded, fleet, response), encoding="utf-8")
    assert not any(part.HasField("trace") for part in response.plan.plants)
    reader.open(tmp_path / "plan.html")
    overhangs = reader.each(
        ".chart[viewBox] :is(rect, text, .plan, .current)",
        """{
            const b = e.getBBox(), v = e.ownerSVGElement.viewBox.baseVal;
            return Math.max(-b.x, -b.y, b.x + b.width - v.width, b.y + b.height - v.height);
        }""",
    )
    assert max(overhangs) <= 1
