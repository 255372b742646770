"""Builds the requests for the generator's Search."""

from collections.abc import Iterable

from denox.api.convert.fleets import with_plants
from denox.api.convert.pool import is_pooled
from denox.api.convert.stock import write_rows
from denox.model.arrays import Floats
from denox.optimizer.core.columns import FIGURE_NAMES, FIRST_SHARE, LinkPrices, figure_names
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2 import PlantSearch, Prices, SearchRequest


def search_terms(
    weights: Floats, links: LinkPrices, list_by: Iterable[int], most: int
) -> SearchRequest:
    """The part of a request that all calls of one search share."""
    single = dict(zip(FIGURE_NAMES[:FIRST_SHARE], weights.tolist(), strict=False))
    prices = Prices(**single, period_shares=weights[FIRST_SHARE:], outages=links.outages)
    prices.stock.extend(write_rows(rows, module) for module, rows in links.stock.items())
    figures = [f"FIGURE_{name.upper()}" for name in figure_names(list_by)]
    figures += ["FIGURE_STOCK"] if figures and links.stock else []
    return SearchRequest(prices=prices, list_by=figures, max_schedules=most)


def search_request(
    fleet: Fleet, searches: list[PlantSearch], terms: SearchRequest
) -> SearchRequest:
    """A request whose fleet has only the plants that the searches need."""
    request = SearchRequest(searches=searches)
    request.MergeFrom(terms)
    if not is_pooled(fleet):
        fleet = with_plants(fleet, [fleet.plants[search.plant] for search in searches])
        for index, search in enumerate(request.searches):
            search.plant = index
    request.fleet.CopyFrom(fleet)
    return request
