"""Tell a second spelling of a name from another name."""

import re

# Numbers, and words of one letter, are what tells "Type A" from "Type B".
_MARKS = re.compile(r"\d|(?<![^\s_-])[^\W\d_](?![^\s_-])")


def folded(name: str) -> str:
    return "".join(name.casefold().split())


def is_misspelt(name: str, meant: str, is_alone: bool) -> bool:
    """Case and spacing always count. A slip of the finger counts if no other plant has it too."""
    typed, wanted = folded(name), folded(meant)
    if typed == wanted or not is_alone:
        return typed == wanted
    if _MARKS.findall(name.casefold()) != _MARKS.findall(meant.casefold()):
        return False
    from difflib import SequenceMatcher  # imported here so that most fleets never load it

    return sorted(typed) == sorted(wanted) or SequenceMatcher(None, typed, wanted).ratio() > 0.85
