"""Whoever runs a solve: what it may tell the solve, and what it wants to hear."""

from denox.v1.solve_pb2 import SolveProgress


class SolveCallback:
    """As it stands, it never stops a solve and hears nothing. Any thread may call its methods."""

    # Whether to wait for a simulator or generator that is down, instead of failing.
    patient = False
    # Whether `report` is called.
    wants_reports = False
    # Whether reports have the plan itself. Each better one then costs a call to the simulator.
    wants_plans = True

    def stopped(self) -> bool:
        """True ends the solve as its time limit would, with the best plan so far."""
        return False

    def report(self, progress: SolveProgress) -> None:
        """Of the solve under way. The plan is set only when it has changed."""

    def waiting(self, reason: str) -> None:
        """Why the solve cannot go on; empty once it can."""
