"""The predicates that are read, and their facts with each argument checked."""

from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from bpmsched.importers.asp import Atoms, Term
from bpmsched.model.declared import declared_rules
from bpmsched.model.declaring import Rule, declaration_of, declared_fields
from bpmsched.model.messages import Assumption, InputError, Source
from bpmsched.model.names import fold


def arity_of(rule: type[Rule]) -> int:
    """Its fields follow its process, or the number that joins a rule and its parts."""
    declaration = declaration_of(rule)
    return len(declared_fields(rule)) + (declaration.inside != "resources" or bool(declaration.part))


# One letter per argument: a name, an integer, or an integer that is not negative.
_PREDICATES = {
    "inPlace": ["nnn"],
    "outPlace": ["nnn"],
    "earlyPlace": ["nnn"],
    "merges": ["nn"],
    "restPlace": ["nn"],
    "goalPlace": ["nn"],
    "activity": ["nn"],
    "activityDuration": ["nn+"],
    "notBefore": ["nn+"],
    "occurrenceOf": ["nnn"],
    "activityName": ["nnn"],
    "bpInstance": ["nn"],
    "tokenAt": ["nnn+"],
    "resourceSet": ["nn", "n+n"],
    "requirement": ["nni", "nnni", "nnnin"],
    "block": ["nnn+", "nnnn+n"],
    "emptySet": ["n"],
    "resActDuration": ["nnn+"],
    "rSetActDuration": ["nnn+"],
    "durationAggregate": ["nnn"],
    "separateDuties": ["nnnn"],
    "bindDuties": ["nnnn"],
    "duty": ["nnn", "nnnn"],
    "dutyOf": ["nnnn"],
    "actStarts": ["nnnn+"],
    "actEnds": ["nnnni"],
    "bpiStarts": ["nnn+"],
    "bpiEnds": ["nnni"],
    "objective": ["ni"],
    "pausable": ["nn"],
    "activityCost": ["nnn"],
    "resourceCost": ["nn"],
    "due": ["nnin"],
    "timeUnit": ["n"],
    "caseName": ["nnn"],
    "caseWeight": ["nnn"],
    "caseAttribute": ["nnnn"],
    "caseDuration": ["nnn+"],
    "casePausable": ["nnn"],
    "caseTimeLimit": ["nnn+"],
    "resourceAttribute": ["nnn"],
    "requirementMatch": ["nnnn"],
    "activityAttribute": ["nnnn"],
    "option": ["nnnnni"],
    "optionRequirement": ["nnnnn+nni"],
    "timeStart": ["nn"],
    "offShift": ["n++"],
    **{
        declaration_of(rule).predicate: ["n" * arity_of(rule)]
        for whole, declaration in declared_rules()
        for rule in (whole, declaration.part)
        if rule
    },
}


class Rows:
    def __init__(self, atoms: Atoms, source: Source) -> None:
        self._atoms, self.source = atoms, source

    def __call__(self, name: str, arity: int) -> list[tuple[Any, ...]]:
        kinds = next(kinds for kinds in _PREDICATES[name] if len(kinds) == arity)

        def convert(kind: str, value: Term) -> Term:
            if kind != "n" and (not isinstance(value, int) or (kind == "+" and value < 0)):
                raise self.error(f"{name}/{arity} has {value} where a whole number belongs. Mend that fact.")
            return str(value) if kind == "n" else value

        return [tuple(map(convert, kinds, row)) for row in self._atoms.get((name, arity), ())]

    def of_process(self, process: str, name: str, arity: int, position: int) -> list[tuple[Any, ...]]:
        """Those with the process at this position, without that argument."""
        return [row[:position] + row[position + 1 :] for row in self(name, arity) if row[position] == process]

    def error(self, fault: str) -> InputError:
        return InputError(self.source.says(fault))

    def keyword(self, word: str, allowed: tuple[str, ...]) -> Any:
        if fold(word) not in allowed:
            raise self.error(f'"{word}" is not known. Use one of {", ".join(allowed)}.')
        return fold(word)

    def fraction(self, text: str, signed: bool = False) -> Fraction:
        with suppress(ValueError, ZeroDivisionError):
            if "e" not in text.lower() and ((amount := Fraction(text.replace(",", "."))) >= 0 or signed):
                return amount
        raise self.error(f'"{text}" is no amount. Write 40, "37.5" or "75/2".')

    def ignored(self, read_by_rules: set[str]) -> Iterator[Assumption]:
        for name, arity in self._atoms:
            if name in read_by_rules or arity in map(len, _PREDICATES.get(name, ())):
                continue
            if near := get_close_matches(name, _PREDICATES, n=1, cutoff=0.85):
                meant = f"{near[0]}/{len(_PREDICATES[near[0]][0])}"
                raise self.error(f"{name}/{arity} is not read. Did you mean {meant}?")
            yield Assumption("A predicate has no meaning here, so it is ignored", f"{name}/{arity}")
