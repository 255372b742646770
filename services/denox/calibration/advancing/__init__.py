"""Roll a fleet forward to a later date. See docs/guide/advance.md."""

from denox.calibration.advancing.advance import advance

__all__ = ["advance"]
