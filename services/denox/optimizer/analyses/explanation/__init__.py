"""Why the best plan is the plan."""

from denox.optimizer.analyses.explanation.explain import explain

__all__ = ["explain"]
