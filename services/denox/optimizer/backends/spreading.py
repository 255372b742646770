"""Splits work on many plants into calls, so that every replica gets a part of it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")

# These keep a call within the size limits of messages and requests.
_MOST_SCHEDULES, _MOST_PLANTS = 500_000, 5_000


def spread(
    call: Callable[[list[int]], Sequence[Result]],
    schedules: Mapping[int, int],
    fewest_plants: int,
    calls_at_once: int,
) -> list[Result]:
    """Pass groups of plants to `call`, which returns a result for each. Results keep their order.

    `schedules` has the number of schedules that each plant adds to a call.
    """
    size = min(_MOST_PLANTS, max(fewest_plants, math.ceil(len(schedules) / calls_at_once)))
    groups = list(_groups(schedules, size))
    if len(groups) < 2 or calls_at_once == 1:
        return [result for group in groups for result in call(group)]
    with ThreadPoolExecutor(calls_at_once) as threads:
        return [result for results in threads.map(call, groups) for result in results]


def _groups(schedules: Mapping[int, int], size: int) -> Iterator[list[int]]:
    plants: list[int] = []
    room = _MOST_SCHEDULES
    for plant, count in schedules.items():
        if plants and (count > room or len(plants) == size):
            yield plants
            plants, room = [], _MOST_SCHEDULES
        plants.append(plant)
        room -= count
    if plants:
        yield plants
