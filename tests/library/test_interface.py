"""The names that programs rely on. Add to these lists, but never take from them."""

import inspect
from dataclasses import fields

import pytest
import typer.main

import bpmsched
from bpmsched.cli.commands import app
from tests.support.building import run

PARAMETERS = {
    "load": "models resources instances minimize branches take goal strict rules "
    "earlier now cases progress freeze",
    "solve": "problem time_limit threads seed progress",
    "check": "plan problem",
    "compare": "plans",
    "simulate": "problem policy plan runs seed threads progress",
    "staff": "problem vary on_time policy runs seed time_limit threads",
    "export": "plan problem path semicolons calendar_of colour_by",
}
FIELDS = {
    "Plan": "status makespan lower_bound objectives proved activities branches "
    "left_out assumptions conflict options clock interrupted digest cases changes revision changeovers rests",
    "Entry": "process instance activity name occurrence start end "
    "resources stock held stretches critical case actual calendar_id option",
    "Comparison": "plans remarks",
    "Progress": "objective best bound seconds",
    "Simulation": "policy runs seed is_random flowtime work activities on_time all_on_time makespan "
    "planned_makespan cost unfinished cases sets rules assumptions clock",
    "Staffing": "status target today policy runs seed clock answer proved hires spared curves one_more "
    "causes assumptions interrupted",
}
BUILDER = {
    "time": "unit start zone",
    "calendar": "name days start end",
    "resource": "name roles count cost calendar",
    "stock": "name amount",
    "activity": "name duration after needs takes gives durations pausable",
    "separate": "activities",
    "bind": "activities",
    "add": "element fields",
    "rules": "xml",
}
SHAPING = "-r --resources --cases --instances --minimize --branches --take --goal --strict --rules"
SEARCH = "--time-limit --threads --seed"
COLOUR = "--colour-by --color-by"
FLAGS = {
    "solve": f"{SHAPING} {SEARCH} -o --output --json --from --progress --now --freeze "
    f"--semicolons --calendar-of {COLOUR}",
    "check": f"{SHAPING} --progress --now",
    "export": f"{SHAPING} -o --output --progress --now --semicolons --calendar-of {COLOUR}",
    "simulate": f"{SHAPING} --policy --plan --runs --seed --threads -o --output --json --progress --now",
    "compare": "-o --output --json",
    "staff": f"{SHAPING} --vary --on-time --policy --runs --seed --time-limit --threads -o --output --json",
    "facts": f"{SHAPING} --program",
    "inspect": f"{SHAPING} --json",
    "init": "-o --output --log --model --cases --force --instances --goal",
    "batch": f"{SHAPING} {SEARCH} --out --format --include --exclude --force "
    f"-j --jobs --cluster --memory-limit --semicolons {COLOUR}",
    "samples": "",
}


def parameters(function):
    return " ".join(inspect.signature(function).parameters).removeprefix("self ")


def test_the_public_names():
    errors = {"BpmschedError", "InputError", "InternalError"}
    assert set(bpmsched.__all__) == {*PARAMETERS, *FIELDS, *errors, "Builder", "Problem", "__version__"}
    assert all(issubclass(getattr(bpmsched, name), bpmsched.BpmschedError) for name in errors)
    assert {name: parameters(getattr(bpmsched, name)) for name in PARAMETERS} == PARAMETERS
    assert {
        name: " ".join(field.name for field in fields(getattr(bpmsched, name))) for name in FIELDS
    } == FIELDS
    assert {
        name: parameters(method) for name, method in vars(bpmsched.Builder).items() if name[0] != "_"
    } == BUILDER


def test_the_commands_and_flags():
    commands = typer.main.get_command(app).commands
    found = {
        name: {flag for each in command.params for flag in each.opts if flag[0] == "-"}
        for name, command in commands.items()
    }
    assert found == {name: set(flags.split()) for name, flags in FLAGS.items()}


@pytest.mark.parametrize("command", ["", *FLAGS])
def test_each_help_shows_an_example(command):
    assert f"bpmsched {command}" in run(*command.split(), "--help").stdout.partition("Example")[2]
