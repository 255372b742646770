"""Schedule generation and optimization (chapter 3): score every schedule, then choose."""

from denox.optimizer.methods.sgo.method import check_reach, solve

__all__ = ["check_reach", "solve"]
