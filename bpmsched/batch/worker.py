"""A long-lived worker process, which plans one job after another."""

import faulthandler
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from time import monotonic

from bpmsched.batch.jobs import Job, Outcome, Row, mishap
from bpmsched.children import Parent
from bpmsched.exporters.formats import Wishes, format_of, rendered, seconds_to_write
from bpmsched.exporters.usage import total_cost
from bpmsched.exporters.verdict import verdict
from bpmsched.importers.text import File
from bpmsched.loading.reading import Repository, read_problem
from bpmsched.model.limits import reading_limit
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.outcome import EMPTY_PLAN
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.planning import best_plan, refuse_assumptions
from bpmsched.unfolding import unfolded

_LONGEST_MESSAGE = 1000


def outcome_of(job: Job) -> Outcome:
    recipe, model, started = job.recipe, job.inputs.model, monotonic()
    paths = [Path(model + suffix) for suffix in recipe.suffixes]
    stages: dict[str, float] = {}

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        began = monotonic()
        try:
            yield
        finally:
            stages[name] = monotonic() - began

    try:
        with stage("reading"), reading_limit(recipe.time_limit * 0.9):
            problem = _problem(job)
        with stage("solving"):
            plan = best_plan(
                problem,
                recipe.time_limit,
                job.means.threads,
                recipe.seed,
                reserve=seconds_to_write(paths, problem),
                spent=monotonic() - started,
            )
        with stage("exporting"):
            outputs, faults = _outputs(
                plan, problem, paths, Wishes(recipe.semicolons, colour_by=recipe.colour_by)
            )
        row = _row(model, plan, problem)
        if faults:
            row = replace(row, status="error", message=" ".join(faults))
    except InputError as error:
        row, outputs = Row(model, "error", message=" ".join(error.messages)), {}
    row = replace(row, seconds=round(monotonic() - started, 3), message=row.message[:_LONGEST_MESSAGE])
    return Outcome(row, outputs, stages=stages)


def _problem(job: Job) -> Problem:
    inputs, files = job.inputs, {Path(name): content for name, content in job.files.items()}

    def read(path: Path) -> bytes:
        if isinstance(content := files[path], str):
            raise InputError(content)
        return content

    resources = Path(inputs.resources) if inputs.resources else None
    cases = Path(inputs.cases) if inputs.cases else None
    repository = Repository(read, tuple(map(Path, inputs.called)))
    problem = read_problem(
        [File(inputs.model, read(Path(inputs.model)))], resources, job.recipe.options, cases, repository
    )
    problem = replace(
        problem, assumptions=(*(Assumption(*each) for each in inputs.remarks), *problem.assumptions)
    )
    unfolded(problem)
    if job.recipe.strict:
        refuse_assumptions(problem)
    return problem


def _outputs(
    plan: Plan, problem: Problem, paths: list[Path], wishes: Wishes
) -> tuple[dict[str, bytes], list[str]]:
    outputs, faults = {}, []
    for path in paths:
        if plan.makespan is not None or format_of(path).explains:
            try:
                [(_, outputs[path.suffix])] = rendered(plan, problem, path, wishes)
            except InputError as error:
                faults.append(f"{path}: {error}")
    return outputs, faults


def _row(model: str, plan: Plan, problem: Problem) -> Row:
    if plan.makespan is None:
        message = " ".join([verdict(plan), *plan.conflict])
        return Row(
            model, plan.status, bound=plan.lower_bound, assumptions=len(plan.assumptions), message=message
        )
    figures = (
        plan.makespan,
        plan.lower_bound,
        total_cost(plan, problem),
        len(plan.activities),
        len(plan.assumptions),
    )
    warnings = (text for text in plan.assumptions if text.startswith(EMPTY_PLAN))
    return Row(model, plan.status, *figures, message=" ".join(warnings))


def main() -> None:
    parent = Parent()
    while True:
        job: Job = parent.inbox.get()
        # Should the parent be killed while this process is stuck in C code, this still ends it.
        faulthandler.dump_traceback_later(job.means.seconds + 5, exit=True)
        try:
            outcome = outcome_of(job)
        except MemoryError:
            outcome = mishap(job, "Its worker ran out of memory. Plan fewer cases, or run fewer --jobs.")
        except Exception as error:  # Even a fault of ours costs only one row.
            outcome = mishap(
                job, f"Internal error, which is our fault and not yours: {error!r}"[:_LONGEST_MESSAGE]
            )
        faulthandler.cancel_dump_traceback_later()
        parent.send(outcome)


if __name__ == "__main__":
    main()
