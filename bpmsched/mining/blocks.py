"""The shape of a discovered model: blocks with one way in and one way out, nested in each other."""

from collections import Counter
from dataclasses import dataclass

Variants = Counter[tuple[str, ...]]
"""How often each order of activities occurs."""

START, END = -1, -2


@dataclass(frozen=True)
class Task:
    name: str


@dataclass(frozen=True)
class Parallel:
    blocks: list["Block"]


@dataclass(frozen=True)
class Chain:
    """A Markov chain over blocks, which covers sequences, choices and loops alike.

    Its moves are counted from the log, so it passes each block as often on average as the log does.
    """

    blocks: list["Block"]
    paths: Counter[tuple[int, ...]]
    """How often the log takes each way through the blocks, which are given by their positions."""


Block = Task | Parallel | Chain


def moves_of(path: tuple[int, ...]) -> list[tuple[int, int]]:
    return list(zip((START, *path), (*path, END), strict=True))
