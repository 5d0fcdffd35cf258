"""Names as ASP terms."""

import re

_CONSTANT = re.compile(r"(?!not$)[a-z][A-Za-z0-9_]*")


def term(text: str) -> str:
    """The text as a constant where it is a plain word, else as a string, so that it is never code."""
    if _CONSTANT.fullmatch(text):
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return '"' + re.sub(r"[\x00-\x1f]", " ", escaped) + '"'
