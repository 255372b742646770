"""What becomes of the warehouses and the prices, in cases worked by hand."""

import pytest

from denox.v1 import fleet_pb2 as pb
from tests.calibration.advancing.test_advance import said
from tests.calibration.advancing.test_random_fleets import broken


@pytest.fixture
def rotating(fleet):
    """It pulls a set on 2011-11-16, and sends it on 2012-07-29 for the outage of 2012-10-27."""
    new, regen, clean = fleet.catalysts
    new.leaves, regen.uses, regen.leaves, clean.uses = "once", "once", "twice", "once"
    regen.turnaround_days = 90
    outages = fleet.plants[0].outages
    outages[1].work.add(action=pb.ACTION_CHANGE, layer=4, catalyst="new")
    outages[2].work.add(action=pb.ACTION_CHANGE, layer=3, catalyst="regen")
    return fleet


def rows(owner):
    return [(row.item, row.sets, row.from_date) for row in owner.stock]


@pytest.mark.parametrize(
    ("to", "sets", "locked"),
    [
        ("2011-11-16", 0, False),
        ("2011-11-17", 1, False),
        ("2012-07-29", 1, False),
        ("2012-07-30", 1, True),
        ("2012-10-27", 1, True),
    ],
)
def test_a_pulled_set_is_in_stock_until_it_is_installed(embedded, rotating, to, sets, locked):
    response = embedded.advance(rotating, to)
    (plant,) = response.fleet.plants
    assert rows(plant) == [("once", 1, "")] * sets
    assert [o.locked for o in plant.outages if o.start_date == "2012-10-27"] == [locked]
    assert ("is away for the outage of 2012-10-27" in said(response)) == locked
    assert not response.warnings


def test_a_sent_set_goes_to_no_other_work_after_any_number_of_advances(embedded, rotating):
    rotating.plants[0].module = "A"
    rotating.plants[0].outages.add(start_date="2012-09-10", end_date="2012-09-20")
    for to in "2012-08-01", "2012-08-01", "2012-09-01":
        rotating = embedded.advance(rotating, to).fleet
        assert rows(rotating) == [("once", 1, "")] and "STOCK" not in broken(rotating)
    rotating.plants[0].outages[-1].work.add(action=pb.ACTION_ADD, layer=1, catalyst="clean")
    assert "STOCK" in broken(rotating)


def test_rows_that_have_arrived_are_added_up_and_later_ones_stay(embedded, rotating):
    for sets, day in (2, ""), (1, "2011-01-01"), (4, "2013-01-02"):
        rotating.plants[0].stock.add(item="once", sets=sets, from_date=day)
    response = embedded.advance(rotating, "2013-01-01")
    assert rows(response.fleet.plants[0]) == [("once", 4, ""), ("once", 4, "2013-01-02")]
    assert '4 sets of "once": 2 at the old start, 1 arrived, 2 pulled, 1 installed' in said(
        response
    )


def test_a_row_that_is_used_up_stays_with_no_sets(embedded, rotating):
    rotating.catalysts[1].uses = "offer"
    rotating.plants[0].stock.add(item="offer", sets=1)
    assert rows(embedded.advance(rotating, "2013-01-01").fleet.plants[0])[0] == ("offer", 0, "")


def test_more_sets_than_a_row_may_hold_take_two_rows(embedded, rotating):
    rotating.plants[0].stock.add(item="once", sets=10_000)
    later = embedded.advance(rotating, "2012-01-01").fleet
    assert [row.sets for row in later.plants[0].stock] == [10_000, 1]


@pytest.mark.parametrize("to", ["2012-09-01", "2013-01-01"])
def test_a_set_that_was_not_there_when_it_had_to_be_sent_gets_one_warning(embedded, rotating, to):
    rotating.plants[0].outages[1].ClearField("work")
    rotating.plants[0].stock.add(item="once", sets=1, from_date="2012-08-15")
    (warning,) = [each for each in embedded.advance(rotating, to).warnings if "once" in each]
    assert 'fell short of "once" on 2012-07-29' in warning


def test_work_that_never_had_time_for_its_turnaround_is_not_locked(embedded, rotating):
    rotating.catalysts[1].turnaround_days = 1100
    later = embedded.advance(rotating, "2012-01-01").fleet
    assert "1 LEAD_TIME" in broken(later)


def test_a_set_for_work_past_a_nearer_end_waits_until_the_horizon_covers_it(embedded, rotating):
    short = embedded.advance(rotating, "2012-08-01", horizon_end="2012-10-01").fleet
    assert rows(short.plants[0]) == [("once", 1, "2012-10-27")]
    whole = embedded.advance(short, "2012-09-01", horizon_end="2015-01-01").fleet
    assert rows(whole.plants[0]) == [("once", 1, "")]


def test_open_work_in_the_tail_keeps_its_sent_set_and_a_warning_says_so(embedded, rotating):
    rotating.settings.horizon_end, rotating.settings.lookahead_years = "2012-10-01", 1
    response = embedded.advance(rotating, "2012-09-01")
    assert [o.start_date for o in response.fleet.plants[0].outages if o.locked] == ["2012-10-27"]
    assert "was to be sent on 2012-07-29" in response.warnings[-1]


def test_a_retired_plants_sets_stay_with_its_sisters_and_go_if_it_has_none(embedded, rotating):
    rotating.plants[0].module = "A"
    for name, module in ("sister", "A"), ("lone", "B"):
        rotating.plants.append(rotating.plants[0])
        old = pb.Plant(plant=name, module=module, retirement_date="2012-01-01")
        rotating.plants[-1].MergeFrom(old)
    rotating.stock.add(module="B", item="once", sets=1)
    response = embedded.advance(rotating, "2012-02-01")
    assert list(response.fleet.stock) == [pb.Stock(module="A", item="once", sets=2)]
    assert 'module "B" is taken out' in said(response)


def test_every_price_rises_to_the_new_start_and_a_periods_budget_does_not(embedded, fleet):
    fleet.settings.escalation_pct, fleet.settings.discount_rate_pct = 10, 5
    fleet.settings.budget_usd = 1e9
    fleet.plants[0].quotes.add(catalyst="regen", price_usd_per_m3=3000)
    for owner in fleet, fleet.plants[0]:
        period = owner.periods.add(period="p", start_date="2014-06-01", end_date="2014-09-01")
        period.allowance_usd_per_ton, period.max_work_usd = 100, 1e6
    response = embedded.advance(fleet, "2014-01-01")  # 4 years of 365.25 days
    later = response.fleet
    settings, (plant,), new = later.settings, later.plants, later.catalysts[0]
    prices = [
        *(settings.ammonia_usd_per_ton, settings.electricity_usd_per_mwh),
        *(settings.disposal_usd_per_m3, new.price_usd_per_m3, new.labor_usd),
        plant.quotes[0].price_usd_per_m3,
        *(owner.periods[0].allowance_usd_per_ton for owner in (later, plant)),
    ]
    old = [600, 40, 88, 5300, 250_000, 3000, 100, 100]
    assert prices == pytest.approx([1.1**4 * price for price in old])
    assert not plant.quotes[0].HasField("labor_usd") and later.periods[0].max_work_usd == 1e6
    assert settings.budget_usd == pytest.approx((1e9 - response.spent_usd) * 1.05**4)


def test_the_command_keeps_the_remark_on_sets_that_have_arrived(denox, folder, tmp_path):
    rows = "1,spare,1,2010-06-01,from a sister\n1,spare,2,2012-01-01,on order\n"
    (folder / "stock.csv").write_text(f"module,item,sets,from_date,remark\n{rows}")
    assert denox("advance", folder, "--to", "2011-01-01", "--out", tmp_path / "later").status == 0
    written = (tmp_path / "later" / "stock.csv").read_text().splitlines()
    assert written[1:] == ["1,spare,1,,from a sister", "1,spare,2,2012-01-01,on order"]
