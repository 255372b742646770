"""Put several files into a folder or its subfolders, either all of them or none."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path


def put(folder: Path, files: Mapping[str, bytes], old: list[str]) -> None:
    """Remove the `old` files from the folder, and add the new ones."""
    is_there = folder.is_dir()
    folder.parent.mkdir(parents=True, exist_ok=True)
    # Stage them on the destination's own file system, where a rename is atomic.
    staging = scratch_folder(folder if is_there else folder.parent, "new")
    try:
        for name, data in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            write_new(staging / name, data)
        if is_there:
            _swap_in(staging, folder, list(files), old)
        else:
            staging.rename(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def write_new(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def exists(path: Path) -> bool:
    """Like Path.exists, but a broken link exists, and an error is raised instead of ignored."""
    try:
        path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


def present(folder: Path, names: Iterable[str]) -> list[str]:
    return [name for name in names if exists(folder / name)]


def scratch_folder(parent: Path, purpose: str) -> Path:
    # mkdtemp is not used, because the user's folder would end up with its private permissions.
    path = parent / f".denox-{purpose}-{os.urandom(6).hex()}"
    path.mkdir()
    return path


def _swap_in(staging: Path, folder: Path, names: list[str], old: list[str]) -> None:
    """Move all old files out before any new one in, so that a crash never mixes two fleets."""
    backup = scratch_folder(folder, "old")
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
        for name in present(backup, old):
            _move(name, backup, folder)
        shutil.rmtree(backup)
        raise
    finally:
        for inner in {Path(name).parent for name in (*old, *names)} - {Path()}:
            with contextlib.suppress(OSError):  # rmdir removes only an empty folder
                (folder / inner).rmdir()
    shutil.rmtree(backup, ignore_errors=True)


def _move(name: str, source: Path, target: Path) -> None:
    (target / name).parent.mkdir(exist_ok=True)
    (source / name).rename(target / name)
