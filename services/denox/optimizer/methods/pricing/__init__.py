"""Branch-and-price, with column enumeration to close the gap before it branches."""

from denox.optimizer.methods.pricing.parts import solve

__all__ = ["solve"]
