"""The command `batch`: its settings, its progress, and its last words."""

import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from bpmsched.batch.cluster import cluster_runner
from bpmsched.batch.jobs import Means, Recipe, Row, Runner
from bpmsched.batch.local import local_runner
from bpmsched.batch.running import Batch, Tally, Watcher, run_batch
from bpmsched.batch.summary import INDEX
from bpmsched.cli.arguments import Arguments, options_of, path_of
from bpmsched.cli.terminal import complain, console, say_assumptions, show
from bpmsched.exporters.formats import FORMATS
from bpmsched.model.limits import MOST_SECONDS, usable_cores
from bpmsched.model.messages import InputError
from bpmsched.model.names import did_you_mean
from bpmsched.planning import speed_warnings

_SECONDS_OF_GRACE = 15


def batch_and_show(arguments: Arguments) -> int:
    runner: AbstractContextManager[Runner]
    threads, jobs, time_limit = arguments["threads"], arguments["jobs"], arguments["time_limit"]
    if arguments["cluster"]:
        runner, threads = cluster_runner(arguments["cluster"], jobs), threads or 1
    else:
        jobs = jobs or max(1, usable_cores() // (threads or 1))
        runner, threads = local_runner(jobs), threads or max(1, usable_cores() // jobs)
    batch = Batch(
        Path(arguments["folder"]),
        Path(arguments["out"]),
        Recipe(
            _suffixes(arguments["formats"]),
            options_of(arguments),
            time_limit,
            arguments["seed"],
            arguments["strict"],
            arguments["semicolons"],
            arguments["colour_by"],
        ),
        Means(threads, arguments["memory_limit"], 2 * min(time_limit, MOST_SECONDS) + _SECONDS_OF_GRACE),
        path_of(arguments, "resources"),
        tuple(arguments["include"] or ()),
        tuple(arguments["exclude"] or ()),
        arguments["force"],
        path_of(arguments, "cases"),
    )
    say_assumptions(speed_warnings())
    with _bar() if sys.stderr.isatty() else _lines() as watch:
        tally = run_batch(batch, runner, watch)
    total = tally.statuses.total()
    counts = ", ".join(f"{count:,} {status}" for status, count in tally.statuses.most_common())
    lines = [
        f"{total:,} model{'s' * (total > 1)}: {counts}. Done now: {tally.done:,}. "
        f"Unchanged: {total - tally.due:,}."
    ]
    if tally.passed_over:
        lines += [
            f"Passed over: {len(tally.passed_over):,}",
            *(f"  {text}" for text in tally.passed_over[:10]),
        ]
    failures = total - tally.statuses["optimal"] - tally.statuses["feasible"]
    if tally.needing_attention:
        lines += [
            f"Need attention: {tally.needing_attention:,}",
            *(f"  {_about(row)}" for row in tally.first_failures),
        ]
    show("\n".join([*lines, f"Summary: {batch.out / INDEX}"]))
    return 1 if failures else 0


def _suffixes(formats: list[str] | None) -> tuple[str, ...]:
    names = re.findall(r"[^\s,.]+", ",".join(formats or ()).lower()) or ["csv", "html"]
    for name in names:
        if f".{name}" not in FORMATS:
            raise InputError(
                f'--format: no format "{name}". {did_you_mean(name, (suffix[1:] for suffix in FORMATS))}'
            )
    return tuple(sorted({f".{name}" for name in names}))


def _about(row: Row) -> str:
    if row.message.startswith(f"{row.model}:"):
        return f"{row.status}: {row.message[:300]}"
    return f"{row.status}: {row.model}: {row.message[:300] or f'makespan {row.makespan}'}"


@contextmanager
def _lines() -> Iterator[Watcher]:
    yield lambda tally, row: complain(
        f"[{tally.done}/{tally.due}] {_about(row)}" if row else f"Models to plan: {tally.due:,}"
    )


@contextmanager
def _bar() -> Iterator[Watcher]:
    from rich import progress

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "{task.description}",
        progress.TimeRemainingColumn(),
        "left",
    )
    with progress.Progress(*columns, console=console(), transient=True) as bar:
        task = bar.add_task("looking for models", total=None)

        def watch(tally: Tally, row: Row | None) -> None:
            counts = f"{tally.done - tally.failed:,} planned, {tally.failed:,} not,"
            bar.update(task, total=tally.due, completed=tally.done, description=counts)

        yield watch
