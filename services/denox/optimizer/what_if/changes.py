"""Changes to a fleet's input, as a Remedy lists them: making them, and saying them."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from denox.optimizer.what_if.wording import change_words, listed, stock_words, warehouse_words
from denox.v1.diagnosis_pb2 import InputChange, Obstacle, Remedy
from denox.v1.fleet_pb2 import ChangeRule, Fleet, Outage, Plant


def with_changes(fleet: Fleet, changes: Iterable[InputChange]) -> Fleet:
    variant = copy.deepcopy(fleet)
    plants = {plant.plant: plant for plant in variant.plants}
    for change in changes:
        plant = plants.get(change.plant)
        if change.field:
            holder = _holder(variant, plant, change)
            setattr(holder, change.field, type(getattr(holder, change.field))(change.value))
        elif change.HasField("stock"):
            (plant or variant).stock.append(change.stock)
        elif plant and change.unlock:
            _outage(plant, change.unlock).locked = False
        elif plant:
            outage = _outage(plant, change.move) if change.move else plant.outages.add()
            outage.start_date, outage.end_date = change.outage.start_date, change.outage.end_date
    return variant


def unlocking(obstacles: Iterable[Obstacle]) -> list[InputChange]:
    return [InputChange(plant=each.plant, unlock=day) for each in obstacles for day in each.unlock]


def remedy_of(changes: Sequence[InputChange], fleet: Fleet, subject: str) -> Remedy:
    """`subject` names the plant that the message is about, if there is one."""
    parts = []
    for name in dict.fromkeys(change.plant for change in changes):
        own = [change for change in changes if change.plant == name]
        plant = next((plant for plant in fleet.plants if plant.plant == name), None)
        where = f" at plant {name}" if name not in ("", subject) else ""
        parts += [words + where for words in _words(own, fleet, plant, "the" if where else "its")]
    message = ", and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return Remedy(changes=changes, message=message)


def days_of(outage: Outage) -> int:
    return (date.fromisoformat(outage.end_date) - date.fromisoformat(outage.start_date)).days


def outages_of(dates: Sequence[str]) -> str:
    return f"outage{'s' * (len(dates) > 1)} of {listed(dates, len(dates))}"


def _words(
    changes: Sequence[InputChange], fleet: Fleet, plant: Plant | None, its: str
) -> Iterator[str]:
    """The instructions for the changes of one plant, or of the fleet."""
    if unlocked := [change.unlock for change in changes if change.unlock]:
        yield f"unlock {its} {outages_of(unlocked)}"
    for change in changes:
        if change.move:
            yield f"bring {its} outage of {change.move} forward to {change.outage.start_date}"
    new = [change.outage for change in changes if change.HasField("outage") and not change.move]
    if assumed := [outage.start_date for outage in new if outage.assumed]:
        yield f"list {its} assumed {outages_of(assumed)}"
    if added := [outage for outage in new if not outage.assumed]:
        by = listed([f"by {outage.start_date}" for outage in added], len(added))
        days = f"{days_of(added[0])} day{'s' * (days_of(added[0]) > 1)}"
        yield f"add {'outages' if added[1:] else 'an outage'} of {days} {by}"
    for change in changes:
        if change.field == "change_rule":
            rule = ChangeRule.Name(int(change.value)).removeprefix("CHANGE_RULE_").lower()
            yield f"set change_rule to {rule}"
        elif change.HasField("stock"):
            module = change.stock.module
            yield stock_words([change.stock]) + (
                module and f" to the {warehouse_words(module, '')}"
            )
        elif change.field:
            old = getattr(_holder(fleet, plant, change), change.field)
            yield change_words(change.field, change.period or change.catalyst, old, change.value)


def _holder(fleet: Fleet, plant: Plant | None, change: InputChange) -> Any:
    if change.catalyst:
        return next(each for each in fleet.catalysts if each.catalyst == change.catalyst)
    if change.period:
        return (plant or fleet).periods[change.period_index]
    return plant or fleet.settings


def _outage(plant: Plant, start_date: str) -> Outage:
    return next(outage for outage in plant.outages if outage.start_date == start_date)
