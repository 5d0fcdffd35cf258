"""The commands that give a new user files to start from."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from bpmsched.cli.arguments import Arguments, options_of, path_of
from bpmsched.cli.terminal import complain, print_bytes, say_assumptions
from bpmsched.exporters.files import check_target, write_atomically
from bpmsched.exporters.template import resource_template
from bpmsched.importers.text import File
from bpmsched.importers.xml import parse_xml
from bpmsched.loading.reading import read_models, read_problem
from bpmsched.model.collecting import rare_collections
from bpmsched.model.messages import Assumption, InputError, sentences
from bpmsched.model.options import Options
from bpmsched.model.problem import Problem
from bpmsched.planning import assumptions_of
from bpmsched.shipped import shipped_folder

if TYPE_CHECKING:
    from bpmsched.mining.learning import Learnt


def write_template(arguments: Arguments) -> None:
    output, log, discovered, cases = (
        path_of(arguments, key) for key in ("output", "log", "discovered", "cases")
    )
    models = [Path(model) for model in arguments["models"] or ()]
    if not models and not log:
        raise InputError("no model is given. Name a BPMN or PNML file, or discover one with --log EVENTS.")
    if models and discovered:
        raise InputError(
            "--model names the file for a discovered model, but a model is given. Drop one of them."
        )
    if output and output.suffix.lower() not in (".xml", ".xlsx"):
        raise InputError(f"{output}: a resource file is XML or a workbook. End its name in .xml or .xlsx.")
    if cases and cases.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{cases}: a table of cases is CSV or a workbook. End its name in .csv or .xlsx.")
    if cases and output and cases.resolve() == output.resolve():
        raise InputError(f"{cases}: -o and --cases name the same file. Give each a name of its own.")
    if log and not models:
        stem = re.sub(r"(\.(xes|csv|tsv|txt|xml))?(\.gz)?$", "", log.name, flags=re.IGNORECASE)
        discovered = discovered or (output.parent if output else Path()) / f"{stem}.bpmn"
    for target in filter(None, (output, discovered, cases)):
        check_target(target, [*models, *filter(None, [log])])
        if target.exists() and not arguments["force"]:
            raise InputError(
                f"{target}: it exists, and may hold your work. Choose another name, or add --force."
            )
    learnt = None
    if log:
        learnt = _learnt(log, models, discovered, options_of(arguments))
        problem, data = learnt.problem, learnt.resource_file
    else:
        problem = read_problem(models, None, options_of(arguments))
        if output or not cases:
            say_assumptions(assumptions_of(problem))
        data = resource_template(problem)
    if output and output.suffix.lower() == ".xlsx":
        from bpmsched.exporters.workbooks.resources import render

        data = render(parse_xml(data, str(output), []), problem)
    table = _case_table(problem, learnt, cases) if cases else b""
    for path, content in ((discovered, problem.documents[0].data), (output, data), (cases, table)):
        if path:
            write_atomically(path, content)
            complain(f"wrote {path}", "dim")
    if not output and (log or not cases):
        print_bytes(data)
    if learnt:
        _show_comparison(learnt)


def _case_table(problem: Problem, learnt: "Learnt | None", path: Path) -> bytes:
    from bpmsched.exporters import case_template

    drafts = read_models([File(model.path, model.data) for model in problem.models])
    is_workbook = path.suffix.lower() == ".xlsx"
    if learnt is None:
        return case_template.as_workbook(drafts) if is_workbook else case_template.as_csv(drafts)
    from bpmsched.mining.case_table import case_table

    notes: list[Assumption] = []
    titles, rows = case_table(learnt.history, learnt.tuning, drafts, notes)
    say_assumptions(sentences(notes))
    return case_template.filled_table(titles, rows, is_workbook)


def _learnt(log: Path, models: list[Path], discovered: Path | None, options: Options) -> "Learnt":
    from bpmsched.cli.answers import progress_bar
    from bpmsched.mining.learning import learn

    with progress_bar("stages") as progress, rare_collections():
        learnt = learn(log, models, discovered, options, progress)
    say_assumptions(learnt.notes)
    return learnt


def _show_comparison(learnt: "Learnt") -> None:
    """Sets the log beside its simulation on standard error, since the output may be the resource file."""
    from bpmsched.cli.table import aligned
    from bpmsched.mining.comparison import compared

    rows, warnings = compared(learnt)
    if rows:
        titles = ["Mean per case", "Log", f"Simulation of {learnt.simulated_cases:,}"]
        complain("\n".join(["", *aligned(titles, rows)]), "none")
    say_assumptions(warnings)


def copy_samples(folder: Path) -> None:
    samples = shipped_folder("samples")
    files = {folder / path.relative_to(samples): path.read_bytes() for path in sorted(samples.glob("*/*.*"))}
    for path, data in files.items():
        check_target(path, [])
        if path.exists() and path.read_bytes() != data:
            raise InputError(f"{path}: it exists, and may hold your work. Choose another folder.")
    for path, data in files.items():
        write_atomically(path, data)
    orders = folder / "orders"
    complain(
        f"wrote {len(files)} files. Try: bpmsched solve {orders / 'parts.bpmn'} "
        f"-r {orders / 'resources.xml'} --cases {orders / 'today.csv'}",
        "dim",
    )
