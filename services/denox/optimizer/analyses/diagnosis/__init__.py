"""Why a fleet has no plan, and the smallest changes that give one."""

from denox.optimizer.analyses.diagnosis.diagnose import diagnose

__all__ = ["diagnose"]
