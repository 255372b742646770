"""Why the best plan is the best: sensitivity analysis by solving variants of the fleet.

See docs/guide/explain.md.
"""

from denox.optimizer.analyses.explanation.explain import explain

__all__ = ["explain"]
