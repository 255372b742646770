"""What a plan does with the sets that the fleet owns: their histories, levels and shortages."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter

from denox.api.convert.plants import work_message
from denox.model.plant import Plant, Settings
from denox.simulator.events.warehouse import Job, Level, Stay, Warehouse
from denox.v1 import plan_pb2, stock_pb2
from denox.v1.plan_pb2 import LIMIT_STOCK, Event, Plan, Violation

_ALREADY_SENT = (
    " Locked work whose set would be sent earlier takes it on the horizon's first day. So a set"
    " that is already at the regenerator belongs in stock.csv, with no from_date."
)


def add_warehouse(
    plan: Plan, warehouse: Warehouse, plants: Sequence[Plant], *, events: bool
) -> None:
    """Add it to a plan that has its plants, unless it never holds a set and is asked for none."""
    if not warehouse.stays:
        return
    settings, numbers = plants[0].settings, _set_numbers(warehouse.stays)
    added = plan.warehouses.add(module=plants[0].module, plants=[each.name for each in plants])
    by_item: dict[str, list[Level]] = defaultdict(list)
    for level in sorted(warehouse.levels):
        by_item[level.item].append(level)
        fields = level._asdict()
        added.levels.add(date=_date(settings, fields.pop("day")), **fields)
    added.stays.extend(_stay(stay, number, settings) for stay, number in numbers.items())
    if not settings.tail_only:
        for levels in by_item.values():
            plan.violations.extend(_shortage(warehouse, levels, plants[0]))
    if events:
        _add_events(plan, numbers)


def _set_numbers(stays: Sequence[Stay]) -> dict[Stay, int]:
    """A set keeps its number from one stay to the next, through the slot that it was put into."""
    taken = {stay.taken_by: stay for stay in stays if stay.taken_by}
    numbers: dict[Stay, int] = {}
    unused = 1
    for stay in stays:
        installed_by = stay.pulled_by.previous if stay.pulled_by else None
        if installed_by in taken and (earlier := numbers.get(taken[installed_by])):
            numbers[stay] = earlier
        else:
            numbers[stay], unused = unused, unused + stay.sets
    return numbers


def _stay(stay: Stay, number: int, settings: Settings) -> stock_pb2.SetStay:
    message = stock_pb2.SetStay(set=number, item=stay.item, sets=stay.sets)
    if stay.added_day is not None:
        message.added_date = _date(settings, stay.added_day)
    if job := stay.pulled_by:
        message.from_plant, message.from_layer = job.plant.name, _layer(job)
    if job := stay.taken_by:
        message.taken_date = _date(settings, job.take_day)
        message.installed_date = _date(settings, job.day)
        message.to_plant, message.to_layer = job.plant.name, _layer(job)
        message.catalyst = job.plant.catalysts.names[job.work.catalyst]
    return message


def _shortage(warehouse: Warehouse, levels: list[Level], member: Plant) -> Iterator[Violation]:
    """One violation for an item that falls short, dated on the first day on which it does."""
    if not (short := [level for level in levels if level.sets < 0]):
        return
    first, worst, settings = short[0], min(short, key=attrgetter("sets")), member.settings
    takers = {
        stay: job
        for stay in warehouse.stays
        if (job := stay.taken_by) and (stay.item, job.take_day) == (first.item, first.day)
    }
    lacking = next(job for stay, job in takers.items() if stay.added_day is None)
    owner = f'module "{member.module}"' if member.module else f"plant {member.name}"
    who, date = f"plant {lacking.plant.name}" if member.module else "it", _date(settings, first.day)
    message = (
        f'The warehouse of {owner} is {_sets(-first.sets)} of "{first.item}" short on {date}, when '
        f"{who} needs one for its outage of {_date(settings, lacking.day)}."
    )
    if worst is not first:
        message += f" By {_date(settings, worst.day)} it is {_sets(-worst.sets)} short."
    if not first.day and any(map(_is_already_sent, takers.values())):
        message += _ALREADY_SENT
    yield Violation(
        limit=LIMIT_STOCK,
        plant="" if member.module else member.name,
        module=member.module,
        item=first.item,
        date=date,
        message=message,
    )


def _is_already_sent(job: Job) -> bool:
    turnaround_days = job.plant.catalysts.turnaround_days[job.work.catalyst]
    return job.plant.outages[job.outage].locked and turnaround_days > 0


def _add_events(plan: Plan, numbers: dict[Stay, int]) -> None:
    """On one day, a plant's events of sets follow those of its reactor."""
    by_plant: dict[str, list[Event]] = defaultdict(list)
    for stay, number in numbers.items():
        for job, day, kind, words in _happenings(stay, number):
            event = Event(kind=kind, day=day, message=words, set=number)
            event.date = _date(job.plant.settings, day)
            event.work.CopyFrom(work_message(job.plant, job.work))
            if kind == plan_pb2.EVENT_KIND_LIMIT_BROKEN:
                event.limit = LIMIT_STOCK
            by_plant[job.plant.name].append(event)
    for scored in (each for each in plan.plants if each.plant in by_plant):
        scored.events.extend(by_plant[scored.plant])
        scored.events.sort(key=attrgetter("day"))


def _happenings(stay: Stay, number: int) -> Iterator[tuple[Job, int, plan_pb2.EventKind, str]]:
    if job := stay.pulled_by:
        words = f'Layer {_layer(job)} goes to the warehouse as set {number}, of "{stay.item}".'
        yield job, job.day, plan_pb2.EVENT_KIND_SET_PULLED, words
    if not (job := stay.taken_by):
        return
    settings, layer = job.plant.settings, f"layer {_layer(job)}"
    use = f"{layer} on {_date(settings, job.day)}" if job.take_day < job.day else layer
    if stay.added_day is None:
        if not settings.tail_only:
            words = f'The warehouse has no set of "{stay.item}" for {use}.'
            yield job, job.take_day, plan_pb2.EVENT_KIND_LIMIT_BROKEN, words
        return
    goes = "is sent to the regenerator" if job.take_day < job.day else "is taken"
    words = f'Set {number}, of "{stay.item}", {goes} for {use}.'
    yield job, job.take_day, plan_pb2.EVENT_KIND_SET_TAKEN, words
    if job.take_day < job.day:
        words = f"Set {number} is back from the regenerator for {layer}."
        yield job, job.day, plan_pb2.EVENT_KIND_SET_BACK, words


def _layer(job: Job) -> int:
    return job.plant.slots.layers[job.work.slot]


def _date(settings: Settings, day: int) -> str:
    return settings.date_of(day).isoformat()


def _sets(count: int) -> str:
    return f"{count:,} set{'s' * (count != 1)}"
