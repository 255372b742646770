"""A plan is written with its tail, and reads back as the same plan."""

import pytest

from denox.client import Client
from denox.files import apply_plan, load_fleet, read_fleet, write_fleet
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import STATUS_OPTIMAL
from tests.oracle import random_real_fleet


@pytest.fixture(scope="module")
def client():
    with Client() as client:
        yield client


def tail_outages(plan):
    return [[(o.start_date, o.end_date, o.assumed) for o in p.tail.outages] for p in plan.plants]


@pytest.mark.parametrize("name", ["out", "out.xlsx", "out.json"])
def test_a_plan_locked_and_solved_again_through_its_tail_is_feasible(client, cases, tmp_path, name):
    fleet = read_fleet(cases / "one-plant", {"lookahead_years": 4, "discount_rate_pct": 7})
    plan = client.solve(fleet, gap=0).plan
    write_fleet(apply_plan(fleet, plan), tmp_path / name)
    longer = read_fleet(tmp_path / name, {"lookahead_years": None, "horizon_end": "2019-01-01"})
    (plant,), (part,) = longer.plants, plan.plants
    assert list(plant.outages) == [*part.outages, *part.tail.outages]
    assert [outage.assumed for outage in plant.outages] == [False] * 5 + [True] * 3
    assert any(outage.work for outage in plant.outages[5:])
    for outage in plant.outages[:5]:
        outage.locked = True
    assert client.solve(longer).status == STATUS_OPTIMAL
    assert client.evaluate(longer).plan.cost_usd == pytest.approx(plan.cost_usd + plan.tail_usd)


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_written_plan_evaluates_to_the_same_figures_and_tail(client, tmp_path, seed, pooled):
    fleet = random_real_fleet(seed, ["tail"], ["retirement"], pooled=pooled, bind=False, unmet=0)
    plan = client.solve(fleet, gap=0).plan
    write_fleet(apply_plan(fleet, plan), tmp_path / "out")
    again = client.evaluate(read_fleet(tmp_path / "out")).plan
    assert tail_outages(again) == tail_outages(plan)
    assert (again.cost_usd, again.tail_usd) == pytest.approx((plan.cost_usd, plan.tail_usd))


def test_a_calendar_that_pooling_made_denser_gains_no_outage_in_the_tail(client, folder):
    (folder / "outages.csv").write_text(
        "start_date,end_date,plant\n2010-03-01,2010-03-15,1\n2013-03-01,2013-03-15,1\n"
    )
    fleet = read_fleet(folder, {"lookahead_years": 3})
    fleet.plants[0].min_removal_pct = fleet.plants[0].min_avg_removal_pct = 5
    plan = Plan()
    part = plan.plants.add(plant="1", setpoint="low")
    for year in 2010, 2011, 2012, 2013:
        outage = part.outages.add(start_date=f"{year}-03-01", end_date=f"{year}-03-15")
        outage.work.add(action="ACTION_CHANGE", layer=3 + year % 2, catalyst="new")
    part.tail.outages.add(start_date="2016-03-01", end_date="2016-03-15", assumed=True)
    planned = apply_plan(fleet, plan)
    assert planned.plants[0].outages[-1].start_date == "2019-03-02"  # 1,096 days on, as before
    assert tail_outages(client.evaluate(planned).plan) == tail_outages(plan)


def test_the_mark_of_an_assumed_outage_shares_its_cell_with_other_marks(folder, tmp_path):
    text = (
        "start_date,end_date,plant,action,layer,locked,crew,assumed\n"
        "2010-03-15,2010-03-29,1,,,,outage,start_date\n"
        "2016-03-15,2016-03-29,1,ADDnew,1,,north,outage action\n"
        "2016-03-15,2016-03-29,1,ADDnew,2,,south,\n"
        "2017-03-15,2017-03-29,1,,,,,outage\n"
    )
    (folder / "outages.csv").write_text(text)
    loaded = load_fleet(folder)
    assert [outage.assumed for outage in loaded.fleet.plants[0].outages] == [False, True, True]
    for name in "out", "again":
        write_fleet(loaded.fleet, tmp_path / name, notes=loaded.notes)
        assert (tmp_path / name / "outages.csv").read_text() == text
