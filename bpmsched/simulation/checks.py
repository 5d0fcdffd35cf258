"""The rules whose breaches a run counts."""

from collections.abc import Hashable
from typing import NamedTuple

from bpmsched.model.declaring import Rule, Words


class Check(NamedTuple):
    statement: str
    is_kept: bool
    """A dispatcher keeps it unless it gets stuck, so it is listed only if it broke."""


class Checks:
    def __init__(self) -> None:
        self.all = [
            Check("work that cannot pause ends before the time off of its team", is_kept=True),
            Check("what a case holds serves no other", is_kept=True),
        ]
        self._numbers: dict[Hashable, int] = {}

    def number(self, key: Hashable, statement: str, is_kept: bool = False) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self.all)
            self.all.append(Check(statement, is_kept))
        return self._numbers[key]

    def of_rule(self, rule: Rule, words: Words, is_kept: bool = False) -> int:
        if id(rule) not in self._numbers:
            sentence = rule.sentence(words)
            self.number(id(rule), rule.source.says(sentence.statement if sentence else ""), is_kept)
        return self._numbers[id(rule)]
