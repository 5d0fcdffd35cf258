"""How the fields of an entry stand in the cells of a table."""

import re

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def to_cell(value: object) -> str | int:
    """A list becomes `amy; bob`, and a mapping `lab-1: -1; lab-2: 4`."""
    if isinstance(value, dict):
        return "; ".join(f"{_escaped(key)}: {item}" for key, item in value.items())
    if isinstance(value, list):
        return "; ".join(map(_escaped, value))
    return value if isinstance(value, int) else str(value)


def _escaped(item: object) -> str:
    return "..".join(map(str, item)) if isinstance(item, list) else re.sub(r"([\\;])", r"\\\1", str(item))


def guarded(cell: str | int) -> str | int:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
