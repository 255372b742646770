"""The text report of fit: the fitted parameters, their intervals, and each measurement."""

from collections.abc import Iterator, Sequence

from denox.report.text.layout import paragraphs
from denox.report.view.blocks import Table, listing
from denox.report.view.words import counted
from denox.v1 import fit_pb2
from denox.v1.fit_pb2 import Estimate, FitResponse, PlantFit, ReadingFit, SampleFit

_Cells = tuple[str, ...]

_USED, _OUTLIER = fit_pb2.MEASUREMENT_USE_USED, fit_pb2.MEASUREMENT_USE_OUTLIER
_REMARKS = {
    _OUTLIER: "outlier, left out",
    fit_pb2.MEASUREMENT_USE_UNUSABLE: "cannot be used",
    fit_pb2.MEASUREMENT_USE_EXCLUDED: "excluded",
}


def fit_text(response: FitResponse) -> str:
    plants = response.plants
    figures = "Given", "Fitted", f"{response.interval_pct:g} % interval"
    slots = [(plant.plant, slot) for plant in plants for slot in plant.slots]
    activities = [
        (name, str(slot.layer), *_cells(slot.k0_m_per_h, 2))
        for name, slot in slots
        if slot.HasField("k0_m_per_h")
    ]
    factors = [(p.plant, *_cells(p.rp_factor, 3)) for p in plants if p.HasField("rp_factor")]
    decay_titles = "Plant", "Layer", "Samples", *figures, "Spread", "Borrowed"
    sample_titles = "Plant", "Layer", "Age, hours", "Measured", "Fitted", "Unit", "Miss", ""
    reading_titles = "Plant", "Date", "Slip, ppm", "Removal", "Fitted", ""
    return paragraphs(
        _answer(plants),
        listing("Warnings", response.warnings),
        Table("Decay, hours", decay_titles, [*_decay_rows(plants)], "<>>>>>>>"),
        Table("Activity when new (K0), m/h", ("Plant", "Layer", *figures), activities, "<>>>>"),
        Table("Factor on reactor potential", ("Plant", *figures), factors, "<>>>"),
        Table("Samples", sample_titles, [*_sample_rows(plants)], "<>>>><><"),
        Table("Readings", reading_titles, [*_reading_rows(plants)], "<<>>><"),
    )


def _answer(plants: Sequence[PlantFit]) -> list[str]:
    slots = [slot for plant in plants for slot in plant.slots]
    samples = [sample.use for slot in slots for sample in slot.samples]
    readings = [reading.use for plant in plants for reading in plant.readings]
    lines = []
    if samples:
        decays = counted(sum(slot.HasField("decay_hours") for slot in slots), "slot")
        activities = sum(slot.HasField("k0_m_per_h") for slot in slots)
        used = counted(samples.count(_USED), "sample")
        also = f", and the K0 of {activities}," if activities else ""
        lines.append(f"Fitted the decay of {decays}{also} to {used}.")
    if readings:
        factors = counted(sum(plant.HasField("rp_factor") for plant in plants), "plant")
        used = counted(readings.count(_USED), "reading")
        lines.append(f"Fitted the reactor potential of {factors} to {used}.")
    low = sum(fit.low for slot in slots for fit in slot.samples)
    if low := low + sum(fit.low for plant in plants for fit in plant.readings):
        lines.append(f"Low, and counted in the fit: {counted(low, 'newest measurement')}.")
    outliers = [*samples, *readings].count(_OUTLIER)
    left_out = f"Left out of the fit, but kept in the fleet: {counted(outliers, 'outlier')}."
    return [*lines, left_out if outliers else "No outlier was found."]


def _cells(estimate: Estimate, decimals: int) -> _Cells:
    figures = estimate.given, estimate.value, estimate.low, estimate.high
    given, value, low, high = (f"{figure:,.{decimals}f}" for figure in figures)
    return given, value, f"{low} to {high}" if estimate.HasField("low") else "not known"


def _decay_rows(plants: Sequence[PlantFit]) -> Iterator[_Cells]:
    for plant in plants:
        for slot in plant.slots:
            if slot.HasField("decay_hours"):
                used = sum(sample.use == _USED for sample in slot.samples)
                shares = f"{slot.decay_spread_pct:.1f} %", f"{slot.borrowed_pct:.0f} %"
                yield plant.plant, str(slot.layer), str(used), *_cells(slot.decay_hours, 0), *shares


def _sample_rows(plants: Sequence[PlantFit]) -> Iterator[_Cells]:
    for plant in plants:
        for slot in plant.slots:
            for fit in slot.samples:
                pulled = fit.sample.pulled_catalyst
                remarks = filter(None, [_remark(fit), pulled and f"pulled layer of {pulled}"])
                yield plant.plant, str(slot.layer), *_sample_cells(fit), "; ".join(remarks)


def _sample_cells(fit: SampleFit) -> _Cells:
    measured, fitted, unit, decimals = fit.sample.k_m_per_h, fit.fitted_k_m_per_h, "m/h", 2
    if not measured:
        measured, fitted, unit, decimals = fit.sample.k_per_k0, fit.fitted_k_per_k0, "K/K0", 3
    miss = f"{100 * (measured / fitted - 1):+z.1f} %" if fitted > 1e-3 else ""
    activities = (f"{figure:.{decimals}f}" for figure in (measured, fitted))
    return f"{fit.sample.age_hours:,.0f}", *activities, unit, miss


def _remark(fit: SampleFit | ReadingFit) -> str:
    return "low, and counted" if fit.low else _REMARKS.get(fit.use, "")


def _reading_rows(plants: Sequence[PlantFit]) -> Iterator[_Cells]:
    for plant in plants:
        for fit in plant.readings:
            fitted = f"{fit.fitted_removal_pct:.1f} %" if fit.HasField("fitted_removal_pct") else ""
            measured = f"{fit.reading.slip_ppm:g}", f"{fit.reading.removal_pct:.1f} %"
            yield plant.plant, fit.reading.date, *measured, fitted, _remark(fit)
