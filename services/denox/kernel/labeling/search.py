"""Runs plants' labeling searches in the kernel, one level at a time."""

import math
from collections.abc import Iterable, Sequence
from ctypes import POINTER, c_double, pointer, string_at
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from denox.kernel import bindings as c
from denox.kernel.library import long, quick
from denox.kernel.physics.plant import pack_plant, pack_setpoints
from denox.kernel.structs import array, view
from denox.model.arrays import Floats, Ints
from denox.model.plant import Plant

_ACTION = np.dtype(c.LayerAction)


class Level(NamedTuple):
    """How much effort one level of a search may take."""

    cells: int  # of the completion bound, at each stop
    bands: int
    # The beam's width in a pass that finds a cutoff, and in one that proves. 0 skips a pass.
    widths: tuple[int, int]
    with_tests: bool = True  # whether the bound also tests that the average can be met at all
    most_actions: int = c.MAX_SLOTS  # in an outage; with fewer, a level proves nothing


@dataclass
class Request:
    """What the searches of one request share. interface.h describes the fields."""

    prices: object  # with the attributes of the API's Prices
    share_prices: Sequence[float]
    pooled: bool
    list_by: int
    most_solutions: int
    memory_bytes: float
    most_checks: int
    cancelled: bool = False

    def __post_init__(self) -> None:
        prices, shares = c.Prices.of(self.prices), array(c_double, self.share_prices)
        self.struct = c.Request.of(self, prices=prices, share_prices=shares)

    def cancel(self) -> None:
        """End every search soon, each with a valid bound. Any thread may call this."""
        self.cancelled = self.struct.cancelled = True


class Stock(NamedTuple):
    """Rows of the plant's warehouse. interface.h describes the fields."""

    items: Ints
    days: Ints
    prices: Floats
    limits: Floats
    is_listed: bool


class Result(NamedTuple):
    """The fields of the API's SearchResult. If nothing is proven, the first is minus infinity."""

    proven_below: float
    complete: bool
    values: list[float]
    schedules: dict[str, list[Any]]  # the columns of a ScheduleBatch
    timelines: list[list[int]]  # none unless outages are pooled


class Search:
    """One plant's search. It holds memory in the kernel until it is closed."""

    def __init__(
        self,
        request: Request,
        plant: Plant,
        graphs: Iterable[object],
        setpoints: Sequence[int],
        ceiling: float,
        outages_with_work: int,
        stock: Stock | None = None,
    ) -> None:
        """`graphs` come from `pack_graph`. Each is searched at each of the setpoints."""
        modes = {number: pack_setpoints(plant, plant.levels.names(number)) for number in setpoints}
        subproblems = [
            c.Subproblem(graph=graph, setpoints=pair, setpoint=number, proven_below=-math.inf)
            for graph in graphs
            for number, pair in modes.items()
        ]
        self.subproblem_count = len(subproblems)
        self.struct = c.Search(
            request=pointer(request.struct),
            plant=pack_plant(plant),
            subproblems=array(c.Subproblem, subproblems),
            subproblem_count=len(subproblems),
            outages_with_work=outages_with_work,
            ceiling=ceiling,
            cutoff=ceiling,
            least_overflow=math.inf,
            proven_below=-math.inf,
        )
        if stock:
            self.struct.stock = _pack_stock(plant, stock)

    @property
    def goes_on(self) -> bool:
        """Whether another level could add anything."""
        return self.struct.ending == c.FINISHED and not self.struct.exhausted

    def give_up_on_overflow(self, gives_up: bool) -> None:
        self.struct.gives_up = gives_up

    def result(self) -> Result:
        search, request = self.struct, self.struct.request[0]
        if search.ending == c.NOT_A_NUMBER:
            raise ArithmeticError("a bound is not a number, so no proof could rest on it")
        pool = [each[0] for each in search.pool[: search.pool_size]]
        values, counts = [each.value for each in pool], [each.action_count for each in pool]
        work = (string_at(each.actions, each.action_count * _ACTION.itemsize) for each in pool)
        actions = np.frombuffer(b"".join(work), _ACTION)
        columns = {f"work_{name}s": actions[name].tolist() for name in _ACTION.names or ()}
        columns.update(setpoints=[each.setpoint for each in pool], work_counts=counts)
        timelines = [each.timeline[: each.outage_count] for each in pool if request.pooled]
        complete = search.exhausted and not (request.list_by and search.least_overflow < math.inf)
        return Result(search.proven_below, bool(complete), values, columns, timelines)

    def close(self) -> None:
        quick.close_search(self.struct)


def _pack_stock(plant: Plant, stock: Stock) -> c.Stock:
    is_carried = stock.is_listed or bool(np.isfinite(stock.limits).any())
    is_left = np.isin(stock.items, plant.catalysts.left_items)
    return c.Stock(
        row_count=len(stock.items),
        carried=len(stock.items) * is_carried,
        longest_turnaround=max(plant.catalysts.turnaround_days),
        items=view(stock.items, np.int64),
        days=view(stock.days, np.int64),
        final_days=view(np.where(is_left, stock.days, -1), np.int64),
        prices=view(stock.prices, float),
        limits=view(stock.limits, float),
    )


def run_level(searches: Sequence[Search], level: Level) -> None:
    """Run one level of each search, in a single call during which other threads run."""
    pointers = array(POINTER(c.Search), [pointer(search.struct) for search in searches])
    long.run_level(pointers, len(searches), c.Level(**level._asdict()))
