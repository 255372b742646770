"""Decode a file's bytes to text. A guessed code page always comes with a warning."""

import codecs
import re
from collections.abc import Iterable

from denox.files.errors import ErrorLog, Location, UnreadableError, quoted

_MARKS = (  # byte-order marks: UTF-32 comes first, as its little-endian one begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FIX = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1257)]
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_WORDS_SHOWN = 3
_SAMPLE_BYTES = 2**16
_DOS_END_OF_FILE = "\x1a"


def likely_code_page(files: Iterable[bytes]) -> str:
    """Guess one code page for all files, so that a name decodes the same in each."""
    legacy = [data for data in files if _is_legacy(data)]
    if not legacy:
        return _CODE_PAGES[0]
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    words = (word for data in legacy for word in _FOREIGN_WORD.findall(data[:_SAMPLE_BYTES]))
    matches = from_bytes(b" ".join(dict.fromkeys(words)), cp_isolation=_CODE_PAGES)
    chaos = {page: match.chaos for match in matches for page in match.could_be_from_charset}
    # A few names are little evidence, so a tie goes to the most common code page.
    return min(_CODE_PAGES, key=lambda page: chaos.get(page, 1.0))


def warn_of_code_page(file: str, data: bytes, page: str, log: ErrorLog) -> None:
    if _is_legacy(data):
        words = list(dict.fromkeys(_FOREIGN_WORD.findall(data)))[:_WORDS_SHOWN]
        shown = " or ".join(quoted(word.decode(page, "replace")) for word in words)
        description = f"It is not UTF-8, and was read as {page}. If {shown} is wrong, give "
        log.warn(Location(file), description + "--encoding, such as cp1250 or gbk.")


def refuse_mixture(file: str, data: bytes) -> None:
    """Refuse a file that mixes UTF-8 with a code page.

    Reading it by the code page would garble the UTF-8 part, even if the words that the warning
    shows look right.
    """
    for word in _FOREIGN_WORD.finditer(data) if _is_legacy(data) else ():
        text = word[0].decode(errors="replace")
        if "\ufffd" not in text:
            row = len(data[: word.end()].splitlines())
            description = f"{quoted(text)} is UTF-8, but other text in the file is not. {_FIX}"
            raise UnreadableError(file, f"{description} Or give --encoding.", row)


def _is_legacy(data: bytes) -> bool:
    """Whether the data is not Unicode, and so needs a code page."""
    if _encoding(data) != "utf-8" or data.startswith(codecs.BOM_UTF8):
        return False
    try:
        data.decode()
    except UnicodeDecodeError:
        return True
    return False


def decode(file: str, data: bytes, code_page: str) -> str:
    """Return a file's text, or raise UnreadableError. `code_page` applies if it is not Unicode."""
    if data.startswith(_WORKBOOK_MARKS):
        raise UnreadableError(file, f"It is a workbook or an archive, not text. {_FIX}")
    encoding = code_page if _is_legacy(data) else _encoding(data)
    try:
        text = data.decode(encoding)
        text.encode()  # some codecs let half a surrogate pair through
    except UnicodeDecodeError as error:
        before = data[: error.start].decode("latin-1" if encoding == code_page else encoding)
        row = len(f"{before}.".splitlines())  # the dot stands in for the invalid byte
        fix = f"{_FIX} Or name its code page with --encoding." if _is_legacy(data) else _FIX
        description = f"Byte 0x{data[error.start]:02X} is not {encoding.upper()} text. {fix}"
        raise UnreadableError(file, description, row) from error
    except (LookupError, ValueError) as error:
        description = f"It cannot be read with --encoding {quoted(encoding)}. Try cp1252."
        raise UnreadableError(file, description) from error
    if "\0" in text:
        raise UnreadableError(file, f"It holds zero bytes, so it is not text. {_FIX}")
    return text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # A header begins in ASCII, so a zero among its first two bytes shows UTF-16 with no mark.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
