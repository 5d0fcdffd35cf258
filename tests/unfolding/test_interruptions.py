"""Each expected plan lists its activities, and its makespan is their critical path."""

from dataclasses import replace

import pytest

import bpmsched
from bpmsched.facts.writing import paper_facts
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, definitions, flow, load, plan_for
from tests.support.choices import cases, guarded
from tests.support.events import boundary, catch, copies, end, handler, sub, throw

STOP = end("stop", "terminate")
FAIL = end("fail", "error", "E1")
PAY = sub("S", "A:1 > xor1 > B:2; xor1 > fail", FAIL)
ALWAYS_FAILS = sub("S", "A:1 > fail", FAIL)
ERRORS = '<error id="E1" errorCode="X"/><error id="E2" errorCode="Y"/><error id="E3" errorCode="X"/>'
LATE = boundary("late:2", "A")
ON_ERROR = boundary("e", "S", "error")
RETRY = bpmn("start > A:1 > B:5; e > R:1 > A", boundary("e", "A", "error"))
RACE = bpmn("and1 > A:3 > stop; and1 > B:1 > C:5 > D:1", STOP)
CLERK = '<resource id="ann"/><process>{}</process>'


def coded(text, extra, others=""):
    return definitions(f'{ERRORS}<process id="main">{flow(text, extra)}</process>{others}')


def needs(*names):
    return "".join(f'<activity ref="{name}"><needs set="ann"/></activity>' for name in names)


BEHAVIOUR = {
    "terminate keeps only the work that is done by then": (RACE, "", "AB", 3),
    "the earlier of two terminates": (
        bpmn("and1 > A:3 > stop; and1 > t > B:1 > halt", STOP + end("halt", "terminate") + catch("t:1")),
        "",
        "B",
        2,
    ),
    "terminate frees a join": (
        bpmn("and1 > A:1 > and2; and1 > B:2 > xor1 > and2 > C:9; xor1 > stop", STOP),
        "",
        "AB",
        2,
    ),
    "terminate ends only its sub-process": (
        bpmn("S > C:1", sub("S", "and1 > A:1 > stop; and1 > B:5", STOP)),
        "",
        "AC",
        2,
    ),
    "nothing follows a sub-process that is stopped": (
        bpmn("and1 > A:3 > stop; and1 > S > C:1", STOP + sub("S", "and2 > B:1; and2 > D:9")),
        "",
        "AB",
        3,
    ),
    "nothing follows an inclusive join that lacks a branch": (
        bpmn("and1 > A:3 > stop; and1 > B:1 > or1 > C:1; and1 > D:9 > or1", STOP),
        "",
        "AB",
        3,
    ),
    "terminate ends a loop of reminders": (
        bpmn("start > and1 > A:3 > stop; and1 > t > R:1 > t", STOP + catch("t:5")),
        "",
        "A",
        3,
    ),
    "an error is no short cut": (bpmn("S > C:1; e > H:9", PAY + ON_ERROR), "", "ABC", 4),
    "an error reaches its boundary": (
        bpmn("S > C:1; e > H:9", PAY + ON_ERROR),
        '<take flow="xor1_fail"/>',
        "AH",
        10,
    ),
    "a boundary that is asked for": (bpmn("S > C:1; e > H:9", PAY + ON_ERROR), '<take flow="e"/>', "AH", 10),
    "a later terminate hides no error": (
        bpmn("S > C:1 > stop; e > H:9", ALWAYS_FAILS + ON_ERROR + STOP),
        "",
        "AH",
        10,
    ),
    "the code beats a catch-all": (
        coded(
            "S > C:1; e > H:1; f > I:1; g > J:2",
            ALWAYS_FAILS + ON_ERROR + boundary("f", "S", "error", "E2") + boundary("g", "S", "error", "E3"),
        ),
        "",
        "AJ",
        3,
    ),
    "an error passes a boundary with another code": (
        coded(
            "T > C:1; e > H:2",
            sub("T", "S > D:1; f > I:1", ALWAYS_FAILS + boundary("f", "S", "error", "E2"))
            + boundary("e", "T", "error"),
        ),
        "",
        "AH",
        3,
    ),
    "an error leaves a called process": (
        coded(
            "S > C:1; e > H:2",
            '<callActivity id="S" calledElement="q"/>' + boundary("e", "S", "error", "E1"),
            f'<process id="q">{flow("A:1 > fail", FAIL)}</process>',
        ),
        "",
        "AH",
        3,
    ),
    "an error that nothing catches ends all": (bpmn("and1 > S > C:1; and1 > D:5", ALWAYS_FAILS), "", "A", 1),
    "a later terminate does not undo an error": (
        bpmn("and1 > S > C:1; e > H:2; and1 > D:9 > stop", ALWAYS_FAILS + ON_ERROR + STOP),
        "",
        "ADH",
        9,
    ),
    "an event sub-process beats the boundary": (
        bpmn(
            "S > C:1; e > H:9",
            sub("S", "and1 > A:1 > fail; and1 > B:5", FAIL + handler("h", "R:2", "error")) + ON_ERROR,
        ),
        "",
        "ACR",
        4,
    ),
    "a handler throws on": (
        bpmn(
            "S > C:1; e > H:2",
            sub(
                "S",
                "A:1 > fail",
                FAIL
                + handler("h", "R:2 > again", "error").replace(
                    '<task id="again" name="again"/>', end("again", "error", "E1")
                ),
            )
            + ON_ERROR,
        ),
        "",
        "AHR",
        5,
    ),
    "an error ends the later copies": (
        bpmn("S > C:1; e > H:2", sub("S", "A:1 > fail", FAIL + copies(3, in_turn=True)) + ON_ERROR),
        "",
        "AH",
        3,
    ),
    "copies side by side fail once": (
        bpmn("S > C:1; e > H:2", sub("S", "A:1 > fail", FAIL + copies(2)) + ON_ERROR),
        "",
        "AAH",
        3,
    ),
    "an error that leads back is repeated": (
        bpmn("start > S > C:1; e > H:1 > S", PAY + ON_ERROR),
        '<repeat flow="xor1_fail" times="2"/>',
        "AAABCHH",
        8,
    ),
    "a transaction is cancelled": (
        bpmn(
            "S > C:1; e > H:2",
            sub("S", "A:1 > no", end("no", "cancel"), "transaction") + boundary("e", "S", "cancel"),
        ),
        "",
        "AH",
        3,
    ),
    "an escalation interrupts": (
        bpmn(
            "S > C:1; e > H:2",
            sub("S", "A:1 > up > B:1", throw("up", "escalation")) + boundary("e", "S", "escalation"),
        ),
        "",
        "AH",
        3,
    ),
    "an escalation runs beside from when it is thrown": (
        bpmn(
            "S > C:1; e > H:7",
            sub("S", "A:1 > up > B:5", throw("up", "escalation"))
            + boundary("e", "S", "escalation", interrupts=False),
        ),
        "",
        "ABCH",
        8,
    ),
    "an escalation that nothing catches": (bpmn("A:1 > up > B:1", throw("up", "escalation")), "", "AB", 2),
    "a signal reaches the boundary": (
        bpmn(
            "S > C:1; e > H:2",
            sub("S", "A:1 > go", end("go", "signal", "s")) + boundary("e", "S", "signal", "s"),
        ),
        "",
        "AH",
        3,
    ),
    "an assumed duration makes no timer sure": (
        bpmn("S > C:1; late > H:1", sub("S", "A > B > D") + boundary("late:2", "S")),
        "",
        "ABCD",
        4,
    ),
    "a sure timer cuts its task short": (bpmn("A:5 > B:1; late > C:1", LATE), "", "AC", 3),
    "a task that ends just in time": (bpmn("A:2 > B:4; late > C:1", LATE), "", "AB", 6),
    "a sure timer runs beside": (
        bpmn("A:5 > B:1; late > C:9", boundary("late:2", "A", interrupts=False)),
        "",
        "ABC",
        11,
    ),
    "the earlier of two boundary timers": (
        bpmn("A:5 > B:1; later > D:1; late > C:4", boundary("later:3", "A", interrupts=False) + LATE),
        "",
        "AC",
        6,
    ),
    "a sure timer on a sub-process": (
        bpmn("S > C:1; late > H:1", sub("S", "A:1 > B:5") + boundary("late:2", "S")),
        "",
        "AH",
        3,
    ),
    "a sure timer on copies": (
        bpmn("A > C:1; late > H:1", f'<task id="A" name="A [1]">{copies(4, in_turn=True)}</task>' + LATE),
        "",
        "AAH",
        3,
    ),
    "a timer is sure only after the repeats": (
        bpmn("S > C:1; late > H:1", sub("S", "start > A:1 > xor1 > end; xor1 > A") + boundary("late:2", "S")),
        '<repeat flow="xor1_A" times="3"/>',
        "AAH",
        3,
    ),
    "a timer event sub-process interrupts": (
        bpmn("A:1 > B:5", handler("late:2", "H:1", "timer")),
        "",
        "AH",
        3,
    ),
    "a timer event sub-process comes too late": (
        bpmn("A:1 > B:1", handler("late:2", "H:1", "timer")),
        "",
        "AB",
        2,
    ),
    "a timer event sub-process runs beside": (
        bpmn("A:3", handler("late:2", "H:4", "timer", interrupts=False)),
        "",
        "AH",
        6,
    ),
    "an event sub-process that is asked for interrupts at once": (
        bpmn("A:3", handler("m", "H:1", "message")),
        '<take flow="m"/>',
        "H",
        1,
    ),
    "a sure timer that only leads back lets the task finish": (
        bpmn("start > A:5 > B:1; late > A", LATE),
        "",
        "AB",
        6,
    ),
    "the earlier of two timers at a gateway": (
        bpmn("g > t > A:9; g > u > B:1", '<eventBasedGateway id="g"/>' + catch("t:1") + catch("u:2")),
        "",
        "A",
        10,
    ),
    "work follows only the last try, if one is taken": (RETRY, '<take flow="e"/>', "AABR", 8),
    "work follows only the last try, if it is repeated": (
        RETRY,
        '<repeat flow="e" times="2"/>',
        "AAABRR",
        10,
    ),
}


def work_of(plan):
    return "".join(sorted(entry.name for entry in plan.activities))


@pytest.mark.parametrize("name", BEHAVIOUR)
def test_behaviour(tmp_path, name):
    model, rules, activities, makespan = BEHAVIOUR[name]
    plan = plan_for(tmp_path, model, rules and f"<process>{rules}</process>", branches="fastest")
    assert (work_of(plan), plan.makespan, plan.status) == (activities, makespan, "optimal")


def test_one_resource_does_the_other_work_before_that_which_terminates(tmp_path):
    plan = plan_for(tmp_path, RACE, CLERK.format(needs("A", "B")))
    assert [entry.name for entry in plan.activities] == ["B", "A"]


def test_the_duration_of_each_case_decides_its_timer(tmp_path):
    (tmp_path / "cases.csv").write_text("case,A\nquick,1\nslow,7\n")
    plan = plan_for(tmp_path, bpmn("A:1 > B:1; late > C:1", LATE), cases=tmp_path / "cases.csv")
    ends = {(entry.case, entry.name): entry.end for entry in plan.activities}
    assert ends == {("quick", "A"): 1, ("quick", "B"): 2, ("slow", "A"): 2, ("slow", "C"): 3}


@pytest.mark.parametrize(("ann", "activities", "makespan"), [(3, "AAACCC", 5), (2, "AAABBB", 7)])
def test_the_durations_of_the_resources_decide_a_timer(tmp_path, ann, activities, makespan):
    """If Ann is too slow as well, both are cut short at 2. Else she does all three, as Bob would be late."""
    staff = "".join(f'<resource id="{name}"><role>clerk</role></resource>' for name in ("ann", "bob"))
    paces = f'<duration resource="ann" value="{ann}"/><duration resource="bob" value="3"/>'
    rules = (
        f'{staff}<process instances="3"><activity ref="A"><needs set="clerk"/>{paces}</activity></process>'
    )
    plan = plan_for(tmp_path, bpmn("A:1 > B:1; late > C:1", LATE), rules)
    assert (work_of(plan), plan.makespan) == (activities, makespan)


def test_waiting_past_a_timer_is_said(tmp_path):
    """Ann needs 4 for two tasks that could be done in 2, and the timer runs out at 3."""
    model = bpmn("S; late > H:1", sub("S", "A:2; B:2") + boundary("late:3", "S"))
    plan = plan_for(tmp_path, model, CLERK.format(needs("A", "B")))
    assert any('ends after boundary event "late [3]"' in text for text in plan.assumptions)


def test_a_pin_on_a_timer_that_comes_second_is_refused(tmp_path):
    with pytest.raises(bpmsched.InputError, match="comes first"):
        plan_for(tmp_path, BEHAVIOUR["the earlier of two timers at a gateway"][0], take=["g_u"])


@pytest.mark.parametrize(("start", "can_happen"), [(4, True), (0, False)])
def test_a_given_plan_is_judged_by_its_own_times(tmp_path, start, can_happen):
    """B, C and D take until 7. They can all be done if A, which takes 3 and terminates, starts at 4."""
    plan = plan_for(tmp_path, bpmn("and1 > A:3; and1 > B:1 > C:5 > D:1"))
    entries = [replace(e, start=start, end=start + 3) if e.name == "A" else e for e in plan.activities]
    given = replace(plan, activities=tuple(entries), cases=())
    assert (bpmsched.check(given, load(tmp_path, RACE)) == []) == can_happen


def test_work_that_has_started_is_not_stopped_in_hindsight(tmp_path):
    plan = plan_for(tmp_path, bpmn("and1 > A:3; and1 > B:1 > C:5 > D:1"))
    again = plan_for(tmp_path, RACE, earlier=plan, now=2)
    assert work_of(again) == "ABC"


@pytest.mark.parametrize("now", [1, 2, 4])
def test_a_timer_keeps_running_when_its_task_is_replanned(tmp_path, now):
    model = bpmn("A:5 > B:1; late > C:1", LATE)
    again = plan_for(tmp_path, model, earlier=plan_for(tmp_path, model), now=now)
    assert [(entry.name, entry.end) for entry in again.activities] == [("A", 2), ("C", 3)]


def test_many_checks_that_may_each_terminate_are_planned_exactly(tmp_path):
    """The quickest check fails at once, after 1."""
    checks = ";".join(f"and1 > A{n}:{n + 1} > xor{n} > and2; xor{n} > stop" for n in range(12))
    plan = plan_for(tmp_path, bpmn(checks, STOP))
    assert (work_of(plan), plan.makespan, plan.status) == ("A0", 1, "optimal")


def test_the_probability_of_an_event_that_is_thrown_is_said_to_be_unused(tmp_path):
    model = BEHAVIOUR["an escalation runs beside from when it is thrown"][0]
    plan = plan_for(tmp_path, model, '<process><branch flow="e" probability="0.1"/></process>')
    assert work_of(plan) == "ABCH"
    assert any("its own probability is not used" in text for text in plan.assumptions)


def test_work_that_another_pool_awaits_is_planned_past_a_terminate_with_a_warning(tmp_path):
    first = flow("and1 > A:1 > stop; and1 > B:2 > xor1 > C:1 > stop", STOP)
    message = '<collaboration id="c"><messageFlow id="m" sourceRef="B" targetRef="E"/></collaboration>'
    pools = f'<process id="p">{first}</process><process id="q">{flow("D:1 > E:1")}</process>'
    plan = plan_for(tmp_path, definitions(message + pools))
    assert {"B", "E"} <= {entry.name for entry in plan.activities}
    assert any("no run completes without that work" in text for text in plan.assumptions)


@pytest.mark.parametrize("branches", [None, "longest"])
@pytest.mark.parametrize(
    ("text", "extra", "expected"),
    [
        ("S > C:30; e > H:5", sub("S", "xor1 > B:10; xor1 > N:15 > fail", FAIL) + ON_ERROR, "BC"),
        ("S > C:3; e > H:50", sub("S", "xor1 > B:10; xor1 > N:5 > fail", FAIL) + ON_ERROR, "HN"),
        ("and1 > L:40; and1 > xor1 > B:10; xor1 > N:15 > stop", STOP, "BL"),
    ],
    ids=["the work after the sub-process", "the work of the handler", "the work that terminate ends"],
)
def test_the_most_work_counts_what_an_interruption_decides(tmp_path, text, extra, expected, branches):
    """The runs have 40 against 20, 55 against 13, and 50 against 15."""
    model = guarded(bpmn(text, extra), xor1_B="ok", xor1_N="default")
    assert work_of(plan_for(tmp_path, model, branches=branches)) == expected


@pytest.mark.parametrize(
    ("rules", "makespan"),
    [
        ("<process/>", 3),
        (
            '<process><case id="K"><attribute name="n" value="9"/></case>'
            '<activity ref="A"><per attribute="n" time="1"/></activity></process>',
            3,
        ),
        (
            '<resource id="ann"><role>r</role></resource><resource id="bo"><role>r</role></resource>'
            '<process instances="6">'
            '<activity ref="A"><needs set="r"/><duration resource="ann" value="1"/></activity></process>',
            6,
        ),
    ],
    ids=["numbered", "per quantity", "too slow"],
)
def test_facts_keep_what_a_timer_does_to_its_task(tmp_path, rules, makespan):
    """A is cut at 2, and H takes 1. Or else only Ann is quick enough, though Bo would help to end at 5."""
    problem = load(tmp_path, bpmn("A:5; late > H:1", LATE), rules)
    facts = paper_facts(problem, unfolded(problem))
    assert bpmsched.solve(problem, threads=1).makespan == plan_for(tmp_path, facts).makespan == makespan


@pytest.mark.parametrize(
    ("rules", "tries"),
    [
        ("<process/>", 1),
        ('<process><take flow="xor1_fail"/></process>', 2),
        (cases(["declined=yes", "declined=no"]), 3),
        ('<process instances="20"><branch flow="xor1_fail" probability="0.2"/></process>', 25),
    ],
    ids=["unasked", "pinned", "by a condition", "by a probability"],
)
def test_an_error_that_leads_to_another_try_is_a_loop(tmp_path, rules, tries):
    """A pin or a condition repeats it once. At 0.2, a case is expected to need 1.25 tries."""
    model = bpmn("start > S > C:1; e > R:1 > S", PAY + ON_ERROR)
    if "declined" in rules:
        model = guarded(model, xor1_fail="declined", xor1_B="default")
    plan = plan_for(tmp_path, model, rules)
    assert work_of(plan).count("A") == tries
    assert not any("deadlock" in text for text in plan.assumptions)


def test_a_timer_that_fires_in_one_case_is_not_said_to_be_left_out(tmp_path):
    rules = cases(["n=0", "n=9"], '<activity ref="A"><per attribute="n" time="1"/></activity>')
    plan = plan_for(tmp_path, bpmn("A:1 > B:1; late > H:1", LATE), rules)
    assert work_of(plan) == "AABH"
    assert not any("does not occur" in text for text in plan.assumptions)
