"""Names that every reader of LP and MPS files accepts."""

import re
from collections.abc import Sequence

_LONGEST = 80
# Readers of LP files take these for a number or a keyword, and CBC's also for an exponent.
_MISREAD = re.compile(
    r"[0-9_]|e[0-9]*$|inf|nan|(min|max)(imi[sz]e|imum)?$|(st|subject|such|free|end|obj|rhs)$"
    r"|(bound|general|gen|integer|semi)s?$|bin(ary|aries)?$|sos[12]?$",
    re.IGNORECASE,
)


def portable(names: Sequence[str], letter: str) -> list[str]:
    """Make the names unique, and of ASCII letters, digits and underscores only.

    An empty name becomes `letter` followed by its index.
    """
    taken: dict[str, None] = {}
    for index, given in enumerate(names):
        name = re.sub(r"\W", "_", given, flags=re.ASCII)[:_LONGEST] or f"{letter}{index}"
        if _MISREAD.match(name):
            name = f"{letter}_{name}"
        while name in taken:
            name = f"{name}_{index}"
        taken[name] = None
    return list(taken)
