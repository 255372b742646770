"""Why a report cannot be made."""


class NoPlanError(ValueError):
    """A solve found no plan, and the report would have nothing to show."""
