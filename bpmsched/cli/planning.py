"""The commands that make, check and print plans. Each gives its exit code."""

import gc
from pathlib import Path
from time import monotonic

from bpmsched.cli import STARTED
from bpmsched.cli.arguments import Arguments, wishes_of
from bpmsched.cli.deadline import OutOfTime, deadline
from bpmsched.cli.loading import problem_of, stored_plan_of
from bpmsched.cli.table import opening, plan_text
from bpmsched.cli.terminal import complain, live_progress, print_bytes, say_assumptions, show
from bpmsched.exporters import json_file
from bpmsched.exporters.baseline import baseline_of
from bpmsched.exporters.files import check_target
from bpmsched.exporters.formats import check_output, format_of, seconds_to_write, write_plan
from bpmsched.exporters.readable import reading_warnings
from bpmsched.exporters.verdict import verdict
from bpmsched.model.collecting import rare_collections
from bpmsched.model.messages import InputError
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.planning import assumptions_of, best_plan, broken_rules, list_warnings, reviewed, speed_warnings
from bpmsched.unfolding import unfolded

_SECONDS_TO_START_AND_END = 0.12
_EXIT_CODES = {"infeasible": 1, "unknown": 3}


@rare_collections()
def solve_and_show(arguments: Arguments) -> int:
    try:
        with deadline(arguments["time_limit"]):
            problem = problem_of(arguments)
    except OutOfTime:
        if arguments["as_json"]:
            print_bytes(json_file.render(Plan("unknown"), Problem(())))
        complain("The time ran out while the models were being read. Raise --time-limit, or split them.")
        return _EXIT_CODES["unknown"]
    outputs = _outputs(arguments, problem)
    said = (*speed_warnings(), *assumptions_of(problem))
    say_assumptions(said)
    # Worked out before the search, it counts against the time limit.
    baseline_of(problem)
    with live_progress() as progress:
        spent = monotonic() - STARTED + _SECONDS_TO_START_AND_END
        # Printing the plan takes about as long as writing its file.
        reserve = seconds_to_write([Path("plan.json"), *outputs], problem)
        plan = best_plan(
            problem,
            arguments["time_limit"],
            arguments["threads"],
            arguments["seed"],
            progress,
            reserve,
            spent,
        )
    say_assumptions(sentence for sentence in plan.assumptions if sentence not in said)
    refusals = _write(plan, problem, outputs, arguments)
    if arguments["as_json"]:
        print_bytes(json_file.render(plan, problem))
        complain("\n".join([*opening(plan, problem), verdict(plan), *plan.conflict]), "bold")
    else:
        show(plan_text(plan, problem))
    if refusals:
        raise InputError(*refusals)
    # Python would else walk all that is left once more as it ends.
    gc.freeze()
    return 130 if plan.interrupted else _EXIT_CODES.get(plan.status, 0)


@rare_collections()
def check_and_show(arguments: Arguments) -> int:
    plan, problem = stored_plan_of(arguments)
    broken = broken_rules(plan, problem)
    if not broken:
        say_assumptions(list_warnings(plan, problem))
    show(
        "\n".join([*broken, f"The plan is not valid: {len(broken)} broken."])
        if broken
        else "The plan is valid."
    )
    return 1 if broken else 0


@rare_collections()
def export_stored(arguments: Arguments) -> int:
    stored, problem = stored_plan_of(arguments)
    outputs = _outputs(arguments, problem, stored)
    plan, broken = reviewed(stored, problem)
    if broken:
        show("\n".join([*broken, f"The plan is not valid, so nothing is written: {len(broken)} broken."]))
        return 1
    say_assumptions(list_warnings(stored, problem))
    if refusals := _write(plan, problem, outputs, arguments):
        raise InputError(*refusals)
    return _EXIT_CODES.get(plan.status, 0) if plan.makespan is None else 0


def show_facts(arguments: Arguments) -> None:
    from bpmsched.facts.program import stock_program
    from bpmsched.facts.writing import paper_facts

    problem = problem_of(arguments)
    say_assumptions(assumptions_of(problem))
    text = (stock_program if arguments["program"] else paper_facts)(problem, unfolded(problem))
    print_bytes(text.encode(errors="replace"))


def _outputs(arguments: Arguments, problem: Problem, stored: Plan | None = None) -> list[Path]:
    outputs = [Path(path) for path in arguments["output"] or ()]
    if arguments["calendar_of"] and not any(path.suffix.lower() == ".ics" for path in outputs):
        raise InputError("--calendar-of is about a calendar, but none is written. Add -o FILE.ics.")
    for path in outputs:
        check_output(path, problem, wishes_of(arguments), stored)
        check_target(
            path, [Path(arguments[key]) for key in ("plan", "earlier", "rules") if arguments.get(key)]
        )
    return outputs


def _write(plan: Plan, problem: Problem, outputs: list[Path], arguments: Arguments) -> list[str]:
    """Writes every file that it can, so that the search is not lost, and gives why the others failed."""
    refusals: list[str] = []
    for path in outputs:
        if plan.makespan is None and not format_of(path).explains:
            complain(f"{path} is not written, since there is no plan", "dim")
            continue
        try:
            for written in write_plan(plan, problem, path, wishes_of(arguments)):
                complain(f"wrote {written}", "dim")
                say_assumptions(reading_warnings(written))
        except InputError as error:
            refusals += error.messages
    return refusals
