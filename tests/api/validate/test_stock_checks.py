"""Bad stock in a fleet, and bad rows of stock in a search."""

import math

import pytest

from denox.api.problems import InvalidRequestError
from denox.api.validate.requests import check_search, fleet_problems
from denox.v1.generator_pb2 import PlantSearch, SearchRequest
from tests.api.validate.test_checks import PLANT, fleet, put

ROWS = {"items": [0, 0], "days": [10, 200], "values": [1, 2]}


def request():
    full = fleet()
    full.catalysts[0].uses, full.plants[0].module = "spare", "A"
    full.stock.add(module="A", item="spare", sets=1, from_date="2027-03-01")
    search = SearchRequest(fleet=full, searches=[PlantSearch(stock_limits=ROWS)])
    search.prices.stock.add(module="A", **ROWS)
    return search


def test_a_fleet_and_a_search_with_stock_pass():
    assert not fleet_problems(request().fleet)
    check_search(request())


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("fleet.stock[0].module", "a", 'No plant has module "a". The modules are "A".'),
        ("fleet.stock[0].module", "", "A name is required."),
        ("fleet.stock[0].item", " ", "A name is required."),
        ("fleet.stock[0].sets", 10_001, "10,000"),
        ("fleet.stock[0].from_date", "soon", "YYYY-MM-DD"),
        ("fleet.catalysts[0].leaves", "x" * 201, "longer than 200"),
        ("fleet.settings.escalation_pct", -1, "0"),
    ],
)
def test_one_error_gives_one_problem_at_its_field(path, value, words):
    search = request()
    put(search, path, value)
    (problem,) = fleet_problems(search.fleet)
    assert problem.field == path and words in problem.description


def test_a_plant_that_shares_a_warehouse_has_no_stock_of_its_own():
    full = request().fleet
    full.plants[0].stock.add(item="spare", sets=1)
    (problem,) = fleet_problems(full)
    assert problem.field == f"{PLANT}.stock[0].module" and '"A"' in problem.description


@pytest.mark.parametrize(
    ("column", "values", "words"),
    [
        ("values", [1], "as many values"),
        ("items", [0, 1], "use 1 items"),
        ("days", [200, 10], "must rise"),
        ("days", [10, 70_000], "must rise"),
        ("values", [1, -1], "from 0"),
        ("values", [1, math.nan], "from 0"),
    ],
)
def test_bad_prices_on_stock_are_refused(column, values, words):
    search = request()
    getattr(search.prices.stock[0], column)[:] = values
    with pytest.raises(InvalidRequestError, match=rf"prices.stock\[0\].{column}: .*{words}"):
        check_search(search)


def test_a_plant_with_its_own_warehouse_takes_no_other_limits():
    search = request()
    search.fleet.plants[0].module = ""
    with pytest.raises(InvalidRequestError, match="only for a plant with a module"):
        check_search(search)
