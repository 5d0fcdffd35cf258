"""The types, markers and arrays of the core as plain Python. The build puts `native.pxi` in its place."""

from array import array
from collections.abc import Sequence
from math import exp, log, sqrt
from typing import TypeAlias, TypeVar

__all__ = ["exp", "log", "sqrt"]

_Marked = TypeVar("_Marked")

Int: TypeAlias = int
Flag: TypeAlias = bool
Ints: TypeAlias = list[int]
Floats: TypeAlias = list[float]
Rows: TypeAlias = list[list[int]]


def c_class(marked: _Marked) -> _Marked:
    """Compiled, it is a C structure. Python sees none of its fields, and only its unmarked methods."""
    return marked


def c_function(marked: _Marked) -> _Marked:
    """Compiled, only the core can call it."""
    return marked


def c_infallible(marked: _Marked) -> _Marked:
    """A `c_function` that neither allocates nor calls Python, so that no call need test for an exception."""
    return marked


def truncated(number: float) -> Int:
    return int(number)


class Memory:
    """Hands out arrays, which live as long as it does."""

    def ints(self, size: Int, fill: Int) -> Ints:
        return [fill] * size

    def floats(self, size: Int) -> Floats:
        return [0.0] * size

    def rows(self, size: Int) -> Rows:
        return [[] for _ in range(size)]

    def copy_of(self, numbers: Sequence[int]) -> Ints:
        return list(numbers)

    def grown(self, numbers: Ints, size: Int, room: Int) -> Ints:
        """A longer array that begins with so many of the numbers."""
        return numbers[:size] + [0] * (room - size)

    def exported(self, numbers: Ints, size: Int) -> "array[int]":
        return array("q", numbers[:size])

    def fill_from(self, target: Ints, numbers: "array[int]") -> None:
        target[: len(numbers)] = numbers


def copy_ints(target: Ints, to: Int, source: Ints, start: Int, count: Int) -> None:
    """The two ranges may overlap. Here, unlike in C, a range that leaves its array is an error."""
    if min(to, start, count) < 0 or to + count > len(target) or start + count > len(source):
        raise IndexError("copy outside an array")
    target[to : to + count] = source[start : start + count]
