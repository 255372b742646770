"""Check the requests of Evaluate and Solve, and those that they make: Simulate, Score, Search."""

from collections.abc import Sequence
from contextlib import suppress

from denox.api.convert.periods import fleet_period_limits
from denox.api.convert.pool import is_pooled
from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate import ranges
from denox.api.validate.collector import ProblemList, collecting
from denox.api.validate.fleet import check_fleet, check_pool_size
from denox.api.validate.fleet.references import check_references
from denox.api.validate.options import check_options
from denox.api.validate.schedules import check_batches, check_plant_search
from denox.api.validate.stock_rows import check_stock_rows
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2 import Figure, SearchRequest
from denox.v1.optimizer_pb2 import EvaluateRequest
from denox.v1.simulator_pb2 import ScoreRequest, SimulateRequest
from denox.v1.solve_pb2 import SolveRequest

_FIGURES = {
    name.removeprefix("FIGURE_").lower(): number for name, number in Figure.items() if number
}


def fleet_problems(fleet: Fleet, most: int = ranges.MAX_PROBLEMS) -> list[Problem]:
    """List what Solve would refuse in a fleet.

    This is for callers in the same process, which may ask for more problems than fit in an RPC's
    error.
    """
    found = ProblemList(most)
    with suppress(InvalidRequestError):
        check_pool_size(found, fleet, check_fleet(found, fleet))
        check_references(found, fleet)
    return found.problems


def check_evaluate(request: EvaluateRequest | SimulateRequest) -> None:
    with collecting() as found:
        check_fleet(found, request.fleet)


def check_solve(request: SolveRequest) -> None:
    with collecting() as found:
        check_pool_size(found, request.fleet, check_fleet(found, request.fleet))
        check_options(found, request.options)
        if request.options.HasField("confidence_pct") and is_pooled(request.fleet):
            advice = "Solve without it, and then solve that plan's fleet with outage_rule=own."
            found.add(("options",), "confidence_pct", f"It cannot serve pooled outages. {advice}")


def check_score(request: ScoreRequest) -> None:
    with collecting() as found:
        sizes = check_fleet(found, request.fleet)
        check_batches(found, request.batches, request.fleet, sizes, trace=request.trace)


def check_search(request: SearchRequest) -> None:
    with collecting() as found:
        sizes = check_fleet(found, request.fleet)
        found.numbers((), request, ranges.SEARCH)
        found.numbers(("prices",), request.prices, ranges.PRICES)
        _check_list_by(found, request)
        if not sizes:
            return
        if not request.searches:
            found.add((), "searches", "At least one is needed.")
        if found.count((), "searches", len(request.searches), ranges.MAX_PLANTS, "searches"):
            pool = (
                sum(plant.outages - plant.in_tail for plant in sizes)
                if is_pooled(request.fleet)
                else None
            )
            _check_prices(found, "outages", request.prices.outages, pool or 0, "pooled outage")
            shared, shares = len(fleet_period_limits(request.fleet)), request.prices.period_shares
            _check_prices(found, "period_shares", shares, shared, "limit on the fleet's periods")
            check_pool_size(found, request.fleet, sizes)
            check_stock_rows(found, request)
            for index, search in enumerate(request.searches):
                check_plant_search(found, ("searches", index), search, sizes, pool)


def _check_prices(
    found: ProblemList, field: str, prices: Sequence[float], count: int, thing: str
) -> None:
    if prices and len(prices) != count:
        why = f"One is needed for each {thing}: {count:,}, not {len(prices):,}."
        found.add(("prices",), field, why)
        return
    for index, price in enumerate(prices):
        if not 0 <= price <= ranges.MAX_LISTED_PRICE:
            why = f"{price} is not from 0 to {ranges.MAX_LISTED_PRICE}."
            found.add(("prices", field), index, why)


def _check_list_by(found: ProblemList, request: SearchRequest) -> None:
    """Check that list_by holds only known figures, and every figure that has a price."""
    if not request.list_by or not found.count((), "list_by", len(request.list_by), 100, "figures"):
        return
    for index, listed in enumerate(request.list_by):
        if listed not in _FIGURES.values():
            found.add(("list_by",), index, f"{listed} is not a figure.")
    for price, figure in _FIGURES.items():
        priced = getattr(request.prices, price)
        if (priced if isinstance(priced, float) else any(priced)) and figure not in request.list_by:
            found.add((), "list_by", f"It must include {Figure.Name(figure)}, which has a price.")
