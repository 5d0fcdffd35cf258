"""One run of a batch, from the folder to the summary."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path

from bpmsched.batch import finding
from bpmsched.batch.dependencies import inputs_of
from bpmsched.batch.jobs import Inputs, Job, Means, Recipe, Row, Runner
from bpmsched.batch.ledger import Ledger, open_ledger
from bpmsched.batch.outputs import Outputs
from bpmsched.batch.summary import FILES, write_summary
from bpmsched.exporters.files import check_target
from bpmsched.importers.text import read_bytes
from bpmsched.model.messages import InputError
from bpmsched.version import __version__

_MOST_FAILURES_KEPT = 10


@dataclass(frozen=True)
class Batch:
    top: Path
    out: Path
    recipe: Recipe
    means: Means
    resources: Path | None = None
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    force: bool = False
    cases: Path | None = None


@dataclass
class Tally:
    due: int = 0
    """The models that this run has to plan."""
    done: int = 0
    failed: int = 0
    needing_attention: int = 0
    stages: Counter[str] = field(default_factory=Counter)
    statuses: Counter[str] = field(default_factory=Counter)
    """At the end: those of all models, the unchanged ones too."""
    passed_over: list[str] = field(default_factory=list)
    """A sentence for each output folder of another batch, and each file of a format that is not read."""
    first_failures: list[Row] = field(default_factory=list)


Watcher = Callable[[Tally, Row | None], None]


def run_batch(batch: Batch, runner: AbstractContextManager[Runner], watch: Watcher) -> Tally:
    """`watch` is called before the first model, and after each."""
    if not batch.top.is_dir():
        raise InputError(
            f"{batch.top}: this is no folder. Name the folder that holds the models, or use solve for one."
        )
    if batch.out.resolve() == batch.top.resolve():
        raise InputError(
            f"{batch.out}: the plans would land among the models. Choose another "
            f"--out, such as {batch.out / 'plans'}."
        )
    given = _given_files(batch)
    for name in FILES:
        if (batch.out / name).exists():
            check_target(batch.out / name, map(Path, given))
    other_outputs: list[str] = []
    with runner as run, open_ledger(batch.out) as ledger:
        unread = ledger.take_stock(
            finding.walk(batch.top, batch.out, other_outputs),
            lambda name: finding.examine(batch.top, name),
            lambda name: finding.is_selected(name, batch.include, batch.exclude),
        )
        remarks = [f"{name} is {reason}." for name, reason in unread.items()]
        if next(ledger.models(), None) is None:
            raise InputError(
                f"{batch.top}: no BPMN, PNML or facts file is found. Check the "
                "folder, --include and --exclude.",
                *remarks[:_MOST_FAILURES_KEPT],
            )
        outputs = Outputs(batch.top, batch.out, ledger, list(map(Path, given)))
        jobs = _Jobs(batch, ledger, given)
        outputs.tidy()
        tally = Tally(
            ledger.mark_due(
                name
                for name in ledger.models()
                if batch.force or not outputs.are_current(name, jobs.fingerprint(name))
            )
        )
        tally.passed_over = [
            *(f"{folder} is the output of another batch." for folder in other_outputs),
            *remarks,
        ]
        try:
            watch(tally, None)
            for job, outcome in run(jobs.due()) if tally.due else ():
                row = outputs.store(job, outcome)
                tally.done += 1
                if not row.planned:
                    tally.failed += 1
                tally.stages.update(outcome.stages)
                watch(tally, row)
        finally:
            for row, _ in ledger.results():
                tally.statuses[row.status] += 1
                tally.needing_attention += row.needs_attention
                if row.needs_attention and len(tally.first_failures) < _MOST_FAILURES_KEPT:
                    tally.first_failures.append(row)
            write_summary(
                ledger,
                batch.out,
                f"Plans for {batch.top.resolve().name}",
                tally.statuses,
                batch.recipe.semicolons,
                tally.passed_over,
            )
    return tally


def _given_files(batch: Batch) -> dict[str, bytes]:
    """Those on the command line. A fault in one would fail every model, so it ends the run."""
    paths = (batch.resources, batch.cases, batch.recipe.options.rules)
    given = {str(path): read_bytes(Path(path)) for path in paths if path}
    if given or batch.recipe.options.minimize or batch.recipe.options.branches:
        from bpmsched.loading.reading import check_shared_inputs

        check_shared_inputs(batch.resources, batch.cases, batch.recipe.options)
    return given


class _Jobs:
    def __init__(self, batch: Batch, ledger: Ledger, given: dict[str, bytes]) -> None:
        self._batch, self._ledger, self._given = batch, ledger, given
        self._digests = {name: finding.digest(data) for name, data in given.items()}

    def fingerprint(self, model: str) -> str:
        inputs = inputs_of(model, self._ledger)
        return self._fingerprint(
            inputs, {name: self._ledger.found(name).digest for name in _own_files(inputs)}
        )

    def due(self) -> Iterator[Job]:
        batch = self._batch
        for model in self._ledger.due():
            inputs = inputs_of(model, self._ledger)
            own = {name: finding.content(batch.top, name) for name in _own_files(inputs)}
            files = {name: self._given[name] for name in self._given_to(inputs)} | own
            # A file may have changed since it was examined, so the fingerprint is of what is really planned.
            fingerprint = self._fingerprint(
                inputs, {name: finding.digest(data) for name, data in own.items()}
            )
            if batch.resources and not inputs.resources:
                inputs = replace(inputs, resources=str(batch.resources))
            if batch.cases and not inputs.cases:
                inputs = replace(inputs, cases=str(batch.cases))
            yield Job(inputs, files, batch.recipe, batch.means, fingerprint)

    def _given_to(self, inputs: Inputs) -> list[str]:
        """A file on the command line is for the models that have none of that kind."""
        batch = self._batch
        paths = (
            None if inputs.resources else batch.resources,
            None if inputs.cases else batch.cases,
            batch.recipe.options.rules,
        )
        return [str(path) for path in paths if path]

    def _fingerprint(self, inputs: Inputs, digests: dict[str, str]) -> str:
        own = list(digests.items())
        given = [self._digests[name] for name in self._given_to(inputs)]
        return finding.digest(ascii((__version__, self._batch.recipe, own, given, inputs.remarks)).encode())


def _own_files(inputs: Inputs) -> list[str]:
    return [inputs.model, *inputs.called, *filter(None, [inputs.resources, inputs.cases])]
