"""From a file's bytes to its text. An encoding is recognised or refused, never guessed."""

import codecs
from pathlib import Path

from denox.files.faults import UnreadableError

MAX_FILE_BYTES = 16 * 2**20

_MARKS = (  # UTF-32 comes first, because its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MEND = 'Save it as "CSV UTF-8".'
_DOS_END_OF_FILE = "\x1a"


def read_text(path: Path) -> str:
    """The text of a file, or UnreadableError."""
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
    return _decode(path.name, data)


def _missing(path: Path) -> str:
    for other in path.parent.iterdir():
        if other.name.casefold().startswith(f"{path.stem}."):
            return f"It is missing from {path.parent}, which has {other.name} instead."
    return f"It is missing from {path.parent}."


def _decode(file: str, data: bytes) -> str:
    if data.startswith(_WORKBOOK_MARKS):
        raise UnreadableError(file, f"It is a workbook or an archive, not text. {_MEND}")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = len((data[: error.start].decode(encoding) + ".").splitlines())
        description = f"Byte 0x{data[error.start]:02X} is not {encoding.upper()} text. {_MEND}"
        raise UnreadableError(file, description, row) from error
    if "\0" in text:
        raise UnreadableError(file, f"It holds zero bytes, so it is not text. {_MEND}")
    return text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # A header begins in ASCII, so a zero among its first two bytes shows UTF-16 with no mark.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
