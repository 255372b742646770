"""The figures of one layer, which a plant's quote, the catalyst or the slot may give."""

from denox.v1.fleet_pb2 import Catalyst, Plant, Slot


def volume_m3(plant: Plant, slot: Slot, kind: Catalyst) -> float:
    """Return the volume of the plant's quote, or else the catalyst's own, or else the slot's."""
    for quote in plant.quotes or ():  # iterating an empty repeated field is slow
        if quote.catalyst == kind.catalyst and quote.volume_m3:
            return quote.volume_m3
    return kind.volume_m3 or slot.volume_m3


def fresh_m3_per_h(plant: Plant, slot: Slot, kind: Catalyst) -> float:
    """Return activity times surface: the gas flow at which a new layer has a potential of 1."""
    activity = (kind.k0_m_per_h or slot.k0_m_per_h) * (kind.activity_pct or 100) / 100
    return activity * volume_m3(plant, slot, kind) * (kind.area_m2_per_m3 or slot.area_m2_per_m3)
