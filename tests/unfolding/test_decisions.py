"""The data of a case settles its choices: a column, then take, then the model's condition."""

from collections import Counter
from dataclasses import replace

import pytest

import bpmsched
from bpmsched.model.rules import Take
from bpmsched.planning import assumptions_of
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, definitions, first_plan, flow, load, pnml
from tests.support.choices import cases, guarded, work_of


def with_columns(problem, *rows):
    """Each row lists the branches in the cells of a case."""
    process = problem.processes[0]
    named = (
        replace(case, branches=tuple(Take(key, number) for key in row.split()))
        for number, (case, row) in enumerate(zip(process.named_cases, rows, strict=True), 1)
    )
    return replace(problem, processes=(replace(process, named_cases=tuple(named)),))


def warnings_of(problem):
    return [sentence for sentence in assumptions_of(problem) if "case K" in sentence]


SIZES = guarded(
    bpmn("xor > L:5; xor > M:3; xor > S:1"),
    xor_L="${amount > 1000}",
    xor_M="= amount > 100",
    xor_S="default",
)
EXTRAS = guarded(bpmn("or > A:1; or > B:2; or > D:3"), or_A="a", or_B="b", or_D="default")
REWORK = guarded(bpmn("start > A:1 > xor > B:1; xor > R:1 > A"), xor_B="${ok}", xor_R="${!ok}")
NESTED = guarded(
    bpmn("xor1 > S:1; xor1 > xor2 > Y:3; xor2 > N:2"), xor1_S="amount < 10", xor1_xor2="amount >= 10"
)
EVENT = '<boundaryEvent id="e" attachedToRef="A"><errorEventDefinition/></boundaryEvent>'
COPIES = """<task id="A" name="A [1]"><multiInstanceLoopCharacteristics>
    <loopCardinality>${parts}</loopCardinality></multiInstanceLoopCharacteristics></task>"""
LOOP = """<task id="A" name="A [1]"><standardLoopCharacteristics>
    <loopCondition>again</loopCondition></standardLoopCharacteristics></task>"""
CALLING = definitions(
    f"""<process id="p">{flow("A:1 > K", '<callActivity id="K" calledElement="q"/>')}</process>"""
    f'<process id="q">{flow("xor > B:5; xor > C:1")}</process>'
)

DECIDED = {
    "the first condition that holds": (SIZES, ["amount=5000", "amount=500", "amount=5"], "", "L M S"),
    "all that hold, else the default": (EXTRAS, ["a=yes b=yes", "a=no b=yes", "a=no b=no"], "", "AB B D"),
    "conditional flows out of a task": (
        guarded(bpmn("T:1 > A:1; T > B:1; T > C:1"), T_A="a", T_B="not a and b"),
        ["a=1 b=1", "a=0 b=1", "a=0 b=0"],
        "",
        "ACT BCT CT",
    ),
    "a flow without a condition is the rest": (
        guarded(bpmn("xor > A:1; xor > B:2"), xor_B="b"),
        ["b=true", "b=false"],
        "",
        "B A",
    ),
    "a field of an object": (
        guarded(bpmn("xor > A:1; xor > B:2"), xor_B="${order.total > 9}"),
        ["OrderTotal=10"],
        "",
        "B",
    ),
    "a called process": (guarded(CALLING, xor_B="b", xor_C="!b"), ["b=yes", "b=no"], "", "AB AC"),
    "take beats the condition": (SIZES, ["amount=5000"], '<take flow="xor_M"/>', "M"),
    "a branch goes by its task, without the duration": (SIZES, ["amount=5000"], '<take flow="M"/>', "M"),
    "a case that take does not match goes by the condition": (
        SIZES,
        ["amount=5000 kind=rush", "amount=5000 kind=plain", "amount=500"],
        '<take flow="xor_S" attribute="kind" is="rush"/>',
        "S L M",
    ),
    "take by attribute beats take for all": (
        SIZES,
        ["amount=7", "amount=6"],
        '<take flow="xor_M"/><take flow="xor_L" attribute="amount" above="6"/>',
        "L M",
    ),
    "take adds to inclusive conditions": (EXTRAS, ["a=yes b=no", "a=no b=no"], '<take flow="or_B"/>', "AB B"),
    "take by attribute holds only where the case gets": (
        NESTED,
        ["amount=5", "amount=50"],
        '<take flow="xor2_Y" attribute="amount" above="1"/>',
        "S Y",
    ),
    "take by attribute for an event": (
        bpmn("A:1 > B:1; e > C:5", EVENT),
        ["late=yes", "late=no"],
        '<take flow="e" attribute="late" is="yes"/>',
        "AC AB",
    ),
    "the condition beats probabilities": (
        SIZES,
        ["amount=5000", "amount=5"],
        '<branch flow="xor_M" probability="1"/>',
        "L S",
    ),
    "repeat says how often": (REWORK, ["ok=no"], '<repeat flow="xor_R" times="2"/>', "AAABRR"),
    "a condition keeps a case out of a likely loop": (
        REWORK,
        ["ok=yes", "ok=yes"],
        '<branch flow="xor_R" probability="0.9"/>',
        "AB AB",
    ),
    "copies": (bpmn("A > B:1", COPIES), ["parts=3", "parts=0", "parts=1"], "", "AAAB B AB"),
    "guards of a net": (
        pnml("i > A:5 > o; i > B:1 > o")
        .replace('id="A"', 'id="A" guard="(n&gt;3.5)"')
        .replace('id="B"', 'id="B" guard="(n&lt;=3.5)"'),
        ["n=4", "n=3"],
        "",
        "A B",
    ),
}


@pytest.mark.parametrize("name", DECIDED)
def test_attributes_decide(tmp_path, name):
    model, rows, rules, expected = DECIDED[name]
    problem = load(tmp_path, model, cases(rows, rules))
    assert work_of(problem) == expected.split()
    assert warnings_of(problem) == []


COLUMNS = {
    "beats take and condition": (SIZES, "amount=5000", '<take flow="xor_S"/>', "xor_M", "M"),
    "lists all inclusive branches": (EXTRAS, "a=yes b=no", "", "or_B", "B"),
    "leads through an open choice": (NESTED, "", "", "xor2_Y", "Y"),
    "gives way where the case does not get": (NESTED, "amount=5", "", "xor2_Y", "S"),
    "beats a pin behind it": (NESTED, "", '<take flow="xor2_Y"/>', "xor1_S", "S"),
    "repeats a loop once": (REWORK, "ok=yes", "", "xor_R", "AABR"),
    "leaves a loop": (REWORK, "", '<repeat flow="xor_R" times="2"/>', "xor_B", "AB"),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_a_column(tmp_path, name):
    model, row, rules, cells, expected = COLUMNS[name]
    assert work_of(with_columns(load(tmp_path, model, cases([row], rules)), cells)) == [expected]


@pytest.mark.parametrize("mode", ["fastest", "longest"])
def test_data_beats_the_mode(tmp_path, mode):
    assert work_of(load(tmp_path, SIZES, cases(["amount=500"]), branches=mode)) == ["M"]


@pytest.mark.parametrize(
    ("model", "rows", "expected"),
    [
        (REWORK, ["ok=no", "ok=yes"], ["AABR", "AB"]),
        (
            guarded(bpmn("start > A:1 > B:1; A > R:1 > A"), A_B="ok", A_R="!ok"),
            ["ok=no", "ok=yes"],
            ["AABR", "AB"],
        ),
        (bpmn("A", LOOP), ["again=yes", "again=no"], ["AA", "A"]),
    ],
)
def test_a_condition_that_leads_back_repeats_once_with_a_warning(tmp_path, model, rows, expected):
    problem = load(tmp_path, model, cases(rows))
    assert work_of(problem) == expected
    (warning,) = (sentence for sentence in assumptions_of(problem) if "loop" in sentence)
    assert "repeated once" in warning
    assert warning.endswith("case K1.")


def test_one_warning_for_each_cause_names_the_cases(tmp_path):
    problem = load(
        tmp_path, SIZES, cases(["", "amount=5000", "", "amount=much", "amount=n/a"]), branches="fastest"
    )
    assert work_of(problem) == ["S", "L", "S", "S", "S"]
    assert warnings_of(problem) == [
        'Conditions do not settle "xor", since "amount" has no value: case K1 and case K3.',
        'Conditions do not settle "xor", since a value is no number: case K4 ("much") and case K5 ("n/a").',
    ]


def test_a_false_condition_bars_its_branch_beside_an_unknown_one(tmp_path):
    model = guarded(bpmn("xor > A:4; xor > B:3; xor > C:2"), xor_A="a", xor_B="svc.ask()", xor_C="default")
    problem = load(tmp_path, model, cases(["a=no"]))
    assert work_of(problem) == ["B"]
    assert "svc.ask()" in warnings_of(problem)[0]


def test_a_choice_stays_open_where_no_condition_holds(tmp_path):
    problem = load(
        tmp_path, guarded(bpmn("xor > A:2; xor > B:1"), xor_A="n > 5", xor_B="n < 5"), cases(["n=5"])
    )
    assert work_of(problem) == ["A"]
    assert "no condition holds" in warnings_of(problem)[0]


def test_a_choice_that_the_case_does_not_get_to_needs_no_value(tmp_path):
    model = guarded(NESTED, xor2_Y="approved", xor2_N="not approved")
    assert warnings_of(load(tmp_path, model, cases(["amount=5", "amount=50 approved=yes"]))) == []


def test_a_pin_gets_past_a_condition_before_it_with_a_warning(tmp_path):
    problem = load(tmp_path, NESTED, cases(["amount=5"], '<take flow="xor2_Y"/>'))
    assert work_of(problem) == ["Y"]
    assert warnings_of(problem)[0].startswith('Data is not followed at "xor1"')


def test_a_column_steers_the_one_firing_sequence_of_a_net_with_inhibitors(tmp_path):
    model = pnml(
        "i > A:1 > o; i > B:2 > o; j > C:1 > o", "i j", '<arc source="i" target="C" type="inhibitor"/>'
    )
    assert work_of(with_columns(load(tmp_path, model, cases(["", ""])), "B", "A")) == ["BC", "AC"]


def test_numbered_cases_get_no_warning_about_conditions(tmp_path):
    assert not any("ondition" in sentence for sentence in assumptions_of(load(tmp_path, SIZES, instances=2)))


def test_probabilities_are_dealt_within_each_group_that_data_forms(tmp_path):
    """The rows alternate, as an even deal does. Each kind of case must still get half of each branch."""
    model = guarded(
        bpmn("xor1 > L > xor2; xor1 > S > xor2; xor2 > Y; xor2 > N"), xor1_L="large", xor1_S="!large"
    )
    rules = cases(["large=yes", "large=no"] * 20, '<branch flow="xor2_Y" probability="0.5"/>')
    nets = [case.net for case in unfolded(load(tmp_path, model, rules)).cases]
    assert Counter("".join(net.steps_of) for net in nets) == {"LY": 10, "LN": 10, "SY": 10, "SN": 10}
    assert len(set(nets)) == 4


def test_the_checker_holds_a_plan_to_the_data(tmp_path):
    plan = first_plan(load(tmp_path, SIZES, cases(["amount=5"])))
    assert bpmsched.check(plan, load(tmp_path, SIZES, cases(["amount=50"]))) == []
    assert '"L"' in bpmsched.check(plan, load(tmp_path, SIZES, cases(["amount=5000"])))[0]


def test_a_number_of_copies_must_be_whole(tmp_path):
    with pytest.raises(bpmsched.InputError, match=r'resources.xml:1: in case K2, parts "2.5"'):
        load(tmp_path, bpmn("A", COPIES), cases(["parts=2", "parts=2.5"]))
