"""Who is late, what they wait for, and what holds a plan back."""

import re

import pytest

import bpmsched
from bpmsched.cli.table import plan_text
from bpmsched.exporters.changes.telling import moves
from bpmsched.exporters.insight import Bottleneck, bottleneck, restraints
from bpmsched.exporters.lateness import case_results
from bpmsched.exporters.usage import loads, workloads
from bpmsched.exporters.verdict import minimised
from tests.support.building import bpmn, definitions, load

WORKERS = '<resource id="W"/><resource id="P"/>'


def solved(folder, model, resources, **options):
    problem = load(folder, model, resources, **options)
    return bpmsched.solve(problem, time_limit=120, threads=1), problem


def waits(planned):
    return sorted((each.waited, each.cause) for each in case_results(*planned))


def test_the_terminal_opens_with_the_late_cases(order_plan):
    """<b> could have run from 12 to 15 if Ann were free, so the night that it waits is hers too."""
    lines = plan_text(*order_plan).splitlines()
    assert lines[:2] == ["1 of 3 cases are on time, and 2 are late.", "Minimised: tardiness 12 h."]
    assert [re.split("  +", line) for line in lines[6:8]] == [
        ["<b>", "Mon 2027-01-04 24:00", "Tue 2027-01-05 11:00", "11 h", "20 h", "Ann (20 h)"],
        ["=1+1", "Mon 2027-01-04 13:00", "Mon 2027-01-04 14:00", "1 h", "3 h", "Ann (3 h)"],
    ]


def test_a_weighted_sum_is_called_so(tmp_path):
    """The case is 2 late, and counts three times."""
    plan, _ = solved(
        tmp_path, bpmn("A:3"), '<process><due at="1" weight="3"/></process>', minimize="tardiness"
    )
    assert minimised(plan) == "Minimised: weighted tardiness 6."


def test_a_held_chair_is_loaded_and_is_the_bottleneck(tmp_path):
    """Each of four cases keeps the chair for 1 + 6. P works most, but no case waits for P."""
    plan, problem = solved(
        tmp_path,
        bpmn("Cut:1 > Pack:6"),
        f'{WORKERS}<resource id="Chair"/><process instances="4"><activity ref="Cut"><needs set="W"/>'
        '<needs set="Chair" until="caseEnd"/></activity>'
        '<activity ref="Pack"><needs set="P"/></activity></process>',
    )
    assert loads(plan, problem) == {"Chair": 28, "P": 24, "W": 4}
    assert [(each.worked, each.held, each.share) for each in workloads(plan, problem)][-1] == (4, 24, 1)
    assert bottleneck(plan, problem).name == "Chair"


def test_the_bottleneck_is_a_set_and_not_the_busiest_resource(tmp_path):
    """Two clerks share four forms of 2, so two cases wait 2 each. No case waits for the oven of another."""
    planned = solved(
        tmp_path,
        bpmn("Fill:2 > Bake:9"),
        '<resource id="a"><role>Clerk</role></resource><resource id="b"><role>Clerk</role></resource>'
        '<resource id="Oven" count="4"/><process instances="4"><activity ref="Fill"><needs set="Clerk"/>'
        '</activity><activity ref="Bake"><needs set="Oven"/></activity></process>',
    )
    assert bottleneck(*planned) == Bottleneck("Clerk", 4)


def test_waiting_beside_a_longer_branch_does_not_count(tmp_path):
    """One of the two short tasks waits 1 for W, but both cases end with their long task."""
    planned = solved(
        tmp_path,
        bpmn("start > and1 > Short:1 > and2 > end; and1 > Long:5 > and2"),
        f'{WORKERS}<process instances="2"><activity ref="Short"><needs set="W"/></activity></process>',
    )
    assert waits(planned) == [(0, ""), (0, "")]


def test_a_case_waits_for_a_shift_or_a_stock(tmp_path):
    shift = '<resource id="W"><off from="0" to="5"/></resource>'
    needs = '<process><activity ref="A"><needs set="W"/></activity></process>'
    assert waits(solved(tmp_path, bpmn("A:1"), shift + needs)) == [(5, "working hours")]
    stock = (
        '<stock id="jig" amount="1"/><process instances="2"><activity ref="A"><takes set="jig" amount="1"/>'
        '<gives set="jig" amount="1"/></activity></process>'
    )
    assert waits(solved(tmp_path, bpmn("A:3"), stock)) == [(0, ""), (3, "the stock jig")]


def test_messages_name_the_process_where_there_are_several(tmp_path):
    model = definitions(
        "".join(
            f'<process id="{k}" name="Order {k}"><task id="{k}a" name="Cut [2]"/></process>' for k in "XY"
        )
    )
    resources = '<resource id="W"><off from="0" to="1"/></resource>' + "".join(
        f'<process ref="{k}"><activity ref="{k}a"><needs set="W"/></activity></process>' for k in "XY"
    )
    old = tmp_path / "old.csv"
    old.write_text("process,instance,activity,start,end,resources\nX,1,Xa,0,2,W\nY,1,Ya,2,4,W")
    planned = solved(tmp_path, model, resources, earlier=old)
    assert sorted(line.partition(":")[0] for line in moves(*planned)) == [
        f'Moved "Cut" of case 1 of "Order {k}"' for k in "XY"
    ]
    assert all(f'Cut (case 1 of "Order {k}")' in restraints(*planned)[0] for k in "XY")
    old.write_text("process,instance,activity,start,end,resources\nY,1,Saw,0,2,W")
    with pytest.raises(bpmsched.InputError, match='"Saw" of case 1 of "Order Y" has started'):
        load(tmp_path, model, resources, earlier=old, now=1)
