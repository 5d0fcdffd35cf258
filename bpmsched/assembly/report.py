"""Collects errors, so that one run shows them all, and assumptions."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from bpmsched.model.messages import NOWHERE, Assumption, InputError, Source

T = TypeVar("T")
R = TypeVar("R")

_MOST_ERRORS = 200


class Report:
    def __init__(self) -> None:
        self.errors: dict[str, None] = {}
        self.assumptions: list[Assumption] = []

    def assume(self, text: str, subject: str = "", source: Source = NOWHERE, harmless: bool = False) -> None:
        self.assumptions.append(Assumption(text, subject, source, harmless))

    def each(self, items: Iterable[T], convert: Callable[[T], R]) -> tuple[R, ...]:
        """Converts those that can be converted, and notes what is wrong with the others."""
        converted = []
        for item in items:
            try:
                converted.append(convert(item))
            except InputError as error:
                self.errors.update(dict.fromkeys(error.messages))
                if len(self.errors) >= _MOST_ERRORS:
                    self.raise_errors()
        return tuple(converted)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*self.errors)
