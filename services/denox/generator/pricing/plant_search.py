"""Translates each search of a request for the kernel, and its result back into a message."""

import math

from denox.api.convert.plants import PlantReader
from denox.api.convert.pool import is_pooled, read_pool
from denox.api.convert.stock import read_rows
from denox.generator.choices import choices_at, open_setpoints
from denox.generator.pricing.first_bound import first_bound
from denox.generator.pricing.graphs import pooled_graphs
from denox.generator.pricing.stock import search_stock
from denox.kernel.labeling.graphs import pack_graph
from denox.kernel.labeling.search import Request, Search
from denox.model import periods
from denox.model.planning.timelines import chain, followed_by
from denox.model.stock import NO_ROWS
from denox.v1.generator_pb2 import (
    FIGURE_CHANGED_OUTAGES,
    FIGURE_STOCK,
    PlantSearch,
    SearchRequest,
    SearchResult,
)


class PricingProblem:
    """The fleet and the prices that all searches of one request share."""

    def __init__(self, request: SearchRequest, memory_mb: float, most_checks: int) -> None:
        self._prices = prices = request.prices
        self.plants = PlantReader(request.fleet)
        self._pool = read_pool(request.fleet) if is_pooled(request.fleet) else None
        self._outage_prices = list(prices.outages)
        self._counts_changes = prices.changed_outages or FIGURE_CHANGED_OUTAGES in request.list_by
        self._stock_prices = {rows.module: read_rows(rows) for rows in prices.stock}
        self._lists_stock = FIGURE_STOCK in request.list_by
        self.request = Request(
            prices,
            list(prices.period_shares) or [0.0] * len(periods.limited(self.plants.periods)),
            pooled=bool(self._pool),
            list_by=sum({1 << figure for figure in request.list_by}),
            most_solutions=request.max_schedules or 1,
            memory_bytes=memory_mb * 2**20,
            most_checks=most_checks,
        )

    def open_search(self, asked: PlantSearch) -> Search:
        plant, pool, branches = self.plants[asked.plant], self._pool, list(asked.branches)
        in_horizon = pool.outages if pool else plant.horizon_outages
        own = pool.own[asked.plant] if pool else tuple(range(len(in_horizon)))
        outages = in_horizon + plant.tail_outages
        tail = tuple(range(len(in_horizon), len(outages)))
        compared, packed = own if self._counts_changes else (), []
        for timelines in pooled_graphs(pool, asked.plant, branches) if pool else [chain(own)]:
            graph = followed_by(timelines, tail)
            choices = {n: choices_at(plant, outages[n], n, branches) for n in graph}
            packed.append(pack_graph(graph, outages, choices, self._outage_prices, compared))
        ceiling = asked.ceiling if asked.HasField("ceiling") else math.inf
        with_work = sum(bool(outage.work) for outage in plant.horizon_outages) if compared else 0
        setpoints = open_setpoints(plant, branches)
        if asked.HasField("near_setpoint"):
            setpoints = sorted(plant.levels.near(asked.near_setpoint).intersection(setpoints))
        stock = None
        if plant.catalysts.items:
            rows = self._stock_prices.get(plant.module, NO_ROWS), read_rows(asked.stock_limits)
            stock = search_stock(plant, outages, *rows, is_listed=self._lists_stock)
        return Search(self.request, plant, packed, setpoints, ceiling, with_work, stock)

    def result(self, asked: PlantSearch, search: Search) -> SearchResult:
        found = search.result()
        result = SearchResult(
            proven_below=found.proven_below, complete=found.complete, values=found.values
        )
        if found.proven_below == -math.inf:
            result.proven_below = self.bound_without_search(asked)
        for name, column in found.schedules.items() if found.values else ():
            getattr(result.schedules, name).extend(column)
        pooled = len(self._pool.outages) if self._pool else 0  # the tail's outages follow those
        for timeline in found.timelines:
            result.timelines.add(outages=[number for number in timeline if number < pooled])
        return result

    def bound_without_search(self, asked: PlantSearch) -> float:
        plant = self.plants[asked.plant]
        return first_bound(
            plant, self._prices, self._pool, self._stock_prices.get(plant.module, NO_ROWS)
        )
