"""Each rule changes the optimum of a tiny case, and the checker refuses the plan made without it."""

import pytest

import bpmsched
from tests.support.building import bpmn, definitions, flow, load, solve_on

ANN = '<resource id="ann"><role>clerk</role><attribute name="years" value="2"/></resource>'
BOB = '<resource id="bob"><role>clerk</role><attribute name="years" value="9"/></resource>'
CLERK = '<needs set="clerk"/>'
SLOW_BOB = CLERK + '<duration resource="bob" value="3"/>'
PAIR = '<activity ref="A"/><activity ref="B"/>'
LAB = '<stock id="lab" amount="1"/>'


def process(a="", b="", rest="", attributes=""):
    return (
        f'<process {attributes}><activity ref="A">{a}</activity><activity '
        f'ref="B">{b}</activity>{rest}</process>'
    )


# The rule stands between « and ». Then come the optimum without it and with it.
RULES = {
    "one resource does one thing": ("A:2; B:3", ANN + process(CLERK, f"«{CLERK}»"), 3, 5),
    "a team of two leaves nobody": (
        "A:2; B:3",
        ANN + BOB + process('<needs set="clerk" «count="2"»/>', CLERK),
        3,
        5,
    ),
    "two needs take two people": (
        "A:2; B:3",
        ANN + BOB + process(CLERK + '«<needs set="bob"/>»', CLERK),
        3,
        5,
    ),
    "a set by attribute leaves only Bob": (
        "A:2; B:3",
        ANN
        + BOB
        + '<set id="s"><role>clerk</role>«<where attribute="years" above="5"/>»</set>'
        + process('<needs set="s"/>', '<needs set="s"/>'),
        3,
        5,
    ),
    "a second case doubles the work": (
        "A:2 > B:3",
        ANN + process(CLERK, CLERK, attributes='«instances="2"»'),
        5,
        10,
    ),
    "B waits for the lab that A gives": (
        "A:2; B:3",
        LAB + process('<gives set="lab"/>', '<takes set="lab" «amount="2"»/>'),
        3,
        5,
    ),
    "a set's duration beats the default": (
        "A:2; B:1",
        ANN + process(CLERK + '«<duration set="clerk" value="4"/>»'),
        2,
        4,
    ),
    "a resource's duration beats its set's": (
        "A:2; B:1",
        ANN + process(CLERK + '<duration set="clerk" value="4"/>«<duration resource="ann" value="3"/>»'),
        4,
        3,
    ),
    **{
        f"the {aggregate} of 1 and 4": (
            "A:1; B:1",
            ANN + BOB + f'<process><activity ref="A" «aggregate="{aggregate}"»>'
            '<needs set="clerk" count="2"/><duration resource="bob" value="4"/></activity></process>',
            4,
            value,
        )
        for aggregate, value in (("min", 1), ("mean", 3))
    },
    "Ann is held through C, so D cannot use that time": (
        "A:1 > C:4 > B:1; D:4",
        ANN
        + process('<needs set="ann" «until="B"»/>', rest='<activity ref="D"><needs set="ann"/></activity>'),
        6,
        9,
    ),
    "Ann is blocked through A": (
        "A:2 > C:1; B:3",
        ANN + process('«<blocks set="ann" until="C"/>»', CLERK),
        3,
        5,
    ),
    "A does not fit before the break": (
        "A:2; B:1",
        ANN + '«<break set="all" from="1" to="5"/>»' + process(CLERK),
        2,
        7,
    ),
    "separation brings in the slower clerk": (
        "A:1 > B:1",
        ANN + BOB + process(SLOW_BOB, SLOW_BOB, f"«<separate>{PAIR}</separate>»"),
        2,
        4,
    ),
    "binding leaves both to one clerk": (
        "A:2; B:3",
        ANN + BOB + process(CLERK, CLERK, f"«<bind>{PAIR}</bind>»"),
        3,
        5,
    ),
    "binding across cases leaves both cases to one": (
        "A:2; B:1",
        ANN
        + BOB
        + process(CLERK, attributes='instances="2"')
        + '«<bind><activity ref="A" process="main"/></bind>»',
        2,
        4,
    ),
    **{
        f"A {edge} {kind} 4": (
            "A:2 > B:3",
            process(f'«<{edge} {kind}="4"/>»'),
            5,
            9 if edge == "starts" else 7,
        )
        for edge in ("starts", "ends")
        for kind in ("strictly", "earliest")
    },
    **{
        f"the case {edge} {kind} 7": (
            "A:2 > B:3",
            process(rest=f'«<{edge} {kind}="7"/>»'),
            5,
            12 if edge == "starts" else 7,
        )
        for edge in ("starts", "ends")
        for kind in ("strictly", "earliest")
    },
    "a latest start puts A before the long chain": (
        "A:2; B:3 > C:4",
        ANN + process(CLERK + '«<starts latest="0"/>»', CLERK),
        7,
        9,
    ),
    "a latest end does too": ("A:2; B:3 > C:4", ANN + process(CLERK + '«<ends latest="2"/>»', CLERK), 7, 9),
    "a case cannot end before its work": ("A:2 > B:3", process(rest='«<ends latest="4"/>»'), 5, None),
    "a case cannot start in the break": (
        "A:2 > B:3",
        ANN + '<break set="ann" from="0" to="3"/>' + process(CLERK, rest='«<starts latest="2"/>»'),
        8,
        None,
    ),
}


def variants(resources):
    head, rest = resources.split("«")
    rule, tail = rest.split("»")
    return head + tail, head + rule + tail


@pytest.mark.parametrize("name", RULES)
def test_rule_changes_the_optimum(tmp_path, time, name):
    model, resources, before, after = RULES[name]
    loose, strict = (load(tmp_path, bpmn(model), text) for text in variants(resources))
    loose_plan, strict_plan = solve_on(loose, time), solve_on(strict, time)
    assert (loose_plan.status, loose_plan.makespan) == ("optimal", before)
    assert (strict_plan.status, strict_plan.makespan) == ("optimal" if after else "infeasible", after)
    assert bpmsched.check(loose_plan, strict)


@pytest.mark.parametrize("name", RULES)
def test_facts_read_back_give_the_same_optimum(tmp_path, name):
    from bpmsched.facts.writing import paper_facts
    from bpmsched.unfolding import unfolded

    model, resources, _, after = RULES[name]
    problem = load(tmp_path, bpmn(model), variants(resources)[1])
    assert (
        bpmsched.solve(load(tmp_path, paper_facts(problem, unfolded(problem))), threads=1).makespan == after
    )


def test_completion_puts_the_short_case_first(tmp_path, time):
    """Ann does 1 then 5, so the cases end at 1 and 6. The other way round they would end at 5 and 6."""
    model = definitions(f'<process id="p">{flow("A:5")}</process><process id="q">{flow("B:1")}</process>')
    needs = "".join(
        f'<process ref="{p}"><activity ref="{a}">{CLERK}</activity></process>' for p, a in ("pA", "qB")
    )
    plan = solve_on(load(tmp_path, model, ANN + needs, minimize=["makespan", "completion"]), time)
    assert (plan.status, plan.objectives) == ("optimal", {"makespan": 6, "completion": 7})


def test_nothing_starts_later_than_it_has_to(tmp_path, time):
    """B and C have slack beside A, and still start at once."""
    plan = solve_on(load(tmp_path, bpmn("A:9; B:1 > C:1")), time)
    assert {entry.activity: entry.start for entry in plan.activities} == {"A": 0, "B": 0, "C": 1}
