"""Links, messages, copies, quantities and the slips of a drawing. Each makespan is a critical path."""

import pytest

import bpmsched
from tests.support.building import bpmn, definitions, flow, load, plan_for
from tests.support.events import catch, copies, end, event, sub, throw
from tests.unfolding.test_interruptions import work_of

ORDER = '<message id="m" name="Order"/><signal id="s" name="Go"/>'
REDO = "start > and1 > A:1 > and2 > xor1 > end; and1 > B:2 > and2; xor1 > and1"
BUYER = flow("start > A:1 > sent", end("sent", "message", "m"))
SELLER = flow("got > B:2", event("startEvent", "got", "message", "m"))
TWO = '<messageFlow id="f" sourceRef="X" targetRef="c"/><messageFlow id="g" sourceRef="Y" targetRef="c"/>'


def pools(*processes, more=""):
    bodies = (f'<process id="p{number}">{body}</process>' for number, body in enumerate(processes))
    return definitions(ORDER + f"<collaboration>{more}</collaboration>" + "".join(bodies))


def task(key, length, inside="", more=""):
    return f'<task id="{key}" name="{key} [{length}]" {more}>{inside}</task>'


def multiple(is_parallel):
    waiting = event("intermediateCatchEvent", "c", "message", more=f'parallelMultiple="{is_parallel}"')
    return pools(flow("start1 > c > A:1", waiting), flow("X:2 > Y:5"), more=TWO)


def ad_hoc(text):
    return bpmn("S > E:1", sub("S", text, tag="adHocSubProcess", more='ordering="Sequential"'))


BEHAVIOUR = {
    "a link without a partner starts": (bpmn("in > A:1", catch("in", "link")), "", "A", 1, "another page"),
    "such links are alternatives": (
        bpmn("in > A:1; on > B:2", catch("in", "link") + catch("on", "link")),
        "",
        "B",
        2,
        "most work",
    ),
    "links with other names are no pair": (
        bpmn("in > A:1 > out", catch("in", "link", "x") + throw("out", "link", "y")),
        "",
        "A",
        1,
        "exit to another page",
    ),
    "a link leads to another process": (
        pools(
            flow("in > B:2", catch("in", "link", "x")), flow("start > A:1 > out", throw("out", "link", "x"))
        ),
        "",
        "AB",
        3,
        "",
    ),
    "a message by reference": (pools(BUYER, SELLER), "", "AB", 3, ""),
    "tasks that send and receive by reference": (
        pools(
            flow("start1 > A", '<sendTask id="A" name="A [1]" messageRef="m"/>'),
            flow("start2 > B", '<receiveTask id="B" name="B [2]" messageRef="m"/>'),
        ),
        "",
        "AB",
        3,
        "",
    ),
    "a signal by reference": (
        pools(flow("A:1 > go", end("go", "signal", "s")), flow("start > c > B:2", catch("c", "signal", "s"))),
        "",
        "AB",
        3,
        "",
    ),
    "a multiple event takes the first message": (multiple("false"), "", "AXY", 7, ""),
    "a parallel multiple event takes both": (multiple("true"), "", "AXY", 8, ""),
    "a completion condition": (
        bpmn("A", task("A", 1, copies(5, True, "${nrOfCompletedInstances == 2}"))),
        "",
        "AA",
        2,
        "",
    ),
    "a completion condition with a share": (
        bpmn("A", task("A", 1, copies(5, False, "= numberOfCompletedInstances / numberOfInstances >= 0.6"))),
        "",
        "AAA",
        1,
        "",
    ),
    "a completion condition on data": (
        bpmn("A", task("A", 1, copies(2, True, "${no}"))),
        "",
        "AA",
        2,
        "every copy",
    ),
    "an ad hoc sub-process in turn": (ad_hoc("A:1 > B:2; C:3"), "", "ABCE", 7, "ad hoc"),
    "many parts in turn": (ad_hoc("A:1; B:1; C:1; D:1; F:1"), "", "ABCDEF", 6, "too many parts"),
    "a completion quantity": (bpmn("A > B:1", task("A", 1, more='completionQuantity="2"')), "", "ABB", 2, ""),
    "a start quantity": (
        bpmn("start > A:1 > C; start > B:3 > C", task("C", 1, more='startQuantity="2"')),
        "",
        "ABC",
        4,
        "",
    ),
    "a start quantity out of reach": (
        bpmn("A:1 > C", task("C", 1, more='startQuantity="2"')),
        "",
        "AC",
        2,
        "Only one",
    ),
    "a loop into a parallel split": (bpmn(REDO), "", "AB", 2, "read as a merge"),
    "that loop is repeated": (
        bpmn(REDO),
        '<repeat flow="xor1_and1" times="1"/>',
        "AABB",
        4,
        "read as a merge",
    ),
    "a flow that is drawn twice": (
        bpmn("A:1 > B:1", '<sequenceFlow id="twin" sourceRef="A" targetRef="B"/>'),
        "",
        "ABB",
        2,
        "done twice",
    ),
    "a lane that holds nothing": (
        bpmn("A:1", '<laneSet><lane name="Clerk"/></laneSet>'),
        "",
        "A",
        1,
        "Clerk",
    ),
    "a loose flow goes by its task": (
        bpmn("A:1", '<sequenceFlow id="f" sourceRef="A"/>'),
        "",
        "A",
        1,
        'from "A [1]"',
    ),
}


@pytest.mark.parametrize("name", BEHAVIOUR)
def test_behaviour(tmp_path, name):
    model, rules, activities, makespan, warning = BEHAVIOUR[name]
    plan = plan_for(tmp_path, model, rules and f"<process>{rules}</process>")
    assert (work_of(plan), plan.makespan) == (activities, makespan)
    assert warning in " ".join(plan.assumptions)


def solved_together(folder, *models):
    paths = [folder / f"{number}.bpmn" for number in range(len(models))]
    for path, model in zip(paths, models, strict=True):
        path.write_text(model)
    plan = bpmsched.solve(bpmsched.load(*paths), threads=1)
    return [(entry.name, entry.end) for entry in plan.activities]


def test_links_pair_across_files_that_use_the_same_ids(tmp_path):
    first = bpmn("start > A:1 > link", throw("link", "link", "Page 2"))
    second = bpmn("link > A:2 > B:1", catch("link", "link", "page 2"))
    assert solved_together(tmp_path, second, first) == [("A", 1), ("A", 3), ("B", 4)]


def test_messages_pair_across_files_by_their_name(tmp_path):
    assert solved_together(tmp_path, pools(BUYER), pools(SELLER)) == [("A", 1), ("B", 3)]


def test_a_plan_from_before_a_message_joined_the_pools_still_fits(tmp_path):
    """Without the reference, the pools are planned apart, and B is told to start after A."""
    rules = '<process ref="p1"><activity ref="B"><starts earliest="1"/></activity></process>'
    problem = load(tmp_path, pools(flow("A:1"), flow("B:2")), rules)
    bpmsched.export(bpmsched.solve(problem, threads=1), problem, tmp_path / "plan.json")
    assert bpmsched.check(tmp_path / "plan.json", load(tmp_path, pools(BUYER, SELLER))) == []


def test_the_solver_picks_the_order_of_an_ad_hoc_sub_process(tmp_path):
    """A cannot start before 3, so B goes first."""
    rules = '<process><activity ref="A"><starts earliest="3"/></activity></process>'
    assert plan_for(tmp_path, ad_hoc("A:1; B:3"), rules).makespan == 5


def test_oracle_gives_the_lanes_by_positions_of_its_own(tmp_path):
    def at(x, y, size=""):
        graphics = f'<GraphicsAttributes><Position x="{x}" y="{y}"/>{size}</GraphicsAttributes>'
        return f"<extensionElements><OracleExtensions>{graphics}</OracleExtensions></extensionElements>"

    size = '<Size width="200" height="0"/>'
    lanes = f"""<laneSet><lane name="Top">{at(0, 0, size)}</lane>
        <lane name="Low">{at(200, 0, size)}</lane></laneSet>"""
    plan = plan_for(tmp_path, bpmn("A > B", lanes + task("A", 1, at(300, 60)) + task("B", 1, at(50, 260))))
    assert [entry.resources for entry in plan.activities] == [("Top",), ("Low",)]
