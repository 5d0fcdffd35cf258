"""The conditions that a model puts on its choices, as trees that are evaluated and never executed."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from bpmsched.model.messages import NOWHERE, Source


@dataclass(frozen=True)
class Constant:
    value: Fraction | str | bool


@dataclass(frozen=True)
class Variable:
    name: str


@dataclass(frozen=True)
class Operation:
    operator: str
    operands: tuple["Expression", ...]


@dataclass(frozen=True)
class Unreadable:
    """Text that is outside the language. Its value is unknown."""

    text: str
    cause: str


Expression = Constant | Variable | Operation | Unreadable


def variables_of(expression: Expression | None) -> list[str]:
    if isinstance(expression, Operation):
        return list(dict.fromkeys(name for each in expression.operands for name in variables_of(each)))
    return [expression.name] if isinstance(expression, Variable) else []


@dataclass(frozen=True)
class Guard:
    branch: str
    condition: Expression | None
    is_default: bool = False


@dataclass(frozen=True)
class GuardedChoice:
    """A choice with a condition on at least one branch."""

    choice: str
    name: str
    guards: tuple[Guard, ...]
    """One for each branch, in the order of the document."""
    takes: Literal["first", "any", "all"] = "first"
    """Which of the branches whose conditions hold: an exclusive gateway takes the first, a place any one,
    and an inclusive gateway all."""
    optional: bool = False
    """A case may take none of its branches."""
    source: Source = NOWHERE
    process_of_data: str = ""
    """Each pool and each called process has variables of its own."""

    @cached_property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(name for guard in self.guards for name in variables_of(guard.condition)))


def uses_of_variables(choices: Iterable[GuardedChoice]) -> dict[str, list[str]]:
    """For each variable, phrases such as `the choice "Large?"`."""
    found: dict[str, list[str]] = {}
    for choice in choices:
        for name in choice.variables:
            found.setdefault(name, []).append(f'the choice "{choice.name}"')
    return found
