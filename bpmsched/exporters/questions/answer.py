"""What an answer says, once for the terminal, the page and a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from bpmsched.exporters.pages import page_chunks

_TEMPLATES = Path(__file__).parent / "templates"


class Figure(NamedTuple):
    """A headline number at the top of the page."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Section:
    """Without a note, rows or plots it is left out. So is a column without any text."""

    heading: str
    titles: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    """The most important first, since the terminal shows only the first ones."""
    plots: Sequence[str] = ()
    """From `plots.py`."""
    notes: Sequence[str] = ()

    @property
    def columns(self) -> list[int]:
        return [nth for nth in range(len(self.titles)) if any(row[nth] for row in self.rows)]


@dataclass(frozen=True)
class Answer:
    title: str
    summary: Sequence[str]
    """Whole sentences."""
    figures: Sequence[Figure]
    sections: Sequence[Section]
    assumptions: Sequence[str] = ()


def page_of(answer: Answer) -> bytes:
    return b"".join(page_chunks(_TEMPLATES / "answer.html", title=answer.title, answer=answer))


def fragment_of(answer: Answer) -> str:
    """For a notebook, which brings its own style."""
    return b"".join(page_chunks(_TEMPLATES / "fragment.html", answer=answer)).decode()
