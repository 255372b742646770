"""Reads the files that hold keys and tokens, without ever quoting them."""

from pathlib import Path

_MOST_BYTES = 2**20


class SecurityError(Exception):
    """A security setting cannot be used. The message contains no secret."""


def read_secret_file(path: Path, option: str) -> bytes:
    """Errors name the option and not the path, since a user may have given the secret as a path."""
    try:
        if not path.is_file():
            raise SecurityError(f"{option} must name a file, and there is none at that path")
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise SecurityError(f"cannot read the file of {option}: {error.strerror}") from None
    if len(content) > _MOST_BYTES:
        raise SecurityError(f"the file of {option} is larger than {_MOST_BYTES:,} bytes")
    return content
