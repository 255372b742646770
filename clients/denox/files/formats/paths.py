"""Find a fleet's files on disk, and read their bytes."""

import contextlib
import os
from pathlib import Path

from denox.files.errors import UnreadableError

StrPath = str | os.PathLike[str]

MAX_FILE_BYTES = 16 * 2**20


def file_form(path: StrPath) -> str | None:
    """Return ".xlsx" or ".json" if the path names a fleet in one file, or None for a folder."""
    ending = Path(path).suffix.lower()
    is_folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir may raise)
    return ending if ending in (".xlsx", ".json") and not is_folder else None


def read_bytes(path: Path) -> bytes:
    """Return the content of a file, or raise UnreadableError."""
    try:
        if not path.is_file():  # opening a pipe would block
            raise UnreadableError(
                path.name, "It is not a file." if path.exists() else _missing(path)
            )
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise UnreadableError(path.name, f"It cannot be read: {error.strerror}.") from error
    if len(data) > MAX_FILE_BYTES:
        raise UnreadableError(path.name, f"It is over the limit of {MAX_FILE_BYTES >> 20} MiB.")
    return data


def in_any_case(path: Path) -> Path:
    """Find the file whatever its letter case, as Windows does, unless several names match."""
    with contextlib.suppress(OSError):
        if not path.exists():
            alike = [p for p in path.parent.iterdir() if p.name.lower() == path.name.lower()]
            return alike[0] if len(alike) == 1 else path
    return path


def _missing(path: Path) -> str:
    if not path.parent.is_dir():
        return f"There is no folder {path.parent}."
    for other in path.parent.iterdir():
        if other.name.casefold().startswith(f"{path.stem}."):
            return f"It is missing from {path.parent}, which has {other.name} instead."
    return f"It is missing from {path.parent}."
