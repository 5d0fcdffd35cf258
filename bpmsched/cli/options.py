"""The arguments that several commands share."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from os.path import isfile
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

Models = Annotated[
    list[Path], Argument(metavar="MODEL...", help="BPMN, PNML or facts files.", show_default=False)
]
PlanFile = Annotated[
    Path, Argument(metavar="PLAN", help="A stored plan: JSON, CSV or XLSX.", show_default=False)
]
Resources = Annotated[Path | None, Option("--resources", "-r", help="The resource file: XML or XLSX.")]
Cases = Annotated[Path | None, Option(metavar="FILE", help="The table of cases: CSV or XLSX.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        help="Write this file. May be repeated. Its suffix picks the format: "
        "json, csv, xlsx, bpmn, html, svg, png, pdf, ics, xml (Microsoft Project) or xes.",
    ),
]
AnswerFiles = Annotated[
    list[Path] | None,
    Option("--output", "-o", help="Write this .html page with plots, or .json file. May be repeated."),
]
Json = Annotated[bool, Option("--json", help="Print JSON instead of a table.")]
TimeLimit = Annotated[float, Option(min=0, metavar="SECONDS", help="Wall time for the whole run.")]
Threads = Annotated[int | None, Option(min=1, max=256, help="Cores to use. Default: all.")]
Seed = Annotated[int, Option(help="Seed of the search.")]
Policy = Annotated[
    str | None, Option(metavar="fifo|due", help="Which waiting work goes first. Default: fifo.")
]
Instances = Annotated[int | None, Option(min=1, help="Cases of each process.")]
Minimize = Annotated[str | None, Option(metavar="A,B", help="Objectives, most important first.")]
Branches = Annotated[str | None, Option(metavar="fastest|likely|longest", help="How choices are settled.")]
Takes = Annotated[list[str] | None, Option(metavar="FLOW", help="Pin a branch or event. May be repeated.")]
Goals = Annotated[list[str] | None, Option(metavar="PLACE", help="A place of a net's goal. May be repeated.")]
Strict = Annotated[bool, Option("--strict", help="Refuse every assumption.")]
Rules = Annotated[str | None, Option(metavar="FILE.lp", help="Your own ASP constraints and objectives.")]
Earlier = Annotated[Path | None, Option("--from", metavar="PLAN", help="Start from this plan.")]
Now = Annotated[str | None, Option(metavar="TIME", help="Nothing more starts before this time.")]
Replanned = Annotated[
    str | None, Option(metavar="TIME", help="Up to when it is past. Default: the plan's own.")
]
Progress = Annotated[
    Path | None, Option(metavar="FILE", help="What has really started and ended: CSV, XLSX or XES.")
]
Freeze = Annotated[
    str | None, Option(metavar="LENGTH", help="With --from: keep what it starts within this time from now.")
]
Semicolons = Annotated[bool, Option("--semicolons", help="Separate the columns of CSV with semicolons.")]
CalendarOf = Annotated[
    str | None, Option(metavar="RESOURCE", help="Put only this resource's work into .ics.")
]
ColourBy = Annotated[
    str | None,
    Option(
        "--colour-by",
        "--color-by",
        metavar="ATTRIBUTE",
        help="Colour the bars of charts by this attribute of the cases.",
    ),
]


_SHAPING: tuple[tuple[str, Any, object], ...] = (
    ("cases", Cases, None),
    ("instances", Instances, None),
    ("minimize", Minimize, None),
    ("branches", Branches, None),
    ("take", Takes, None),
    ("goal", Goals, None),
    ("strict", Strict, False),
    ("rules", Rules, None),
)


def shapes_a_problem(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options that shape a problem. It finds their values in `context.params`."""
    own = signature(command)

    @wraps(command)
    def with_options(**arguments: object) -> None:
        command(**{name: arguments[name] for name in own.parameters})

    added = [
        Parameter(name, Parameter.KEYWORD_ONLY, annotation=kind, default=default)
        for name, kind, default in _SHAPING
    ]
    vars(with_options)["__signature__"] = own.replace(parameters=[*own.parameters.values(), *added])
    return with_options


class VaryingCommand(TyperCommand):
    """Reads `--vary a b` as `--vary a --vary b`. The names end at the next flag, or at a model's file."""

    def parse_args(self, context: Any, args: list[str]) -> list[str]:
        words: list[str] = []
        for word in args:
            follows_a_name = words[-2:-1] == ["--vary"] or "".join(words[-1:]).startswith("--vary=")
            is_file = "." in word and isfile(word)
            if follows_a_name and not word.startswith("-") and not is_file:
                words.append("--vary")
            words.append(word)
        return super().parse_args(context, words)
