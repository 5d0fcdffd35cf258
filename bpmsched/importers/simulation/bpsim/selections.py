"""Parses the XPath expression that selects the resources of a task. Its syntax is also Python's."""

import ast
import re
import warnings
from dataclasses import dataclass

_LONGEST = 20_000


@dataclass(frozen=True)
class Pick:
    names: tuple[str, ...]
    """One resource, or the roles that a resource must all have."""
    count: int
    by_roles: bool


Team = list[Pick]
"""All of these are needed."""

Choice = list[Team]
"""Any one of these will do."""


def parse_selection(text: str) -> list[Choice]:
    """The task needs one team from each choice. Raises `ValueError` for anything else."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(re.sub(r"\b\w+:(?=(?:get|or)Resource)", "", text[:_LONGEST]), mode="eval")
        return _choices(tree.body)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError("it may only call getResource, getResourceByRoles and orResource") from None


def _choices(node: ast.expr) -> list[Choice]:
    match node:
        case ast.Call(func=ast.Name("orResource"), args=[_, *_] as options) | ast.BoolOp(ast.Or(), options):
            return [[team for option in options for team in _teams(option)]]
        case ast.Tuple(parts) | ast.List(parts) | ast.BoolOp(ast.And(), parts) if parts:
            return [choice for part in parts for choice in _choices(part)]
        case ast.BinOp(left, ast.BitOr(), right):
            return _choices(left) + _choices(right)
        case ast.Call(func=ast.Name("getResource"), args=[name, *count]):
            return [[[Pick(_names([name]), _count(count), by_roles=False)]]]
        case ast.Call(func=ast.Name("getResourceByRoles"), args=[*roles, ast.Constant(int()) as count]) if (
            roles
        ):
            return [[[Pick(_names(roles), _count([count]), by_roles=True)]]]
    raise ValueError


def _teams(node: ast.expr) -> Choice:
    choices = _choices(node)
    if len(choices) == 1:
        return choices[0]
    if any(len(choice) > 1 for choice in choices):
        raise ValueError
    return [[pick for choice in choices for pick in choice[0]]]


def _names(nodes: list[ast.expr]) -> tuple[str, ...]:
    names: list[str] = []
    for node in nodes:
        match node:
            case ast.Constant(str(name)) | ast.Name(name) if name.strip():
                names.append(name.strip())
            case ast.Tuple(parts) | ast.List(parts) if parts:
                names += _names(parts)
            case _:
                raise ValueError
    return tuple(names)


def _count(nodes: list[ast.expr]) -> int:
    match nodes:
        case []:
            return 1
        case [ast.Constant(int(count) | float(count) | str(count))] if re.fullmatch(
            r"\d{1,6}(\.0)?", str(count)
        ):
            return int(float(count))
    raise ValueError
