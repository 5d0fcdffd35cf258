"""Each expected plan lists its activities, and its makespan is their critical path."""

import random
from collections import Counter

import pytest

import bpmsched
from tests.support.building import bpmn, definitions, flow, load, plan_for, pnml

TIMER = (
    '<boundaryEvent id="late" name="late [2]" attachedToRef="A" {}><timerEventDefinition/></boundaryEvent>'
)
SUB = f'<subProcess id="S">{flow("start1 > xor1 > X:2 > end1; xor1 > Y:4 > end2")}</subProcess>'
COPIES = '<multiInstanceLoopCharacteristics isSequential="true">'
COPIES += "<loopCardinality>3</loopCardinality></multiInstanceLoopCharacteristics>"
REWORK = "start > xor1 > A:1 > xor2 > B:1; xor2 > R:2 > xor1"


def pools(first, second, *messages):
    flows = "".join(f'<messageFlow id="m{a}{b}" sourceRef="{a}" targetRef="{b}"/>' for a, b in messages)
    return definitions(
        f"<collaboration>{flows}</collaboration><process "
        f'id="p">{flow(first)}</process><process id="q">{flow(second)}</process>'
    )


BEHAVIOUR = {
    "two tokens run a task twice": (bpmn("start > A:1 > C:1; start > B:3 > C"), "", "ABCC", 4),
    "a loop's body is left out": (bpmn(REWORK), "", "AB", 2),
    "repeat may name a later flow": (bpmn(REWORK), '<repeat flow="R_xor1" times="2"/>', "AAABRR", 8),
    "taking a loop repeats it once": (bpmn(REWORK), '<take flow="xor2_R"/>', "AABR", 5),
    "a join waits for the repeats": (
        bpmn("start > or1 > A:1 > xor1 > or2 > C:1; xor1 > A; or1 > B:9 > or2"),
        '<repeat flow="xor1_A" times="2"/>',
        "AAAC",
        4,
    ),
    "a loop marker": (
        bpmn("A", '<task id="A" name="A [2]"><standardLoopCharacteristics/></task>'),
        '<repeat flow="A" times="2"/>',
        "AAA",
        6,
    ),
    "copies in turn": (bpmn("A", f'<task id="A" name="A [2]">{COPIES}</task>'), "", "AAA", 6),
    "a pin reaches an inner choice": (
        bpmn("xor1 > A:1; xor1 > xor2 > B:2; xor2 > C:3"),
        '<take flow="xor2_C"/>',
        "C",
        3,
    ),
    "a boundary timer interrupts": (
        bpmn("A:5 > B:1; late > C:9", TIMER.format("")),
        '<take flow="late"/>',
        "AC",
        11,
    ),
    "a boundary timer runs beside": (
        bpmn("A:5 > B:1; late > C:1", TIMER.format('cancelActivity="false"')),
        '<take flow="late_C"/>',
        "ABC",
        6,
    ),
    "a sub-process with two ends": (bpmn("S > C:1", SUB), "", "CX", 3),
    "two tokens enter a sub-process": (bpmn("start > A:1 > S > C:1; start > B:5 > S", SUB), "", "ABCCXX", 8),
    "a branch that deadlocks is avoided": (
        bpmn("xor1 > A:1 > and1 > end; xor1 > B:1 > and1; xor1 > C:7"),
        "",
        "C",
        7,
    ),
    "a branch waits only for a message that is sent": (
        pools("xor1 > A:1; xor1 > B:2", "start > xor2 > C:1; xor2 > D:9", "BC"),
        "",
        "BC",
        3,
    ),
    "request and reply on one task": (pools("start > A:1 > C:1", "B:2", "AB", "BA"), "", "ABC", 4),
    "messages that cross are dropped": (
        pools("start1 > A:1 > B:1", "start2 > C:1 > D:1", "BC", "DA"),
        "",
        "ABCD",
        4,
    ),
    "a called process is not planned twice": (
        definitions(
            f"""<process id="p">{flow("A:1 > K", '<callActivity id="K" calledElement="q"/>')}</process>"""
            f'<process id="q">{flow("B:2")}</process>'
        ),
        "",
        "AB",
        3,
    ),
    "sloppy: a loop without a way out": (bpmn("start > A:1 > B:2 > A"), "", "AB", 3),
    "sloppy: nothing but a cycle": (bpmn("A:1 > B:2 > A"), "", "AB", 3),
    "sloppy: a task off the flow": (bpmn("start > A:1 > end; B:4"), "", "AB", 4),
    "sloppy: a flow to nowhere": (bpmn("A:1", '<sequenceFlow id="f" sourceRef="A"/>'), "", "A", 1),
    "sloppy: two starts and a parallel join": (
        bpmn("start1 > A:1 > and1 > C:1; start2 > B:2 > and1"),
        "",
        "ABC",
        3,
    ),
    "sloppy: two starts for the same work": (bpmn("start1 > A:1 > C:1; start2 > B:2 > C"), "", "AC", 2),
    "sloppy: a flow out of an end event": (bpmn("start > A:1 > end > B:1"), "", "AB", 2),
    "sloppy: a join that needs an event": (
        bpmn("A:5 > and1 > B:1; late > and1", TIMER.format('cancelActivity="false"')),
        "",
        "AB",
        6,
    ),
    "sloppy: no work": (bpmn("start > end"), "", "", 0),
    "net: two tokens": (pnml("i > A:2 > o", "i i"), "", "AA", 2),
    "net: a resource place": (pnml("i > A:2 > o; j > B:3 > o; m > A > m; m > B > m", "i j m"), "", "AB", 5),
    "net: no marking": (pnml("i > A:2 > o", ""), "", "A", 2),
    "net: an inhibitor": (
        pnml("i > A:2 > o; j > B:3 > o", "i j", '<arc source="i" target="B" type="inhibitor"/>'),
        "",
        "AB",
        5,
    ),
    "net: a repeated cycle": (
        pnml("i > A:1 > p > B:1 > o; p > R:2 > i"),
        '<repeat flow="R" times="2"/>',
        "AAABRR",
        8,
    ),
}


@pytest.mark.parametrize("name", BEHAVIOUR)
def test_behaviour(tmp_path, name):
    model, rules, activities, makespan = BEHAVIOUR[name]
    plan = plan_for(tmp_path, model, rules and f"<process>{rules}</process>")
    assert ("".join(sorted(entry.name for entry in plan.activities)), plan.makespan) == (activities, makespan)


def test_recursion_is_refused(tmp_path):
    with pytest.raises(bpmsched.InputError, match="calls itself"):
        load(tmp_path, bpmn("A > K", '<callActivity id="K" calledElement="main"/>'))


def test_a_net_without_a_goal_can_be_given_one(tmp_path):
    cycle = pnml("i > A:2 > p > B:1 > i")
    with pytest.raises(bpmsched.InputError, match="--goal"):
        plan_for(tmp_path, cycle)
    assert plan_for(tmp_path, cycle, goal=["p"]).makespan == 2


def test_cases_are_shared_out_by_probability(tmp_path):
    """Of 10 cases, 30% take A. BIMP counts in seconds, so A's uniform 60 to 180 is 2 minutes."""
    data = """<processSimulationInfo><elements><element elementId="A">
        <durationDistribution type="UNIFORM" mean="3600" arg1="60" arg2="180"/>
        </element></elements><sequenceFlows>
        <sequenceFlow elementId="xor_A" executionProbability="0.3"/>
        <sequenceFlow elementId="xor_B" executionProbability="0.7"/></sequenceFlows>
        </processSimulationInfo>"""
    plan = plan_for(
        tmp_path, bpmn("xor > A; xor > B", f"<extensionElements>{data}</extensionElements>"), instances=10
    )
    assert Counter((entry.name, entry.worked) for entry in plan.activities) == {("A", 2): 3, ("B", 60): 7}


def block(draw, size, key):
    """The flows of a diagram, the arcs of a net from `in` to `out`, and their makespan."""
    if size == 1:
        duration = draw.randint(1, 9)
        return (
            (f"T{key}", f"T{key}", [f"T{key}:{duration}"]),
            [f"in{key} > T{key}:{duration} > out{key}"],
            duration,
        )
    left, kind = draw.randint(1, size - 1), draw.choice(["sequence", "xor", "and"])
    ((first, middle, flows), arcs, one), ((second, last, more), others, other) = (
        block(draw, left, f"{key}1"),
        block(draw, size - left, f"{key}2"),
    )
    flows, arcs = flows + more, arcs + others
    if kind == "sequence":
        arcs += [
            f"in{key} > Tau{key}a > in{key}1",
            f"out{key}1 > Tau{key}b > in{key}2",
            f"out{key}2 > Tau{key}c > out{key}",
        ]
        return (first, last, [*flows, f"{middle} > {second}"]), arcs, one + other
    split, join = f"{kind}{key}3", f"{kind}{key}4"
    flows += [f"{split} > {first}", f"{split} > {second}", f"{middle} > {join}", f"{last} > {join}"]
    for side in "12":
        own = side * (kind == "xor")
        arcs += [f"Tau{key}a{own} > in{key}{side}", f"out{key}{side} > Tau{key}b{own}"]
        arcs += [f"in{key} > Tau{key}a{own}", f"Tau{key}b{own} > out{key}"] * (side == "1" or kind == "xor")
    return (split, join, flows), arcs, (min if kind == "xor" else max)(one, other)


@pytest.mark.parametrize("seed", range(25))
def test_random_blocks_have_the_makespan_of_their_construction(tmp_path, seed):
    (_, _, flows), arcs, makespan = block(random.Random(seed), 2 + seed, "")
    for model in (bpmn(";".join(flows)), pnml(";".join(arcs), "in")):
        plan = plan_for(tmp_path, model)
        assert (plan.status, plan.makespan) == ("optimal", makespan)


@pytest.mark.parametrize("in_a_row", [True, False])
def test_many_choices_do_not_blow_up(tmp_path, in_a_row):
    """Each of 60 choices takes its branch of 1."""
    parts = [f"xor{n}1 > A{n}:1 > xor{n}2; xor{n}1 > B{n}:2 > xor{n}2" for n in range(60)]
    parts += (
        [f"xor{n}2 > xor{n + 1}1" for n in range(59)]
        if in_a_row
        else [f"and1 > xor{n}1; xor{n}2 > and2" for n in range(60)]
    )
    assert plan_for(tmp_path, bpmn(";".join(parts))).makespan == (60 if in_a_row else 1)
