"""The obstacles in stock: the fewest sets that give a plan, each as late as it can come."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, combinations_with_replacement, islice

from denox.api.convert.pool import is_pooled
from denox.api.convert.stock import has_stock
from denox.api.convert.tail import ordinal, planned_outages, tail_end
from denox.api.fields.tables import MAX_SETS
from denox.optimizer.what_if.changes import with_changes
from denox.optimizer.what_if.links import lasting_groups, part_of
from denox.optimizer.what_if.obstacles.proposals import write_messages
from denox.optimizer.what_if.plant_queries import in_step
from denox.optimizer.what_if.solves import Search, UndecidedError, VariantSolver
from denox.optimizer.what_if.stock import StockItem, stock_items
from denox.optimizer.what_if.wording import listed, sets_words, warehouse_words
from denox.v1.diagnosis_pb2 import InputChange, Obstacle
from denox.v1.fleet_pb2 import Fleet, Outage, Settings
from denox.v1.plan_pb2 import LIMIT_STOCK

_QUERY_SHARE = 0.05  # of the time that is left, once a warehouse is known to fall short
_MOST_MIXES = 100  # of items that can replace each other, tried in search of a lower total


def stock_obstacles(fleet: Fleet, solver: VariantSolver) -> Iterator[Obstacle]:
    """`fleet` has a plan with ample stock. Yields all that is decided, before it raises."""
    if not has_stock(fleet):
        return
    # Decisions know a plant by its index in the whole fleet.
    parts = [fleet] if solver.decisions else [part_of(fleet, g) for g in lasting_groups(fleet)]
    short, unproven = set[int](), set[int]()

    def answer(variants: dict[int, Fleet]) -> dict[int, bool]:
        """A plan is far quicker to find than to rule out, so no one proof may take all the time."""
        answers = solver.have_plans(variants, _QUERY_SHARE if short >= {*variants} else 1 / 2)
        undecided = (variants.keys() - answers.keys()) & short
        short.update(number for number, has_plan in answers.items() if not has_plan)
        unproven.update(undecided)
        return answers | dict.fromkeys(undecided, False)

    results = in_step([shortages(part) for part in parts], answer)
    for number, obstacles in enumerate(results):
        yield from map(_as_unproven, obstacles or ()) if number in unproven else obstacles or ()
    if None in results:
        raise UndecidedError


def added_sets(obstacles: Sequence[Obstacle]) -> list[InputChange]:
    return [InputChange(plant=o.plant, stock=row) for o in obstacles for row in o.add_stock]


def shortages(fleet: Fleet) -> Search[list[Obstacle]]:
    """The obstacles of a fleet that has a plan with ample stock."""
    counts, obstacles = (yield from _fewest_in_all(fleet)), list[Obstacle]()
    for item in [*counts]:
        sets = counts.pop(item)
        others = with_changes(_with_sets(fleet, counts), added_sets(obstacles))
        obstacles.append(_obstacle(fleet, item, (yield from _deliveries(others, item, sets))))
    return obstacles


def fewest_sets(fleet: Fleet, item: StockItem, at_least: int = 0) -> Search[int]:
    """The fewest sets that give a plan if they are there from the start."""
    too_few, enough = at_least - 1, at_least
    while not (yield _with_sets(fleet, {item: enough})):
        if enough >= MAX_SETS:
            raise UndecidedError
        too_few, enough = enough, min(MAX_SETS, 2 * enough or 1)
    return (yield from _bisect(enough, too_few, lambda sets: _with_sets(fleet, {item: sets})))


def latest_date(fleet: Fleet, item: StockItem, sets: int, known: str = "") -> Search[str]:
    """The last day by which these sets must come. They give a plan if they come by `known`."""
    dates = [each for each in _take_dates(fleet, item) if each >= known]

    def variant(at: int) -> Fleet:
        return with_changes(fleet, [item.added(sets, dates[at])])

    return dates[(yield from _bisect(0, len(dates), variant))]


def _bisect(works: int, fails: int, variant: Callable[[int], Fleet]) -> Search[int]:
    """The number that is nearest to `fails`, of those whose variant has a plan."""
    while abs(works - fails) > 1:
        middle = (works + fails) // 2
        works, fails = (middle, fails) if (yield variant(middle)) else (works, middle)
    return works


def _fewest_in_all(fleet: Fleet) -> Search[Counter[StockItem]]:
    """The sets to add of each item, if any.

    A shortage of one item is far quicker to prove while the others are ample, so that comes first.
    """
    items = stock_items(fleet)
    ample, least = dict.fromkeys(items, MAX_SETS), Counter[StockItem]()
    for item in items:
        least[item] = yield from fewest_sets(_with_sets(fleet, ample | {item: 0}), item)
    if not items[1:] or (yield _with_sets(fleet, least)):
        return +least
    # Some items can replace each other. Taken in turn, none gets a set that it can spare.
    counts = Counter(ample)
    for item in items:
        counts[item] = 0
        counts[item] = yield from fewest_sets(_with_sets(fleet, counts), item, least[item])
    smaller = range(1, counts.total() - least.total())
    mixes = chain.from_iterable(combinations_with_replacement(items, more) for more in smaller)
    for mix in islice(mixes, _MOST_MIXES):
        if (yield _with_sets(fleet, fewer := least + Counter(mix))):
            return fewer
    return +counts


def _deliveries(fleet: Fleet, item: StockItem, sets: int) -> Search[Counter[str]]:
    """The sets to come by each date. The first is as late as can be, then the second, and so on."""
    dates, day = Counter[str](), ""
    for left in range(sets, 0, -1):
        day = yield from latest_date(fleet, item, left, day)
        dates[day] += 1
        fleet = with_changes(fleet, [item.added(1, day)])
    return dates


def _with_sets(fleet: Fleet, counts: Mapping[StockItem, int]) -> Fleet:
    return with_changes(fleet, (item.added(sets) for item, sets in counts.items() if sets))


def _take_dates(fleet: Fleet, item: StockItem) -> list[str]:
    """The days on which a set might be taken."""
    settings = fleet.settings
    if is_pooled(fleet):
        days = range(ordinal(settings.horizon_start), ordinal(tail_end(settings)))
        return [str(date.fromordinal(day)) for day in days]
    waits = {each.turnaround_days for each in fleet.catalysts if each.uses == item.item}
    outages = (o for p in filter(item.serves, fleet.plants) for o in planned_outages(p, settings))
    return sorted({_take_date(outage, days, settings) for outage in outages for days in waits})


def _take_date(outage: Outage, turnaround_days: int, settings: Settings) -> str:
    day = max(ordinal(settings.horizon_start), ordinal(outage.start_date) - turnaround_days)
    return str(date.fromordinal(day))


def _obstacle(fleet: Fleet, item: StockItem, deliveries: Counter[str]) -> Obstacle:
    first = min(deliveries)
    obstacle = Obstacle(limit=LIMIT_STOCK, date=first, **item._asdict())
    obstacle.add_stock.extend(item.added(sets, day).stock for day, sets in deliveries.items())
    obstacle.shortfall = (
        f'The {warehouse_words(item.module, item.plant)} runs short of "{item.item}" on {first}, '
        f"and lacks {sets_words(deliveries.total())} in all.{_locked_work(fleet, item, first)}"
    )
    write_messages([obstacle])
    return obstacle


def _as_unproven(obstacle: Obstacle) -> Obstacle:
    obstacle.unproven = True
    obstacle.shortfall = (
        f"The {warehouse_words(obstacle.module, obstacle.plant)} runs short. A plan was found with "
        f'more of "{obstacle.item}", but time ran out before fewer or later sets were ruled out.'
    )
    write_messages([obstacle])
    return obstacle


def _locked_work(fleet: Fleet, item: StockItem, day: str) -> str:
    """Sentences on the locked work that takes a set on this day."""
    waits = {c.catalyst: c.turnaround_days for c in fleet.catalysts if c.uses == item.item}
    taking = {
        f"plant {plant.plant} on {outage.start_date}": outage.start_date
        for plant in filter(item.serves, fleet.plants)
        for outage in planned_outages(plant, fleet.settings)
        for work in (outage.work if outage.locked else ())
        if work.catalyst in waits
        if _take_date(outage, waits[work.catalyst], fleet.settings) == day
    }
    words = f" Locked work takes its set that day, for {listed([*taking])}." if taking else ""
    if day == fleet.settings.horizon_start and any(start > day for start in taking.values()):
        words += " A set that is already at the regenerator belongs in stock.csv."
    return words
