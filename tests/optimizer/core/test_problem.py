from denox.model.limits import FLEET_LIMITS
from denox.optimizer.core import problem
from denox.optimizer.core.problem import FleetProblem
from denox.v1 import plan_pb2
from tests import oracle


def test_a_fleet_limit_gets_its_row_from_the_table(monkeypatch):
    fleet = oracle.random_fleet(0)
    fleet.settings.budget_usd = 7
    other = FLEET_LIMITS[0]._replace(row=lambda usd: ({"cost_usd": 2, "avg_rp": -3}, 10 * usd))
    monkeypatch.setattr(problem, "FLEET_LIMITS", (other,))
    built = FleetProblem.of(fleet)
    assert built.rows.tolist() == [[2, 0, 0, 3, 0, 0]]  # a column holds avg_rp negated
    assert (built.limits.tolist(), built.kinds) == ([70], (plan_pb2.LIMIT_FLEET_BUDGET,))


def test_a_minimum_of_0_adds_no_row_but_a_budget_of_0_does():
    fleet = oracle.random_fleet(0)
    fleet.settings.min_generation_mwh = fleet.settings.min_fleet_removal_pct = 0
    assert not FleetProblem.of(fleet).is_coupled
    fleet.settings.budget_usd = 0
    assert FleetProblem.of(fleet).kinds == (plan_pb2.LIMIT_FLEET_BUDGET,)


def test_warehouses_and_the_limits_of_stations_link_plants_into_groups():
    fleet = oracle.random_stock_fleet(0, always=["shared"], bind=False)
    del fleet.plants[1:], fleet.stock[:]
    places = [("A", ""), ("", "River"), ("A", "River"), ("", "Lake"), ("B", ""), ("B", "")]
    fleet.plants.extend([fleet.plants[0]] * 5)
    for number, (plant, (module, station)) in enumerate(zip(fleet.plants, places, strict=True)):
        plant.plant, plant.module, plant.station = f"Unit {number}", module, station
    dates = {"start_date": fleet.settings.horizon_start, "end_date": fleet.settings.horizon_end}
    fleet.periods.add(period="permit", station="River", max_nox_tons=1e6, **dates)
    whole = FleetProblem.of(fleet)
    assert whole.linked_groups() == [[0, 1, 2], [3], [4, 5]]
    parts = [whole.part(group) for group in whole.linked_groups()]
    assert [(len(p.rows), [*p.stock.warehouses]) for p in parts] == [
        (1, ["A"]),
        (0, []),
        (0, ["B"]),
    ]
    fleet.settings.budget_usd = 1e9
    assert FleetProblem.of(fleet).linked_groups() == [[0, 1, 2, 3, 4, 5]]
