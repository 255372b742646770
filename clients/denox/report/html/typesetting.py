"""Keeps dates and figures whole, and names that run from right to left apart from their neighbours.

Names and dates also come inside the sentences of the services, so this works on the finished page.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from google.protobuf.message import Message
from markupsafe import Markup, escape

from denox.report.view.words import printable

_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
_RIGHT_TO_LEFT = re.compile(f"{_LETTER}+(?: {_LETTER}+)*")
_UNBROKEN = re.compile(r"\d{4}-\d\d-\d\d|[-+\u2212]\$[\d,.]*\d|(?<![\w#])\d[\d,.]* (?:%|m³)")
# All text is escaped, so each < begins a tag. A cell of figures never wraps, and needs no help.
_PARTS = re.compile(r'(<svg.*?</svg>|<td data-label="[^"]*">[^<]*|<[^>]*>)', re.DOTALL)
_TEXT = re.compile(r"(?<=>)[^<]+")
# By width in ems. They are those of a wide font, so that text fits in any of the usual ones.
_EMS = {0.35: " ijlI.,:;'!|/", 0.43: "frt()-", 0.76: "ABCDEFGHJKLNOPQRSTUVXYZ", 1.0: "mwMW%@"}
_EMS_OF = {character: ems for ems, characters in _EMS.items() for character in characters}


def typeset(page: Markup, fleet: Message) -> Markup:
    parts = _PARTS.split(page)
    parts[::2] = (_UNBROKEN.sub(r'<span class="whole">\g<0></span>', text) for text in parts[::2])
    if _RIGHT_TO_LEFT.search(page):
        names = {str(escape(printable(s))) for s in _strings(fleet) if _RIGHT_TO_LEFT.search(s)}
        known = map(re.escape, sorted(names, key=len, reverse=True))
        name = re.compile("|".join([*known, _RIGHT_TO_LEFT.pattern]))
        parts = [_isolated(part, name) for part in parts]
    return Markup("".join(parts))


def _isolated(part: str, name: re.Pattern[str]) -> str:
    """SVG has no element for this, so it gets Unicode's own marks."""
    form = "\u2068\\g<0>\u2069" if part.startswith("<svg") else r"<bdi>\g<0></bdi>"
    return _TEXT.sub(lambda text: name.sub(form, text[0]), f">{part}")[1:]


def _strings(message: Message) -> Iterator[str]:
    for field, value in message.ListFields():
        for each in value if field.is_repeated else [value]:
            if isinstance(each, Message):
                yield from _strings(each)
            elif isinstance(each, str):
                yield each


@lru_cache(maxsize=4096)
def text_width(words: str, size: float = 11.5, *, bold: bool = False) -> float:
    """An estimate in pixels. The default size is that of the text in charts."""
    ems = sum(_EMS_OF.get(each, 0.65 if ord(each) < 0x2000 else 1.0) for each in words)
    return ems * size * (1.1 if bold else 1)
