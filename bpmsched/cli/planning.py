"""The commands that make, check and print plans. Each gives its exit code."""

from pathlib import Path
from time import monotonic

from bpmsched import api
from bpmsched.cli import STARTED
from bpmsched.cli.loading import Arguments, problem_of
from bpmsched.cli.table import plan_text
from bpmsched.cli.terminal import complain, live_progress, print_bytes, say_assumptions, show
from bpmsched.exporters import json_file
from bpmsched.exporters.files import check_target
from bpmsched.exporters.formats import targets
from bpmsched.exporters.insight import moves
from bpmsched.exporters.words import verdict
from bpmsched.importers.plan_file import read_plan
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

_SECONDS_TO_START_AND_END = 0.12
_SECONDS_TO_WRITE_A_STEP = 90e-6
_SECONDS_TO_DRAW_A_NODE = 400e-6


def solve_and_show(
    arguments: Arguments,
    outputs: list[Path],
    as_json: bool,
    time_limit: float,
    threads: int | None,
    seed: int,
) -> int:
    problem = problem_of(arguments)
    for path in outputs:
        targets(path, problem)
        check_target(path, [Path(arguments[key]) for key in ("earlier", "rules") if arguments[key]])
    say_assumptions(api.assumptions_of(problem))
    steps = sum(len(case.net.steps) for case in api.unfolded(problem).cases)
    reserve = _SECONDS_TO_START_AND_END + _SECONDS_TO_WRITE_A_STEP * steps * (1 + len(outputs))
    nodes = sum(len(process.net.transitions) for process in problem.processes)
    reserve += _SECONDS_TO_DRAW_A_NODE * nodes * sum(path.suffix.lower() == ".bpmn" for path in outputs)
    with live_progress() as progress:
        seconds = max(0.0, time_limit - reserve - (monotonic() - STARTED))
        plan = api.solve(problem, time_limit=seconds, threads=threads, seed=seed, progress=progress)
    written = [written for path in outputs for written in _write(plan, problem, path)]
    if as_json:
        print_bytes(json_file.render(plan, problem))
        complain("\n".join([*moves(plan, problem), verdict(plan), *plan.conflict]), "bold")
    else:
        show(plan_text(plan, problem))
    for path in written:
        complain(f"wrote {path}", "dim")
    return 130 if plan.interrupted else {"infeasible": 1, "unknown": 3}.get(plan.status, 0)


def _write(plan: Plan, problem: Problem, path: Path) -> list[Path]:
    """Without a plan, only a format that can say why replaces an earlier file."""
    return (
        api.export(plan, problem, path) if plan.makespan is not None or path.suffix.lower() == ".json" else []
    )


def check_and_show(arguments: Arguments, path: Path) -> int:
    plan = read_plan(path)
    broken = api.check(plan, problem_of(arguments, plan))
    show(
        "\n".join(
            [*broken, f"The plan is not valid: {len(broken)} broken."] if broken else ["The plan is valid."]
        )
    )
    return 1 if broken else 0


def show_facts(arguments: Arguments, program: bool) -> None:
    from bpmsched.solver.facts import paper_facts
    from bpmsched.solver.program import stock_program

    problem = problem_of(arguments)
    say_assumptions(api.assumptions_of(problem))
    print_bytes(
        (stock_program if program else paper_facts)(problem, api.unfolded(problem)).encode(errors="replace")
    )
