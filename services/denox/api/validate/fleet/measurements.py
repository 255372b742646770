"""Check a slot's lab samples and a plant's field readings."""

from collections.abc import Collection

from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.wording import unknown_catalyst
from denox.v1.fleet_pb2 import Plant, Slot


def check_samples(found: ProblemList, path: Path, slot: Slot, catalysts: Collection[str]) -> None:
    if not slot.catalyst and not all(sample.pulled_catalyst for sample in slot.samples):
        advice = "For a layer that has been pulled, give pulled_catalyst."
        found.add(path, "samples", f"Slot {slot.layer} is empty, so it has no layer. {advice}")
        return
    for here, sample in found.each(path, slot, "samples", ranges.MAX_MEASUREMENTS):
        found.numbers(here, sample, ranges.SAMPLE)
        if not (sample.HasField("k_m_per_h") or sample.HasField("k_per_k0")):
            found.add(here, "k_m_per_h", "A value is required, here or in k_per_k0.")
        if sample.pulled_catalyst and sample.pulled_catalyst not in catalysts:
            found.add(here, "pulled_catalyst", unknown_catalyst(sample.pulled_catalyst, catalysts))


def check_readings(found: ProblemList, path: Path, plant: Plant) -> None:
    for here, reading in found.each(path, plant, "readings", ranges.MAX_MEASUREMENTS):
        found.day(here, "date", reading.date)
        found.numbers(here, reading, ranges.READING)
