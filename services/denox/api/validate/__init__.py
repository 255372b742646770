"""What every service asks of its input. Each check raises InvalidRequestError, or returns."""

from denox.api.validate.requests import (
    check_evaluate,
    check_score,
    check_search,
    check_simulate,
    check_solve,
)

__all__ = ["check_evaluate", "check_score", "check_search", "check_simulate", "check_solve"]
