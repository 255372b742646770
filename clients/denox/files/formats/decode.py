"""From a file's bytes to its text. A code page is never chosen without a warning."""

import codecs
import re
from collections.abc import Iterable

from denox.files.errors import FileFindings, Location, UnreadableError, quoted

_MARKS = (  # UTF-32 comes first, because its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MEND = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1257)]
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_WORDS_SHOWN = 3
_SAMPLE_BYTES = 2**16
_DOS_END_OF_FILE = "\x1a"


def likely_code_page(files: Iterable[bytes]) -> str:
    """One for the whole fleet, so that a name is the same in each file."""
    legacy = [data for data in files if _is_legacy(data)]
    if not legacy:
        return _CODE_PAGES[0]
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    words = (word for data in legacy for word in _FOREIGN_WORD.findall(data[:_SAMPLE_BYTES]))
    matches = from_bytes(b" ".join(dict.fromkeys(words)), cp_isolation=_CODE_PAGES)
    chaos = {page: match.chaos for match in matches for page in match.could_be_from_charset}
    # A few names tell little, so the commonest page wins a tie.
    return min(_CODE_PAGES, key=lambda page: chaos.get(page, 1.0))


def warn_of_code_page(file: str, data: bytes, page: str, findings: FileFindings) -> None:
    if _is_legacy(data):
        words = list(dict.fromkeys(_FOREIGN_WORD.findall(data)))[:_WORDS_SHOWN]
        shown = " or ".join(quoted(word.decode(page, "replace")) for word in words)
        description = f"It is not UTF-8, and was read as {page}. If {shown} is wrong, give "
        findings.warn(Location(file), description + "--encoding, such as cp1250 or gbk.")


def refuse_mixture(file: str, data: bytes) -> None:
    """A code page would garble the part that is UTF-8, while the warning's words looked right."""
    for word in _FOREIGN_WORD.finditer(data) if _is_legacy(data) else ():
        text = word[0].decode(errors="replace")
        if "\ufffd" not in text:
            row = len(data[: word.end()].splitlines())
            description = f"{quoted(text)} is UTF-8, but other text in the file is not. {_MEND}"
            raise UnreadableError(file, f"{description} Or give --encoding.", row)


def _is_legacy(data: bytes) -> bool:
    if _encoding(data) != "utf-8" or data.startswith(codecs.BOM_UTF8):
        return False
    try:
        data.decode()
    except UnicodeDecodeError:
        return True
    return False


def decode(file: str, data: bytes, code_page: str) -> str:
    """The text of a file, or UnreadableError. `code_page` counts only if it is not Unicode."""
    if data.startswith(_WORKBOOK_MARKS):
        raise UnreadableError(file, f"It is a workbook or an archive, not text. {_MEND}")
    encoding = code_page if _is_legacy(data) else _encoding(data)
    try:
        text = data.decode(encoding)
        text.encode()  # some codecs let half a surrogate pair through
    except UnicodeDecodeError as error:
        before = data[: error.start].decode("latin-1" if encoding == code_page else encoding)
        row = len(f"{before}.".splitlines())  # the dot stands for the byte at fault
        mend = f"{_MEND} Or name its code page with --encoding." if _is_legacy(data) else _MEND
        description = f"Byte 0x{data[error.start]:02X} is not {encoding.upper()} text. {mend}"
        raise UnreadableError(file, description, row) from error
    except (LookupError, ValueError) as error:
        description = f"It cannot be read with --encoding {quoted(encoding)}. Try cp1252."
        raise UnreadableError(file, description) from error
    if "\0" in text:
        raise UnreadableError(file, f"It holds zero bytes, so it is not text. {_MEND}")
    return text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # A header begins in ASCII, so a zero among its first two bytes shows UTF-16 with no mark.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
