"""The errors that a store raises. No message contains a secret."""


class StoreError(Exception):
    """The store cannot be used, and waiting will not help."""


class StoreDownError(Exception):
    """The store does not answer at the moment. A write that raised this may have committed."""


class NoSuchJobError(Exception):
    """The caller has no job with this id."""


class RequestIdTakenError(Exception):
    """The caller has already used this request id for a different request."""


class QueueFullError(Exception):
    """The queue has reached its limit."""


class NotEndedError(Exception):
    """The job cannot be deleted, because it is still queued or running."""
