"""Why a fleet has no plan, and the smallest changes that give one."""

from denox.optimizer.analyses.diagnosis.diagnose import add_diagnosis

__all__ = ["add_diagnosis"]
