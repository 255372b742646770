"""Check where a fleet or a set of fleets may be written, and find the files that it replaces.

A set is the several fleets that one command writes, such as the points of a Pareto front. Its
members are folders or single files, whose names match `name_pattern`.
"""

import contextlib
import re
import shutil
from collections.abc import Mapping
from pathlib import Path

from denox.files.errors import Fault, FleetFileError, Location, UnreadableError, quoted
from denox.files.formats.paths import StrPath, file_form, in_any_case, read_bytes
from denox.files.read.table_discovery import is_users_file
from denox.files.schema.tables import REQUIRED_SCHEMAS, SCHEMAS
from denox.files.write.staging import exists, present, put, scratch_folder, write_new

_WITH_FORCE = "with --force (overwrite=True in Python)"


def check_destination(
    path: StrPath, overwrite: bool = False, *, name_pattern: str | None = None
) -> None:
    """Raise the FleetFileError that write_fleet would, so that a long solve is not wasted.

    With `name_pattern`, raise the one that write_fleets would.
    """
    try:
        if not file_form(path):
            obstacle = _obstacle(Path(path), overwrite, name_pattern)
        elif name_pattern is None:
            check_file(path, overwrite)
            obstacle = _sheets_at_risk(Path(path))
        else:
            _check_members(Path(path), overwrite, name_pattern)
            obstacle = None
    except OSError as error:
        obstacle = f"It cannot be written: {error.strerror}."
    if obstacle:
        raise FleetFileError([Fault(Location(str(path)), obstacle)])


def write_files(
    folder: Path, files: Mapping[str, bytes], overwrite: bool, name_pattern: str | None = None
) -> None:
    check_destination(folder, overwrite, name_pattern=name_pattern)
    old = _fleet_files(folder, name_pattern)
    for name in files:
        file = in_any_case(folder / name)
        if exists(file) and file.relative_to(folder).as_posix() not in old:
            obstacle = f"Its {name} is no table of a fleet, and would be lost. Name another folder."
            raise FleetFileError([Fault(Location(str(folder)), obstacle)])
    put(folder, files, old)


def member_file(path: StrPath, name: str) -> Path:
    """Return the file of a set's member: plans.xlsx and point-01 give plans-point-01.xlsx."""
    return Path(path).with_stem(f"{Path(path).stem}-{name}")


def write_members(
    path: Path, files: Mapping[str, bytes], overwrite: bool, name_pattern: str
) -> None:
    check_destination(path, overwrite, name_pattern=name_pattern)
    named = {member_file(path, name).name: data for name, data in files.items()}
    put(path.parent, named, _member_files(path, name_pattern))


def _member_files(path: Path, name_pattern: str) -> list[str]:
    return _members(
        path.parent, f"{re.escape(path.stem)}-(?:{name_pattern}){re.escape(path.suffix)}"
    )


def _check_members(path: Path, overwrite: bool, name_pattern: str) -> None:
    for name in _member_files(path, name_pattern):
        check_destination(path.with_name(name), overwrite)
        check_file(path.with_name(name), overwrite)  # this one also refuses a folder
    scratch_folder(path.parent, "probe").rmdir()


def check_file(path: StrPath, overwrite: bool = False) -> None:
    """Raise the FleetFileError that write_file would."""
    file, obstacle = Path(path), None
    try:
        if exists(file) and not file.is_file():
            obstacle = "It is not a plain file."
        elif exists(file) and not overwrite:
            obstacle = f"It exists already. Name another file, or replace it {_WITH_FORCE}."
        else:
            scratch_folder(file.resolve().parent, "probe").rmdir()
    except OSError as error:
        obstacle = f"It cannot be written: {error.strerror}."
    if obstacle:
        raise FleetFileError([Fault(Location(str(path)), obstacle)])


def write_file(path: StrPath, data: bytes, overwrite: bool = False) -> None:
    """Write the whole file. If that fails, the old file stays as it was."""
    check_file(path, overwrite)
    file = Path(path).resolve()  # replace a symbolic link's target, not the link
    staging = scratch_folder(file.parent, "new")
    try:
        write_new(staging / file.name, data)
        with contextlib.suppress(OSError):
            shutil.copymode(file, staging / file.name)
        (staging / file.name).replace(file)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _sheets_at_risk(file: Path) -> str | None:
    """Return why replacing this workbook would lose sheets of the user's own, if it would."""
    if file_form(file) != ".xlsx" or not file.exists():
        return None
    from denox.files.formats.workbook import open_workbook
    from denox.files.read.sheets import users_sheets

    try:
        with open_workbook(file.name, read_bytes(file)) as book:
            titles = users_sheets(book)
    except UnreadableError:
        return "It cannot be read, so what it holds would be lost. Name another file."
    return f"Its sheet {quoted(titles[0])} would be lost. Name another file." if titles else None


def _obstacle(folder: Path, overwrite: bool, name_pattern: str | None) -> str | None:
    """Return why the folder cannot take the fleet, or None if it can."""
    nearest = next(path for path in (folder, *folder.parents) if exists(path))
    if not nearest.is_dir():
        return f"{'It' if nearest == folder else nearest} is not a folder."
    for name in _members(folder, name_pattern):
        if (folder / name).is_symlink() or not (folder / name).is_dir():
            return f"It holds {name}, which is not a folder."
    taken = _fleet_files(folder, name_pattern)
    if folders := [name for name in taken if (folder / name).is_dir()]:
        return f"It holds a folder named {folders[0]}."
    if taken and not overwrite:
        *first, last = dict.fromkeys(Path(name).parts[0] for name in taken)
        is_short = name_pattern is None or len(first) < len(REQUIRED_SCHEMAS)
        held = ", ".join([*first, last]) if is_short else f"{first[0]} to {last}"
        return f"It already holds {held}. Name another folder, or replace them {_WITH_FORCE}."
    scratch_folder(nearest, "probe").rmdir()  # only trying shows whether it is writable
    return None


def _members(folder: Path, name_pattern: str | None) -> list[str]:
    if name_pattern is None or not folder.is_dir():
        return []
    return sorted(path.name for path in folder.iterdir() if re.fullmatch(name_pattern, path.name))


def _fleet_files(folder: Path, name_pattern: str | None) -> list[str]:
    """List the fleet files in the folder or its members, which writing would replace."""
    places = (
        [""] if name_pattern is None else [f"{name}/" for name in _members(folder, name_pattern)]
    )
    files = ((p, s, in_any_case(folder / p / s.file)) for p in places for s in SCHEMAS)
    return present(folder, (p + file.name for p, s, file in files if not is_users_file(file, s)))
