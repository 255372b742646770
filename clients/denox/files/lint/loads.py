"""Warn of load bands that are valid, but unlike those of a real unit."""

from collections.abc import Sequence

from denox.api.fields import tables
from denox.api.fields.field import rounded
from denox.files.lint.typical_ranges import Warnings, atypical
from denox.v1.fleet_pb2 import Load

_LEAST_FLOW_PER_LOAD = 0.85  # a unit burns more fuel for each MWh at part load, and seldom less


def load_warnings(path: str, bands: Sequence[Load]) -> Warnings:
    for at, band in enumerate(bands):
        here = f"{path}.loads[{at}]"
        found = list(atypical(here, band, tables.LOADS))
        yield from found
        if not found and 0 < band.flow_pct < _LEAST_FLOW_PER_LOAD * band.load_pct:
            why = f"{rounded(band.flow_pct)} is far below load_pct, {rounded(band.load_pct)}"
            yield f"{here}.flow_pct", f"{why}, but gas flow falls less than load. Are they swapped?"
