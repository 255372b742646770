"""The workbook of --report FILE.xlsx, and the rows that it is made of."""

import io
import json
import re
import shutil
import subprocess
import zipfile
from datetime import date, datetime
from types import SimpleNamespace

import openpyxl
import pytest

from denox import report
from denox.client import DenoxError
from denox.files import read_fleet, write_fleet
from denox.model.costs import COST_TERMS
from denox.report.workbook import report_workbook
from tests.simulator.owned_sets import owning_fleet
from tests.simulator.two_layers import in_lb_per_mmbtu, on

# Each would be a formula, a pattern, a number, an error or markup if it were not kept as text.
NAMES = ["=1+1", "*", "007", "#N/A", "<r><t>x</t></r>", "@SUM(A1)", "http://a.example"]
ALWAYS_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item></oor:items>"""


@pytest.fixture
def fleet(cases):
    """Its horizon ends in the middle of 2013, and its tail's work is locked."""
    jobs = {name: [(100 + 200 * at, 4, "new")] for at, name in enumerate(NAMES)}
    jobs["=1+1"] += [(800, 3, "regen"), (1400, 2, "regen")]
    fleet = owning_fleet(cases, jobs, [("spare set", 2, 0)], module="=A1")
    settings = fleet.settings
    settings.horizon_end, settings.lookahead_years, settings.setpoint_levels = "2013-07-01", 1, 2
    settings.escalation_pct, settings.discount_rate_pct, settings.disposal_usd_per_m3 = 3, 7, 50
    fleet.catalysts[0].lead_days = 60
    ozone = fleet.periods.add(period="+ozone", start_date=on(120), end_date=on(273))
    ozone.repeat, ozone.allowance_usd_per_ton = "REPEAT_YEARLY", 900
    for plant in fleet.plants:
        in_lb_per_mmbtu(plant)
        plant.outages.add(start_date="2020-01-01", end_date="2020-01-11")  # so that none is assumed
        for outage in plant.outages:
            outage.locked = outage.start_date > settings.horizon_end
    return fleet


def opened(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def records(sheet):
    heads, *rows = sheet.values
    return [dict(zip(heads, row, strict=True)) for row in rows]


def blocks(sheet):
    """A sheet with the years across, as {plant: {line: {year: figure}}}."""
    (_, _, *years), *rows = sheet.values
    found = {}
    for plant, line, *figures in rows:
        if plant:
            block = found[plant] = {}
        if line:
            block[line] = dict(zip(years, figures, strict=True))
    return found


def summary(book):
    return {row[0]: list(row[1:]) for row in book["Summary"].values}


def near(figures):
    return pytest.approx(figures, rel=1e-8)


def check_adds_up(book, plan):
    """`plan` is the JSON of a plain command, which has no ledger."""
    totals, budget, tons = summary(book), blocks(book["Budget"]), blocks(book["Tons"])
    wholes = {"All plants": plan, **{part["plant"]: part for part in plan["plants"]}}
    assert list(budget) == list(tons) == ["All plants", *NAMES]
    for label, name in [("Total", "cost_usd"), *((term.label, term.name) for term in COST_TERMS)]:
        assert totals[label][:2] == near([plan["cash"][name], plan[name]])
        for plant, whole in wholes.items():
            assert budget[plant][label]["Horizon"] == near(whole["cash"][name])
            assert budget[plant][label]["Tail"] == near(whole["tail"]["cash"][name])
    assert plan["cash"]["allowance_usd"] and plan["tail"]["cash"]["work_usd"]
    assert totals["Cost in the tail"][:2] == near(
        [plan["tail"]["cash"]["cost_usd"], plan["tail_usd"]]
    )
    for plant, whole in wholes.items():
        present = budget[plant]["Present value of the total"]
        assert [present["Horizon"], present["Tail"]] == near([whole["cost_usd"], whole["tail_usd"]])
    orders = [row for row in records(book["Orders"]) if row["Part"] == "horizon"]
    paid = (
        row["Volume, m³"] * row["Price per m³"] + row["Labor"] + row["Disposal"] for row in orders
    )
    assert sum(paid) == near(plan["cash"]["work_usd"])
    assert sum(row["Present value"] for row in orders) == near(plan["work_usd"])
    for part in plan["plants"]:
        lines, emitted = tons[part["plant"]], part["nox_inlet_tons"] - part["nox_removed_tons"]
        assert lines["NOx emitted, tons"]["Horizon"] == near(emitted)
        assert lines["NOx, lb/MMBtu"]["Horizon"] == near(part["avg_nox_lb_per_mmbtu"])
    for period in plan["periods"]:
        shares = [row for row in records(book["Periods"]) if row["Period"] == period["period"]]
        assert sum(row["NOx emitted, tons"] for row in shares) == near(period["nox_emitted_tons"])
    in_season = tons["All plants"]["NOx emitted in season, tons"]
    assert in_season["2011"] == near(plan["periods"][1]["nox_emitted_tons"])


def check_names_are_text(book):
    for sheet, column in ("Cash", "A"), ("Orders", "A"), ("Emissions", "A"), ("Sets", "G"):
        cells = [cell for cell in book[sheet][column][1:] if cell.value]
        assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in NAMES}
    assert [book["Warehouse"]["A2"].value, book["Warehouse"]["A2"].data_type] == ["=A1", "s"]
    assert book["Summary"]["A1"].value == "=2+2: budget and orders"


@pytest.fixture
def written(denox, fleet, tmp_path):
    """The workbook's bytes, and the plan in the JSON of the same command."""
    write_fleet(fleet, folder := tmp_path / "=2+2")
    done = denox("evaluate", folder, "--json", "--report", file := tmp_path / "budget.xlsx")
    assert done.status == 0, done
    return file.read_bytes(), json.loads(done.out)["plan"]


def test_the_workbook_adds_up_has_real_dates_and_keeps_names_as_text(written):
    data, plan = written
    check_adds_up(opened(data, data_only=True), plan)
    check_names_are_text(book := opened(data))
    assert book["Cash"]["A2"].quotePrefix and not any(cell.hyperlink for cell in book["Cash"]["A"])
    assert all(sheet.freeze_panes for sheet in book)
    years = [cell.value for cell in book["Budget"][1][2:]]
    assert years[2:] == [
        "2012",
        "part of 2013",
        "Horizon",
        "part of 2013 (tail)",
        "part of 2014 (tail)",
        "Tail",
    ]
    first, *_, last = records(book["Orders"])
    assert (first["Order by"], first["Outage starts"]) == (
        datetime(2010, 2, 10),
        datetime(2010, 4, 11),
    )
    assert (last["Part"], last["Send for regeneration by"]) == ("tail", datetime(2013, 8, 3))
    assert [cell.fill.patternType for cell in book["Orders"]["A"][1:]] == [None] * 7 + ["solid"] * 2


@pytest.mark.slow
def test_no_figure_is_too_wide_for_its_column(embedded, fleet):
    fleet.settings.ammonia_usd_per_ton = 90_000
    for sheet in opened(report_workbook(embedded, fleet, embedded.evaluate(fleet)), data_only=True):
        spans = sheet.column_dimensions.values()
        widths = {at: span.width for span in spans for at in range(span.min, span.max + 1)}
        for cell in (cell for row in sheet for cell in row if isinstance(cell.value, float | date)):
            shown = "2010-01-01" if cell.is_date else f"${cell.value:,.0f}"
            assert len(shown) + 2 <= widths[cell.column] <= 46


@pytest.mark.slow
def test_libreoffice_recalculates_every_formula_to_the_figures_of_the_json(written, tmp_path):
    if not (soffice := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    data, plan = written
    # With the stored values set to 0, only a real calculation can give the right ones.
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(tmp_path / "0.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v>[^<]*", b"</f><v>0", old.read(name)))
    assert summary(opened((tmp_path / "0.xlsx").read_bytes(), data_only=True))["Total"][0] == 0
    (profile := tmp_path / "profile" / "user").mkdir(parents=True)
    (profile / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
    command = [soffice, f"-env:UserInstallation={profile.parent.as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", tmp_path / "saved", tmp_path / "0.xlsx"]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    saved = (tmp_path / "saved" / "0.xlsx").read_bytes()
    check_adds_up(calculated := opened(saved, data_only=True), plan)
    check_names_are_text(opened(saved))
    for sheet in opened(data, data_only=True):
        for cell in (cell for row in sheet for cell in row if cell.value not in (None, "")):
            found = calculated[sheet.title][cell.coordinate].value
            assert found == (near(cell.value) if isinstance(cell.value, float) else cell.value)


def test_the_rows_follow_a_set_from_one_reactor_through_the_regenerator(embedded, cases):
    fleet = owning_fleet(cases, {"P": [(10, 4, "new")], "Q": [(200, 3, "regen")]})
    plan = embedded.evaluate(fleet).plan
    pulled, sent, back = (date.fromisoformat(on(day)) for day in (10, 110, 200))
    new, regen = report.order_rows(fleet, plan)
    assert (new["send_date"], new["item"], new["catalyst_usd"]) == (None, None, near(1_344_000))
    assert (regen["send_date"], regen["start_date"], regen["item"]) == (sent, back, "used once")
    levels = [(r["date"], r["sets"], r["at_regenerator"]) for r in report.stock_rows(fleet, plan)]
    assert levels == [(pulled, 1, 0), (sent, 0, 1), (back, 1, 0)]
    used, left = report.set_rows(fleet, plan)
    assert (used["from_plant"], used["taken_date"], used["to_plant"]) == ("P", sent, "Q")
    assert (left["added_date"], left["taken_date"], left["to_layer"]) == (back, None, None)


@pytest.mark.parametrize("rows", [report.cash_rows, report.emission_rows, report.period_rows])
def test_rows_by_year_need_a_trace_and_say_so(embedded, cases, rows):
    fleet = read_fleet(cases / "one-plant")
    with pytest.raises(ValueError, match="trace=True"):
        rows(fleet, embedded.evaluate(fleet).plan)


def test_a_plan_of_an_earlier_release_is_priced_again_or_refused_but_never_free(embedded, cases):
    fleet = read_fleet(cases / "one-plant")
    response = embedded.evaluate(fleet, trace=True)
    plan, (part,) = response.plan, response.plan.plants
    paid = [order.cash_usd for order in part.orders]
    for message, field in (plan, "cash"), (part, "cash"), (part, "orders"):
        message.ClearField(field)
    with pytest.raises(ValueError, match="needs upgrading"):
        report.order_rows(fleet, plan)
    orders = records(opened(report_workbook(embedded, fleet, response))["Orders"])
    assert paid and [row["Total, money of the day"] for row in orders] == near(paid)
    earlier_server = SimpleNamespace(evaluate=lambda *_, **__: response)
    with pytest.raises(DenoxError, match="needs upgrading"):
        report_workbook(earlier_server, fleet, response)


@pytest.mark.parametrize(
    "command",
    ["solve", *(pytest.param(c, marks=pytest.mark.slow) for c in ("explain", "compare", "pareto"))],
)
def test_each_command_budgets_the_plan_that_it_found(denox, cases, tmp_path, command):
    file, points = tmp_path / "budget.xlsx", ["--points", "2"] * (command == "pareto")
    done = denox(command, cases / "two-outages", "--json", "--report", file, *points)
    found = json.loads(done.out)
    solved = found.get("best") or found.get("least_cost") or found
    plans = [each["plan"] for each in found.get("points", [solved])]
    book = opened(file.read_bytes(), data_only=True)
    assert near(summary(book)["Total"][0]) in [plan["cash"]["cost_usd"] for plan in plans]
    assert book.sheetnames == ["Summary", "Budget", "Tons", "Orders", "Cash", "Emissions"]


def test_without_a_plan_there_is_no_workbook_but_still_a_page(denox, folder, tmp_path):
    page, file = tmp_path / "plan.html", tmp_path / "budget.xlsx"
    done = denox("solve", folder, "--set", "budget_usd=1", "--report", file, "--report", page)
    assert (done.status, file.exists(), page.exists()) == (3, False, True)
    assert f"There is no plan to budget from, so nothing was written to {file}." in done.err


def test_a_plan_that_breaks_a_limit_says_so_first(denox, folder, tmp_path):
    file = tmp_path / "budget.xlsx"
    assert denox("evaluate", folder, "--set", "budget_usd=1", "--report", file).status == 3
    _, verdict, cause, *_ = summary(opened(file.read_bytes()))
    assert verdict == "The current plan breaks 1 limit." and "budget" in cause


def test_only_a_report_that_nobody_has_saved_is_replaced(denox, folder, tmp_path):
    fleet, edited, junk = (tmp_path / f"{name}.xlsx" for name in ("fleet", "edited", "junk"))
    write_fleet(read_fleet(folder), fleet)
    junk.write_text("no workbook")
    assert [denox("evaluate", fleet, "--report", edited).status for _ in "12"] == [0, 0]
    book = openpyxl.load_workbook(edited)
    book.properties.created = datetime(2020, 1, 1)  # as it is saved later than it was made
    book.save(edited)
    for file in fleet, edited, junk:
        before, done = file.read_bytes(), denox("evaluate", fleet, "--report", file)
        assert (done.status, done.out, file.read_bytes()) == (2, "", before)
        assert "or it has been edited, so it is kept" in done.err


def test_a_partial_plan_is_budgeted_as_one_and_not_beside_the_whole_fleet(embedded, cases):
    fleet = read_fleet(cases / "three-plant")
    fleet.plants[0].max_cost_usd = 1
    response = embedded.solve(fleet)
    book = opened(report_workbook(embedded, fleet, response), data_only=True)
    partial = response.partial_plan
    assert summary(book)["Total"][:3] == [near(partial.cash.cost_usd), near(partial.cost_usd), None]
    assert book["Summary"]["A3"].value.startswith("Partial plan: ")
    assert list(blocks(book["Budget"])) == ["All plants", *(p.plant for p in fleet.plants[1:])]


def test_a_command_with_no_report_names_those_that_have_one(denox, folder):
    done = denox("risk", folder, "--report", "budget.xlsx")
    assert done.status == 2 and "Only solve, evaluate, explain" in done.err
