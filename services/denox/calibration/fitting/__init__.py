"""Fit a fleet's parameters to lab samples and field readings. See docs/guide/fit.md."""

from denox.calibration.fitting.fit import fit

__all__ = ["fit"]
