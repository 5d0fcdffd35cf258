"""The commands and their flags. Each imports its work only when it runs, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated

import typer

from bpmsched.cli import options as opt
from bpmsched.version import __version__

app = typer.Typer(
    help="Plans who does what, and when, from BPMN diagrams and Petri nets.",
    epilog="\b\nExamples:\n  bpmsched samples\n  bpmsched solve samples/first/order.bpmn -o plan.html\n"
    "  bpmsched init samples/first/order.bpmn -o resources.xlsx\n"
    "  bpmsched solve samples/first/order.bpmn -r resources.xlsx -o plan.xlsx",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bpmsched {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command(epilog="Example: bpmsched solve order.bpmn -r resources.xml --cases orders.csv -o plan.html")
@opt.shapes_a_problem
def solve(
    context: typer.Context,
    models: opt.Models,
    resources: opt.Resources = None,
    output: opt.Outputs = None,
    as_json: opt.Json = False,
    time_limit: opt.TimeLimit = 10.0,
    threads: opt.Threads = None,
    seed: opt.Seed = 0,
    earlier: opt.Earlier = None,
    progress: opt.Progress = None,
    now: opt.Now = None,
    freeze: opt.Freeze = None,
    semicolons: opt.Semicolons = False,
    calendar_of: opt.CalendarOf = None,
    colour_by: opt.ColourBy = None,
) -> None:
    """Find the best plan."""
    from bpmsched.cli.planning import solve_and_show

    raise typer.Exit(solve_and_show(context.params))


@app.command(epilog="Example: bpmsched check plan.json order.bpmn -r resources.xml")
@opt.shapes_a_problem
def check(
    context: typer.Context,
    plan: opt.PlanFile,
    models: opt.Models,
    resources: opt.Resources = None,
    progress: opt.Progress = None,
    now: opt.Replanned = None,
) -> None:
    """List every rule that a plan breaks."""
    from bpmsched.cli.planning import check_and_show

    raise typer.Exit(check_and_show(context.params))


@app.command(
    epilog="Example: bpmsched export plan.json order.bpmn -r resources.xml -o plan.html -o plan.xlsx"
)
@opt.shapes_a_problem
def export(
    context: typer.Context,
    plan: opt.PlanFile,
    models: opt.Models,
    output: opt.Outputs,
    resources: opt.Resources = None,
    progress: opt.Progress = None,
    now: opt.Replanned = None,
    semicolons: opt.Semicolons = False,
    calendar_of: opt.CalendarOf = None,
    colour_by: opt.ColourBy = None,
) -> None:
    """Write a stored plan in other formats, without solving again."""
    from bpmsched.cli.planning import export_stored

    raise typer.Exit(export_stored(context.params))


@app.command(epilog="Example: bpmsched simulate order.bpmn -r resources.xml --plan plan.json -o risk.html")
@opt.shapes_a_problem
def simulate(
    context: typer.Context,
    models: opt.Models,
    resources: opt.Resources = None,
    policy: opt.Policy = None,
    plan: Annotated[
        Path | None, typer.Option("--plan", metavar="PLAN", help="Keep this plan's order and people instead.")
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="How often all the cases are played.")] = 100,
    seed: Annotated[int, typer.Option(help="Seed of the draws.")] = 0,
    threads: opt.Threads = None,
    output: opt.AnswerFiles = None,
    as_json: opt.Json = False,
    progress: opt.Progress = None,
    now: opt.Replanned = None,
) -> None:
    """Play the cases many times with drawn durations, branches and arrivals."""
    from bpmsched.cli.simulating import simulate_and_show

    simulate_and_show(context.params)


@app.command(
    cls=opt.VaryingCommand,
    epilog="Example: bpmsched staff visit.bpmn -r resources.xml --vary Nurse Doctor --on-time 90%",
)
@opt.shapes_a_problem
def staff(
    context: typer.Context,
    models: opt.Models,
    vary: Annotated[
        list[str],
        typer.Option(metavar="SET...", help="The sets, roles or resources whose head count is open."),
    ],
    resources: opt.Resources = None,
    on_time: Annotated[
        str | None,
        typer.Option(metavar="90%", help="The target. Default: 100%, or 90% where anything is random."),
    ] = None,
    policy: opt.Policy = None,
    runs: Annotated[int, typer.Option(min=1, help="How often each staff is simulated.")] = 100,
    seed: Annotated[int, typer.Option(help="Seed of the search, or of the draws.")] = 0,
    time_limit: opt.TimeLimit = 30.0,
    threads: opt.Threads = None,
    output: opt.AnswerFiles = None,
    as_json: opt.Json = False,
) -> None:
    """Find the fewest people who get the cases done on time."""
    from bpmsched.cli.staffing import staff_and_show

    raise typer.Exit(staff_and_show(context.params))


@app.command(epilog="Example: bpmsched compare plan.json overtime.json edited.xlsx -o comparison.html")
def compare(
    context: typer.Context,
    plans: Annotated[
        list[Path],
        typer.Argument(metavar="PLAN PLAN...", help="Stored plans: JSON, CSV or XLSX.", show_default=False),
    ],
    output: opt.AnswerFiles = None,
    as_json: opt.Json = False,
) -> None:
    """Set plans side by side: objectives, late cases, load, and what moved against the first."""
    from bpmsched.cli.comparing import compare_and_show

    compare_and_show(context.params)


@app.command(epilog="Example: bpmsched facts order.bpmn -r resources.xml --program > order.lp")
@opt.shapes_a_problem
def facts(
    context: typer.Context,
    models: opt.Models,
    resources: opt.Resources = None,
    program: Annotated[
        bool, typer.Option("--program", help="Add the encoding, for stock clingo or clingo-dl.")
    ] = False,
) -> None:
    """Print the problem as the facts of Havur et al."""
    from bpmsched.cli.planning import show_facts

    show_facts(context.params)


@app.command(epilog="Example: bpmsched inspect order.bpmn")
@opt.shapes_a_problem
def inspect(
    context: typer.Context,
    models: opt.Models,
    resources: opt.Resources = None,
    as_json: opt.Json = False,
) -> None:
    """Show what was read, what is missing and what is assumed."""
    from bpmsched.cli.inspecting import show_survey

    show_survey(context.params, as_json)


@app.command(
    epilog="Example: bpmsched init order.bpmn -o resources.xlsx --cases orders.xlsx\n\n"
    "From a log alone: bpmsched init --log orders.xes -o resources.xml"
)
def init(
    context: typer.Context,
    models: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[MODEL]...", help="Without any, one is discovered from --log.", show_default=False
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write this .xml or .xlsx file instead of printing.")
    ] = None,
    log: Annotated[
        Path | None, typer.Option(metavar="EVENTS", help="Fill it in from this XES, gzipped XES or CSV log.")
    ] = None,
    discovered: Annotated[
        Path | None,
        typer.Option(
            "--model",
            metavar="FILE.bpmn",
            help="For the discovered model. Default: named after the log, beside -o.",
        ),
    ] = None,
    cases: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write a .csv or .xlsx table of cases: empty, or with --log its cases."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    instances: opt.Instances = None,
    goal: opt.Goals = None,
) -> None:
    """Write a resource file or a table of cases to fill in, or learn from an event log."""
    from bpmsched.cli.starting import write_template

    write_template(context.params)


@app.command(epilog="Example: bpmsched batch models --out plans --format csv,bpmn --time-limit 2")
@opt.shapes_a_problem
def batch(
    context: typer.Context,
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder that holds the models.", show_default=False)
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the plans and the summary.")],
    resources: Annotated[
        Path | None, typer.Option("--resources", "-r", help="For models without a resource file in DIR.")
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option("--format", metavar="A,B", help="Suffixes as for solve -o. Default: csv,html."),
    ] = None,
    include: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN", help="Plan only these. May be repeated.")
    ] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN", help="Do not plan these. May be repeated.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Plan unchanged models too.")] = False,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", min=1, max=4096, help="Models at a time. Default: one for each core."),
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    memory_limit: Annotated[
        int, typer.Option(min=1, metavar="MB", help="The memory cap of each model.")
    ] = 2048,
    time_limit: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="Wall time for each model.")
    ] = 10.0,
    threads: Annotated[
        int | None, typer.Option(min=1, max=256, help="Cores for each model. Default: a fair share.")
    ] = None,
    seed: opt.Seed = 0,
    semicolons: opt.Semicolons = False,
    colour_by: opt.ColourBy = None,
) -> None:
    """Plan every model under a folder. Run again, it does only what is left or has changed."""
    from bpmsched.cli.batching import batch_and_show

    raise typer.Exit(batch_and_show(context.params))


@app.command(epilog="Example: bpmsched samples")
def samples(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put them.")] = Path("samples"),
) -> None:
    """Copy out the sample models, resource files, table of cases, progress and event log."""
    from bpmsched.cli.starting import copy_samples

    copy_samples(folder)
