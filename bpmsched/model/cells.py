"""How lists and mappings stand in the cells of a table."""

import re

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_ITEM = re.compile(r"(?:\\[\\;]|[^;])+")


def to_cell(value: object) -> str | int:
    """A list becomes `amy; bob`, and a mapping `lab-1: -1; lab-2: 4`."""
    if isinstance(value, dict):
        return "; ".join(
            f"{_escaped(key)}: " + _escaped(item).replace(":", r"\:") for key, item in value.items()
        )
    if isinstance(value, list):
        return "; ".join(map(_escaped, value))
    return value if isinstance(value, int) else str(value)


def items_of(cell: str) -> list[str]:
    return [_unescaped(item) for item in _ITEM.findall(cell) if item.strip()]


def pairs_of(cell: str) -> list[tuple[str, str]]:
    """An item without a colon or an equals sign has the empty name."""
    pairs = []
    for item in filter(str.strip, _ITEM.findall(cell)):
        found = re.fullmatch(r"(.*)(?<!\\):(.*)", item, re.DOTALL) or re.fullmatch(
            r"(?:(.*)=)?(.*)", item, re.DOTALL
        )
        if found:
            pairs.append((_unescaped(found[1] or ""), _unescaped(found[2].replace(r"\:", ":"))))
    return pairs


def _escaped(item: object) -> str:
    return "..".join(map(str, item)) if isinstance(item, list) else re.sub(r"([\\;])", r"\\\1", str(item))


def _unescaped(text: str) -> str:
    return re.sub(r"\\([\\;])", r"\1", text).strip()


def guarded(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
