"""Small models from a line of text, and ways to solve them."""

import re
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import replace
from io import StringIO
from itertools import pairwise
from pathlib import Path
from unittest.mock import patch
from xml.sax.saxutils import quoteattr

import bpmsched
from bpmsched.cli import main
from bpmsched.model.messages import sentences
from bpmsched.planning import assumptions_of
from bpmsched.solver.search.run import find_plan
from bpmsched.solver.settings import Search
from bpmsched.unfolding import unfolded

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
SAMPLES = ROOT / "samples"

AWKWARD_LABELS = (
    "=1+1",
    "<img src=x>",
    '"), x;',
    "two\nlines",
    "検査する",
    "</script>",
    "$a_$ \\",
    "<r>x</r>",
    "007",
    "Prüfung",
)

_KINDS = {
    "start": "startEvent",
    "end": "endEvent",
    "xor": "exclusiveGateway",
    "and": "parallelGateway",
    "or": "inclusiveGateway",
}


def flow(text, extra=""):
    """`start > A:2 > xor1 > end; xor1 > B:3`. A flow's id is `A_xor1`. `extra` may define nodes itself."""
    nodes, flows = {}, []
    for chain in filter(str.strip, text.split(";")):
        keys = []
        for node in chain.split(">"):
            key, _, duration = node.strip().partition(":")
            keys.append(key)
            nodes[key] = f"{key} [{duration}]" if duration else nodes.get(key, key)
        flows += pairwise(keys)
    parts = [
        f'<{_KINDS.get(re.sub(r"[0-9]", "", key), "task")} id="{key}" name={quoteattr(name)}/>'
        for key, name in nodes.items()
        if f'id="{key}"' not in extra
    ]
    parts += [f'<sequenceFlow id="{a}_{b}" sourceRef="{a}" targetRef="{b}"/>' for a, b in flows]
    return "\n".join([extra, *parts])


def definitions(body):
    return (
        '<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" id="d" '
        f'targetNamespace="urn:test">\n{body}\n</definitions>'
    )


def bpmn(text, extra=""):
    return definitions(f'<process id="main">{flow(text, extra)}</process>')


def pnml(arcs, marking="i", extra=""):
    """`i > A:2 > p > B > o`. Transitions start with a capital, and those called `Tau` have no name."""
    nodes, lines = {}, []
    for chain in arcs.split(";"):
        keys = []
        for node in chain.split(">"):
            key, _, duration = node.strip().partition(":")
            keys.append(key)
            nodes[key] = f"{key} [{duration}]" if duration else nodes.get(key, key)
        lines += [f'<arc id="{a}-{b}" source="{a}" target="{b}"/>' for a, b in pairwise(keys)]
    for key, name in nodes.items():
        if key[0].isupper():
            label = "" if key.startswith("Tau") else f"<name><text>{name}</text></name>"
            lines.append(f'<transition id="{key}">{label}</transition>')
        else:
            lines.append(
                "<place "
                f'id="{key}"><initialMarking><text>{marking.split().count(key)}</text></initialMarking></place>'
            )
    return '<pnml><net id="main"><page id="page">' + "\n".join(lines) + f"{extra}</page></net></pnml>"


def load(folder, model, resources=None, **options):
    (folder / "model.xml").write_text(model, encoding="utf-8")
    if resources is not None:
        (folder / "resources.xml").write_text(f"<resources>{resources}</resources>", encoding="utf-8")
    return bpmsched.load(
        folder / "model.xml", resources=None if resources is None else folder / "resources.xml", **options
    )


def plan_for(folder, model, resources=None, **options):
    return bpmsched.solve(load(folder, model, resources, **options), threads=1)


def warnings_of(problem):
    return "\n".join(sentences(problem.assumptions))


def solve_on(problem, time, shortcuts=False, seconds=60):
    """Without shortcuts, the encoding alone must find and prove the answer."""
    plan = find_plan(problem, unfolded(problem), Search(seconds, time=time, shortcuts=shortcuts))
    if plan.makespan is not None:
        assert bpmsched.check(plan, problem) == []
    return plan


def first_plan(problem):
    """The same on every machine, however slow."""
    plan = find_plan(problem, unfolded(problem), Search(600, any_plan=True))
    return replace(plan, clock=problem.clock, options=problem.options, assumptions=assumptions_of(problem))


def railway(**options):
    return bpmsched.load(CASES / "railway/tests.pnml", resources=CASES / "railway/resources.xml", **options)


def run(*arguments, **keywords):
    command = [sys.executable, "-m", "bpmsched", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **keywords)


def run_here(*arguments, cwd="."):
    """As `run`, but in this process, which spares the start where a command loads heavy libraries."""
    command, code = ["bpmsched", *map(str, arguments)], 0
    with (
        chdir(cwd),
        patch("sys.argv", command),
        redirect_stdout(StringIO()) as out,
        redirect_stderr(StringIO()) as err,
    ):
        try:
            main()
        except SystemExit as ending:
            code = ending.code or 0
    return subprocess.CompletedProcess(command, code, out.getvalue(), err.getvalue())
