"""Warn of quotes, and of catalysts' own volumes, that do not suit a plant."""

from denox.api.fields import tables
from denox.api.fields.field import rounded
from denox.files.errors import quoted
from denox.files.lint.typical_ranges import Warnings, atypical
from denox.v1.fleet_pb2 import Fleet, Plant

_VOLUME_RATIO = 2  # how far a layer's volume may differ from that of every slot


def quote_warnings(path: str, plant: Plant) -> Warnings:
    for at, quote in enumerate(plant.quotes):
        here = f"{path}.quotes[{at}]"
        found = list(atypical(here, quote, tables.QUOTES))
        yield from found
        if [field.name for field, _ in quote.ListFields()] == ["catalyst"]:
            yield here, "It gives no price, labour or volume, and plays no part."
        elif not found and (slots := _other_size(quote.volume_m3, plant)):
            yield f"{here}.volume_m3", f"{slots} It is the volume of one layer."


def own_volumes(fleet: Fleet) -> Warnings:
    """Warn of a catalyst's volume at the first plant that it does not fit."""
    for index, catalyst in enumerate(fleet.catalysts):
        for plant in fleet.plants if catalyst.volume_m3 else ():
            is_quoted = any(q.volume_m3 for q in plant.quotes if q.catalyst == catalyst.catalyst)
            if not is_quoted and (slots := _other_size(catalyst.volume_m3, plant)):
                fix = "It holds for every plant. Give one plant's in quotes.csv."
                yield f"fleet.catalysts[{index}].volume_m3", f"{slots} {fix}"
                break


def _other_size(volume_m3: float, plant: Plant) -> str:
    """Return a sentence if the volume is far from that of all the plant's slots."""
    sizes = [slot.volume_m3 for slot in plant.slots if slot.volume_m3 > 0]
    if not sizes or not volume_m3 > 0:
        return ""
    nearest = min(max(volume_m3, min(sizes)), max(sizes))
    if max(volume_m3 / nearest, nearest / volume_m3) <= _VOLUME_RATIO:
        return ""
    slots = f"a slot of plant {quoted(plant.plant)} takes about {rounded(nearest)}"
    return f"It is {rounded(volume_m3)}, but {slots}."
