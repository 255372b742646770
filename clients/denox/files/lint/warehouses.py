"""Warn of plants that share a warehouse and should not, or that seem meant to and do not."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from denox.api.fields.field import rounded
from denox.api.layers import volume_m3
from denox.files.errors import quoted
from denox.files.lint.spelling import folded, is_misspelt
from denox.files.lint.typical_ranges import Warnings
from denox.v1.fleet_pb2 import Catalyst, Fleet

_SAME_VOLUME = 1.005  # a smaller ratio comes from rounding
_MOST_COMPARED = 100  # modules; with more, only case and spacing are compared


class _Layer(NamedTuple):
    """A kind of catalyst in a slot. The plant and the slot are given by their indexes."""

    plant: int
    slot: int
    catalyst: str
    volume_m3: float


def module_spellings(fleet: Fleet) -> Warnings:
    """Warn of a module that is spelt like a commoner one, and of a plant with a module's name."""
    plants_of = Counter(plant.module for plant in fleet.plants if plant.module)
    modules = [module for module, _ in plants_of.most_common()]
    first = {folded(module): module for module in reversed(modules)}
    meant = {module: first[folded(module)] for module in modules}
    for at, module in enumerate(modules if len(modules) <= _MOST_COMPARED else ()):
        alike = (each for each in modules[:at] if is_misspelt(module, each, plants_of[module] == 1))
        meant[module] = next(alike, module)
    for index, plant in enumerate(fleet.plants if modules else ()):
        path = f"fleet.plants[{index}].module"
        if plant.module and meant[plant.module] != plant.module:
            why = f"{quoted(plant.module)} is another module than {quoted(meant[plant.module])}"
            yield path, f"{why}, so their plants share no sets. If they should, spell them alike."
        elif not plant.module and plant.plant in plants_of:
            why = f"It is blank, so the plant has no part in the warehouse {quoted(plant.plant)}."
            yield path, f"{why} Give it that module, or rename the module."


def unequal_sets(fleet: Fleet, skipped: Container[int]) -> Warnings:
    """Warn once of each plant in which a set has another volume than in most of its warehouse."""
    sharing: dict[str | int, list[int]] = defaultdict(list)
    items = sorted({kind.uses for kind in fleet.catalysts} - {""})
    for index, plant in enumerate(fleet.plants):
        if (plant.module or items) and index not in skipped:
            sharing[plant.module or index].append(index)
    of_items = [[k for k in fleet.catalysts if item in (k.uses, k.leaves)] for item in items]
    for plants in sharing.values():
        found: dict[int, tuple[str, str]] = {}
        # Until a catalyst uses an item, the slots' own volumes are compared, between plants.
        for kinds in of_items or ([[Catalyst()]] if len(plants) > 1 else []):
            for odd, usual in _odd_layers(list(_layers(fleet, plants, kinds))):
                if odd.plant not in found:
                    found[odd.plant] = _warning(fleet, odd, usual)
        yield from found.values()


def _layers(fleet: Fleet, plants: Sequence[int], kinds: Sequence[Catalyst]) -> Iterator[_Layer]:
    for index in plants:
        plant = fleet.plants[index]
        for at, slot in enumerate(plant.slots):
            for kind in kinds:
                if (volume := volume_m3(plant, slot, kind)) > 0:
                    yield _Layer(index, at, kind.catalyst, volume)


def _odd_layers(layers: Sequence[_Layer]) -> Iterator[tuple[_Layer, _Layer]]:
    """Yield each layer whose volume is not the commonest, with one that has the commonest."""
    counts = Counter(layer.volume_m3 for layer in layers)
    if len(counts) > 1:
        usual = max(layers, key=lambda layer: counts[layer.volume_m3])
        for layer in layers:
            low, high = sorted((layer.volume_m3, usual.volume_m3))
            if high > _SAME_VOLUME * low:
                yield layer, usual


def _warning(fleet: Fleet, odd: _Layer, usual: _Layer) -> tuple[str, str]:
    plant, other = fleet.plants[odd.plant], fleet.plants[usual.plant]

    def described(layer: _Layer) -> str:
        slot = fleet.plants[layer.plant].slots[layer.slot]
        kind = "" if layer.volume_m3 == slot.volume_m3 else f" of {quoted(layer.catalyst)}"
        return f"{rounded(layer.volume_m3)} m3{kind} in layer {slot.layer}"

    path = f"fleet.plants[{odd.plant}]"
    if odd.plant == usual.plant:
        why = f"The plant takes {described(odd)}, but {described(usual)}."
        fix = "Plans count a set from either as one for the other. Check the volumes."
        return f"{path}.slots[{odd.slot}].volume_m3", f"{why} {fix}"
    why = (
        f"Plant {quoted(plant.plant)} takes a volume of {described(odd)}, but shares the module "
        f"{quoted(plant.module)} with {quoted(other.plant)}, which takes {described(usual)}."
    )
    fix = "Plans count a set from either as one for the other. If it is not, use two modules."
    return f"{path}.module", f"{why} {fix}"
