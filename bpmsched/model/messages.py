"""What we tell the user about their input: where it is, what is wrong, and what we assumed."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Source:
    """Where something was written. Empty for what was built in code."""

    file: str = ""
    line: int | None = None
    cell: str = ""
    """In a workbook, such as `Needs!C4`."""
    parts: tuple[tuple[str, "Source"], ...] = field(default=(), compare=False, repr=False)
    """Where each attribute stands, if it has a place of its own."""

    def __str__(self) -> str:
        return f"{self.file}:{self.cell or self.line}" if self.file and self.line else self.file

    def of(self, attribute: str) -> "Source":
        return dict(self.parts).get(attribute, self)

    def says(self, text: str) -> str:
        return f"{self}: {text}" if self.file else text


NOWHERE = Source()


class BpmschedError(Exception):
    """The base of every error that bpmsched raises."""


class InputError(BpmschedError):
    """The input cannot be used. Each message gives the place, the cause and the fix."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)


class InternalError(BpmschedError):
    """A fault of ours, such as a plan that the checker refuses."""


@dataclass(frozen=True)
class Assumption:
    """Something that the input left open or got wrong, and how we read it.

    Assumptions with the same `text` are said once, so the text names no element: `subject` does.
    """

    text: str
    subject: str = ""
    source: Source = NOWHERE
    harmless: bool = False
    """It changes no plan, so `--strict` lets it pass."""


def listing(names: Iterable[str], most: int = 6) -> str:
    """`a, b and c`, or `a, b and 38 more`."""
    shown = list(dict.fromkeys(names))
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def sentences(assumptions: Iterable[Assumption]) -> tuple[str, ...]:
    """One sentence for each kind of assumption, with the elements that it is about."""
    subjects: dict[str, list[str]] = {}
    for assumption in assumptions:
        subjects.setdefault(assumption.text, []).append(assumption.subject)
    return tuple(
        f"{text}: {listing(filter(None, names))}." if any(names) else f"{text}."
        for text, names in subjects.items()
    )


def refuse_all(assumptions: Iterable[Assumption]) -> None:
    """What `--strict` does: each kind that is not harmless becomes an error."""
    groups: dict[str, list[Assumption]] = {}
    for assumption in assumptions:
        if not assumption.harmless:
            groups.setdefault(assumption.text, []).append(assumption)
    fix = "State it in the model or the resource file, or drop --strict."
    if groups:
        raise InputError(*(group[0].source.says(f"{sentences(group)[0]} {fix}") for group in groups.values()))
