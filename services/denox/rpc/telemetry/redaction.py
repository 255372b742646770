"""Keeps the password of a database URL out of text that people will read."""

import re

# It matches up to the last @, because people forget to escape those in a password.
_IN_AUTHORITY = re.compile(r"(://[^\s:/]*:)\S*@")
_IN_QUERY = re.compile(r"(password=)[^\s&]+", re.IGNORECASE)


def without_passwords(text: str) -> str:
    return _IN_QUERY.sub(r"\1***", _IN_AUTHORITY.sub(r"\1***@", text))
