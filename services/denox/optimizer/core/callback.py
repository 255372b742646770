"""How whoever runs a solve can stop it and hear of its progress."""

from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveProgress


class SolveCallback:
    """This base class never stops a solve and ignores reports. Any thread may call its methods."""

    # Whether to wait for a simulator or generator that is down, instead of failing.
    waits_for_services = False
    # Whether `report` is called.
    wants_reports = False
    # Whether reports include the plan itself. Each better plan then costs a call to the simulator.
    wants_plans = True

    def stopped(self) -> bool:
        """Return True to end the solve as its time limit would, with the best plan so far."""
        return False

    def report(self, progress: SolveProgress) -> None:
        """Receive the progress of the running solve. Its plan is set only when it has changed."""

    def scored_current_plan(self, plan: Plan) -> None:
        """Receive the plan that the fleet came with, before any solve begins."""

    def waiting(self, reason: str) -> None:
        """Receive the reason why the solve cannot go on, or an empty string once it can."""
