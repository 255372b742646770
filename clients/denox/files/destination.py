"""Putting a set of files into a folder, or into folders within it: all of them or none."""

import contextlib
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from denox.files.decode import read_bytes
from denox.files.faults import Fault, FleetFileError, Location, UnreadableError, quoted
from denox.files.schema import SCHEMAS

_WITH_FORCE = "with --force (overwrite=True in Python)"


def file_form(path: str | os.PathLike[str]) -> str | None:
    """The ending, .xlsx or .json, if the name is that of a fleet in one file."""
    ending = Path(path).suffix.lower()
    is_folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir may raise)
    return ending if ending in (".xlsx", ".json") and not is_folder else None


def check_destination(
    path: str | os.PathLike[str], overwrite: bool = False, *, family: str | None = None
) -> None:
    """Raise the FleetFileError that write_fleet would, so that a long solve is not wasted.

    With `family`, that of write_fleets.
    """
    try:
        if not file_form(path):
            obstacle = _obstacle(Path(path), overwrite, family)
        elif family is None:
            check_file(path, overwrite)
            obstacle = _sheets_at_risk(Path(path))
        else:
            obstacle = "Several plans need a folder, not one file."
    except OSError as error:
        obstacle = f"It cannot be written: {error.strerror}."
    if obstacle:
        raise FleetFileError([Fault(Location(str(path)), obstacle)])


def write_files(
    folder: Path, files: Mapping[str, bytes], overwrite: bool, family: str | None = None
) -> None:
    check_destination(folder, overwrite, family=family)
    exists = folder.is_dir()
    folder.parent.mkdir(parents=True, exist_ok=True)
    # On the destination's own file system, where a rename is atomic.
    staging = _scratch_folder(folder if exists else folder.parent, "new")
    try:
        for name, data in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            _write_new(staging / name, data)
        if exists:
            _swap_in(staging, folder, list(files), _fleet_files(folder, family))
        else:
            staging.rename(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def check_file(path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Raise the FleetFileError that write_file would."""
    file, obstacle = Path(path), None
    try:
        if _exists(file) and not file.is_file():
            obstacle = "It is not a plain file."
        elif _exists(file) and not overwrite:
            obstacle = f"It exists already. Name another file, or replace it {_WITH_FORCE}."
        else:
            _scratch_folder(file.resolve().parent, "probe").rmdir()
    except OSError as error:
        obstacle = f"It cannot be written: {error.strerror}."
    if obstacle:
        raise FleetFileError([Fault(Location(str(path)), obstacle)])


def write_file(path: str | os.PathLike[str], data: bytes, overwrite: bool = False) -> None:
    """Write the whole file, or leave what was there."""
    check_file(path, overwrite)
    file = Path(path).resolve()  # a link stays a link
    staging = _scratch_folder(file.parent, "new")
    try:
        _write_new(staging / file.name, data)
        with contextlib.suppress(OSError):
            shutil.copymode(file, staging / file.name)
        (staging / file.name).replace(file)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _sheets_at_risk(file: Path) -> str | None:
    if file_form(file) != ".xlsx" or not file.exists():
        return None
    from denox.files.workbook import other_sheets

    try:
        titles = other_sheets(file.name, read_bytes(file))
    except UnreadableError:
        return "It cannot be read, so what it holds would be lost. Name another file."
    return f"Its sheet {quoted(titles[0])} would be lost. Name another file." if titles else None


def _write_new(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _obstacle(folder: Path, overwrite: bool, family: str | None) -> str | None:
    nearest = next(path for path in (folder, *folder.parents) if _exists(path))
    if not nearest.is_dir():
        return f"{'It' if nearest == folder else nearest} is not a folder."
    for name in _members(folder, family):
        if (folder / name).is_symlink() or not (folder / name).is_dir():
            return f"It holds {name}, which is not a folder."
    taken = _fleet_files(folder, family)
    if folders := [name for name in taken if (folder / name).is_dir()]:
        return f"It holds a folder named {folders[0]}."
    if taken and not overwrite:
        *first, last = dict.fromkeys(Path(name).parts[0] for name in taken)
        held = ", ".join([*first, last]) if len(first) < len(SCHEMAS) else f"{first[0]} to {last}"
        return f"It already holds {held}. Name another folder, or replace them {_WITH_FORCE}."
    _scratch_folder(nearest, "probe").rmdir()  # permissions alone do not tell
    return None


def _members(folder: Path, family: str | None) -> list[str]:
    if family is None or not folder.is_dir():
        return []
    return sorted(path.name for path in folder.iterdir() if re.fullmatch(family, path.name))


def _fleet_files(folder: Path, family: str | None) -> list[str]:
    """Those that are there now, and would have to go."""
    places = [""] if family is None else [f"{name}/" for name in _members(folder, family)]
    return _present(folder, (place + schema.file for place in places for schema in SCHEMAS))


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


def _swap_in(staging: Path, folder: Path, names: list[str], old: list[str]) -> None:
    """All old files leave before a new one enters, so even a kill leaves no readable mixture."""
    backup = _scratch_folder(folder, "old")
    try:
        for name in old:
            with contextlib.suppress(OSError):
                shutil.copymode(folder / name, staging / name)
            _move(name, folder, backup)
        for name in names:
            _move(name, staging, folder)
    except BaseException:
        for name in names:
            if not (staging / name).exists():
                (folder / name).unlink()
        for name in _present(backup, old):
            _move(name, backup, folder)
        shutil.rmtree(backup)
        raise
    finally:
        for inner in {Path(name).parent for name in (*old, *names)} - {Path()}:
            with contextlib.suppress(OSError):  # it goes only if it is empty
                (folder / inner).rmdir()
    shutil.rmtree(backup, ignore_errors=True)


def _move(name: str, source: Path, target: Path) -> None:
    (target / name).parent.mkdir(exist_ok=True)
    (source / name).rename(target / name)
