"""What can be wrong with a store. No message holds a secret."""


class StoreError(Exception):
    """A store that waiting will not mend."""


class StoreDownError(Exception):
    """A store that does not answer now. A write that raised this may have been made."""
