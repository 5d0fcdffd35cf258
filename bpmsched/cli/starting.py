"""The commands that give a new user files to start from."""

import re
from pathlib import Path

from bpmsched.cli.arguments import Arguments, options_of, path_of
from bpmsched.cli.terminal import complain, print_bytes, say_assumptions
from bpmsched.exporters.files import check_target, write_atomically
from bpmsched.exporters.template import resource_template
from bpmsched.importers.text import File
from bpmsched.importers.xml import parse_xml
from bpmsched.loading.reading import read_models, read_problem
from bpmsched.model.messages import Assumption, InputError, sentences
from bpmsched.model.options import Options
from bpmsched.model.problem import Problem
from bpmsched.planning import assumptions_of
from bpmsched.shipped import shipped_folder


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
    if log:
        problem, data = _from_log(log, models, discovered, options_of(arguments))
    else:
        problem = read_problem(models, None, options_of(arguments))
        if output or not cases:
            say_assumptions(assumptions_of(problem))
        data = resource_template(problem)
    if output and output.suffix.lower() == ".xlsx":
        from bpmsched.exporters.workbooks.resources import render

        data = render(parse_xml(data, str(output), []), problem)
    table = _empty_table(problem, cases) if cases else b""
    for path, content in ((discovered, problem.documents[0].data), (output, data), (cases, table)):
        if path:
            write_atomically(path, content)
            complain(f"wrote {path}", "dim")
    if not output and (log or not cases):
        print_bytes(data)


def _empty_table(problem: Problem, path: Path) -> bytes:
    from bpmsched.exporters import case_template

    drafts = read_models([File(model.path, model.data) for model in problem.models])
    render = case_template.as_workbook if path.suffix.lower() == ".xlsx" else case_template.as_csv
    return render(drafts)


def _from_log(
    log: Path, models: list[Path], discovered: Path | None, options: Options
) -> tuple[Problem, bytes]:
    from bpmsched.mining.events import read_events
    from bpmsched.mining.history import learn
    from bpmsched.mining.trees import discover, tree_as_bpmn
    from bpmsched.mining.work import traces_of

    notes: list[Assumption] = []
    bare = read_problem(models, None, options) if models else None
    names = [
        each.name for process in (bare.processes if bare else ()) for each in process.activities.values()
    ]
    if not (traces := traces_of(read_events(log, notes, names), notes, names)):
        raise InputError(f"{log}: no work in it ends after it starts. Check its columns of times.")
    files = [File(str(discovered), tree_as_bpmn(discover(traces), discovered.stem))] if discovered else models
    learnt = learn(traces, bare or read_problem(files, None, options), str(log), notes)
    problem = read_problem(files, learnt, options)
    say_assumptions([*sentences(notes), *assumptions_of(problem)])
    return problem, resource_template(problem, learnt, sentences(notes))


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
