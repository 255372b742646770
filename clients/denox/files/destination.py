"""Putting a set of files into a folder: all of them or none."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from denox.files.faults import Fault, FleetFileError, Location
from denox.files.schema import SCHEMAS


def check_destination(path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Raise the FleetFileError that write_fleet would, so that a long solve is not wasted."""
    try:
        obstacle = _obstacle(Path(path), [schema.file for schema in SCHEMAS], overwrite)
    except OSError as error:
        obstacle = f"It cannot be written: {error.strerror}."
    if obstacle:
        raise FleetFileError([Fault(Location(str(path)), obstacle)])


def write_files(folder: Path, files: Mapping[str, bytes], overwrite: bool) -> None:
    check_destination(folder, overwrite)
    exists = folder.is_dir()
    folder.parent.mkdir(parents=True, exist_ok=True)
    # On the destination's own file system, where a rename is atomic.
    staging = _scratch_folder(folder if exists else folder.parent, "new")
    try:
        for name, data in files.items():
            with (staging / name).open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        if exists:
            _swap_in(staging, folder, list(files))
        else:
            staging.rename(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _obstacle(folder: Path, names: list[str], overwrite: bool) -> str | None:
    nearest = next(path for path in (folder, *folder.parents) if _exists(path))
    if not nearest.is_dir():
        return f"{'It' if nearest == folder else nearest} is not a folder."
    taken = _present(folder, names)
    if folders := [name for name in taken if (folder / name).is_dir()]:
        return f"It holds a folder named {folders[0]}."
    if taken and not overwrite:
        return (
            f"It already holds {', '.join(taken)}. Name another folder, or replace them with "
            "--force (overwrite=True in Python)."
        )
    _scratch_folder(nearest, "probe").rmdir()  # permissions alone do not tell
    return None


def _exists(path: Path) -> bool:
    """Counts a broken link, and raises where the answer cannot be known."""
    try:
        path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


def _present(folder: Path, names: Iterable[str]) -> list[str]:
    return [name for name in names if _exists(folder / name)]


def _scratch_folder(parent: Path, purpose: str) -> Path:
    # Not mkdtemp, whose private mode would become that of the user's folder.
    path = parent / f".denox-{purpose}-{os.urandom(6).hex()}"
    path.mkdir()
    return path


def _swap_in(staging: Path, folder: Path, names: list[str]) -> None:
    """All old files leave before a new one enters, so even a kill leaves no readable mixture."""
    old = _present(folder, names)
    backup = _scratch_folder(folder, "old")
    try:
        for name in old:
            with contextlib.suppress(OSError):
                shutil.copymode(folder / name, staging / name)
            (folder / name).rename(backup / name)
        for name in names:
            (staging / name).rename(folder / name)
    except BaseException:
        for name in names:
            if not (staging / name).exists():
                (folder / name).unlink()
        for name in _present(backup, old):
            (backup / name).rename(folder / name)
        backup.rmdir()
        raise
    shutil.rmtree(backup, ignore_errors=True)
