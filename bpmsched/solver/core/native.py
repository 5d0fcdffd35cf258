"""Numbers and arrays for the core when it runs uncompiled. The build puts `native.pxi` in its place."""

from array import array
from collections.abc import Sequence
from math import exp, log, sqrt
from typing import TypeAlias

__all__ = ["Flag", "Floats", "Int", "Ints", "Memory", "Rows", "copy_ints", "exp", "log", "sqrt"]

Int: TypeAlias = int
Flag: TypeAlias = bool
Ints: TypeAlias = list[int]
Floats: TypeAlias = list[float]
Rows: TypeAlias = list[list[int]]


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

    def exported(self, numbers: Ints, size: Int) -> "array[int]":
        return array("q", numbers[:size])

    def fill_from(self, target: Ints, numbers: "array[int]") -> None:
        target[: len(numbers)] = numbers


def copy_ints(target: Ints, to: Int, source: Ints, start: Int, count: Int) -> None:
    """The two ranges may overlap. Here, unlike in C, a range that leaves its array is an error."""
    if min(to, start, count) < 0 or to + count > len(target) or start + count > len(source):
        raise IndexError("copy outside an array")
    target[to : to + count] = source[start : start + count]
