"""Joins names of a net that differ only in letter case or spaces, unless each makes sense alone."""

from collections import defaultdict
from collections.abc import Iterator

from bpmsched.importers.asp import Atoms, Term
from bpmsched.model.messages import Assumption
from bpmsched.model.names import fold

# What the first arguments name: a place, a transition or a process, and on which of its two sides.
_ROLES = {
    "inPlace": ("place taken", "transition taken", "process taken"),
    "outPlace": ("place filled", "transition filled", "process filled"),
    "earlyPlace": ("place", "transition", "process"),
    "tokenAt": ("place filled", "process"),
    "goalPlace": ("place taken", "process"),
    "restPlace": ("place taken", "process"),
    "activity": ("transition", "process"),
    "activityDuration": ("transition", "process"),
    "notBefore": ("transition", "process"),
    "merges": ("transition", "process"),
    "occurrenceOf": ("transition", "", "process"),
    "activityName": ("", "process"),
    "bpInstance": ("process",),
}


def join_spellings(atoms: Atoms) -> list[Assumption]:
    sides: dict[tuple[str, str], dict[Term, set[str]]] = defaultdict(lambda: defaultdict(set))
    for row, position, kind, side in _names(atoms):
        sides[kind, fold(str(row[position]))][row[position]].update(side)
    joined: dict[tuple[str, Term], Term] = {}
    for (kind, _), spellings in sides.items():
        meant = max(spellings, key=lambda name: len(spellings[name]))
        joined.update(
            {(kind, name): meant for name, seen in spellings.items() if name != meant and len(seen) < 2}
        )
    for row, position, kind, _ in _names(atoms):
        row[position] = joined.get((kind, row[position]), row[position])
    text = "Names that differ only in letter case or spaces are read as one"
    return [Assumption(text, f'"{name}" as "{meant}"') for (_, name), meant in joined.items()]


def unknown_processes(atoms: Atoms, known: set[str]) -> list[Assumption]:
    named = dict.fromkeys(str(row[position]) for row, position, kind, _ in _names(atoms) if kind == "process")
    return [
        Assumption("A fact names a process that has no net, so it is ignored", name)
        for name in named
        if name not in known
    ]


def _names(atoms: Atoms) -> Iterator[tuple[list[Term], int, str, list[str]]]:
    for (predicate, arity), rows in atoms.items():
        for position, role in enumerate(_ROLES.get(predicate, ())[:arity]):
            if role:
                kind, *side = role.split()
                yield from ((row, position, kind, side) for row in rows)
