"""What the commands that answer a question share: their files, their table and their progress bar."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from bpmsched.cli.arguments import Arguments
from bpmsched.cli.table import aligned
from bpmsched.cli.terminal import complain, console, say_assumptions, show
from bpmsched.exporters.files import check_target, write_atomically
from bpmsched.exporters.questions.answer import Answer, Section, page_of
from bpmsched.model.messages import InputError
from bpmsched.model.names import tidy

_MOST_ROWS = 15


def answer_files(arguments: Arguments, inputs: Iterable[str | Path]) -> list[Path]:
    """The checked paths of `-o`. Call it before the work, so that a wrong name wastes no time."""
    paths, read = [Path(path) for path in arguments["output"] or ()], [Path(path) for path in inputs]
    for path in paths:
        if path.suffix.lower() not in (".html", ".htm", ".json"):
            raise InputError(
                f"{path}: this answer is written as a page or as JSON. End it in .html or .json."
            )
        check_target(path, read)
    return paths


def give_answer(answer: Answer, data: Mapping[str, object], files: Iterable[Path], as_json: bool) -> None:
    """Prints first, so that a full disk does not lose the answer."""
    encoded = json.dumps(data, indent=2, allow_nan=False).encode() + b"\n"
    say_assumptions(answer.assumptions)
    if as_json:
        show(encoded.decode().rstrip())
    else:
        blocks = [*map(_section_lines, answer.sections), answer.summary]
        show("\n\n".join("\n".join(block) for block in blocks if block))
    for path in files:
        write_atomically(path, encoded if path.suffix.lower() == ".json" else page_of(answer))
        complain(f"wrote {path}", "dim")


def _section_lines(section: Section) -> list[str]:
    lines = aligned(section.titles, [[tidy(cell) for cell in row] for row in section.rows[:_MOST_ROWS]])
    if len(section.rows) > _MOST_ROWS:
        lines.append(
            f"... and {len(section.rows) - _MOST_ROWS:,} more. For them all, add -o page.html or --json."
        )
    return [*lines, *section.notes]


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """On a terminal only. It is told how many of `what`, such as `runs`, are done, and of how many."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        what,
        progress.TimeRemainingColumn(),
        "left",
    )
    with progress.Progress(*columns, console=console(), transient=True) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
