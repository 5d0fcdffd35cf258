"""What each tool's fields in a net mean for the plan, and that the others are named."""

import json
from collections import Counter
from itertools import pairwise

import pytest

import bpmsched
from bpmsched.planning import assumptions_of
from bpmsched.unfolding import unfolded
from tests.support.building import load, plan_for, pnml

START = '<place id="i"><initialMarking><text>1</text></initialMarking></place><place id="o"/>'


def net(body, around=""):
    return f'<pnml><net id="n">{body}</net>{around}</pnml>'


def choice(extra="", around="", **transitions):
    """Each transition leads from `i` to `o`, and is given by what follows `<transition id`."""
    parts = [
        f'<transition id="{key}" name="{key}" {rest}</transition>'
        f'<arc source="i" target="{key}"/><arc source="{key}" target="o"/>'
        for key, rest in transitions.items()
    ]
    return net(START + extra + "".join(parts), around)


def stochastic(**properties):
    inner = "".join(f'<property key="{key}">{value}</property>' for key, value in properties.items())
    return f'<toolspecific tool="StochasticPetriNet" version="0.2">{inner}</toolspecific>'


def prom(kind="IMMEDIATE", parameters="", **more):
    return ">" + stochastic(distributionType=kind, distributionParameters=parameters, **more)


def pipe(rate, timed="true", **more):
    labels = {"rate": rate, "timed": timed, **more}
    return ">" + "".join(f"<{key}><value>{value}</value></{key}>" for key, value in labels.items())


def woped(inner):
    return f'<toolspecific tool="WoPeD" version="1.0">{inner}</toolspecific>'


def timed_arcs(*arcs, invariants=None, urgent=""):
    """Each arc is `source target inscription`. Transitions are capitals, and `:1` marks a transport arc."""
    lines, nodes = [], {}
    for arc in arcs:
        source, target, inscription = (*arc.split(), "1")[:3]
        kind = "transport" if ":" in inscription else "timed" if source.islower() else "normal"
        lines.append(f'<arc source="{source}" target="{target}" inscription="{inscription}" type="{kind}"/>')
        nodes |= dict.fromkeys((source, target))
    for key in nodes:
        invariant = (invariants or {}).get(key, "< inf").replace("<", "&lt;")
        lines.append(
            f'<place id="{key}" initialMarking="{int(key in "ij")}" invariant="{invariant}"/>'
            if key.islower()
            else f'<transition id="{key}" name="{key}" urgent="{str(key in urgent).lower()}" '
            'distribution="constant" value="1.0"/>'
        )
    return net("".join(lines), '<constant name="K" value="6"/><feature isStochastic="false"/>')


def durations(problem):
    return {activity.name: activity.duration for activity in problem.processes[0].activities.values()}


def dealt(folder, model, instances=20):
    cases = unfolded(load(folder, model, instances=instances)).cases
    return Counter("".join(case.net.steps_of) for case in cases)


def said(problem):
    return "\n".join(assumptions_of(problem))


PROM = stochastic(timeUnit="unspecified")
RACING = stochastic(executionPolicy="race (enabling memory)")
SLOW = '<definition id="slow" name="slow" expression="0.1"/>'

DURATIONS = {
    "ProM's exponential has a mean": (choice(PROM, A=prom("EXPONENTIAL", "4")), 4),
    "pm4py's has a rate": (choice(A=prom("EXPONENTIAL", "3.3333333333333335E-4")), 3000),
    "ProM's uniform has two ends": (choice(PROM, A=prom("UNIFORM", "2;6")), 4),
    "pm4py's has a width": (choice(A=prom("UNIFORM", "2;6")), 5),
    "pm4py never wrote version 0.1": (choice(A=prom("UNIFORM", "2;6").replace("0.2", "0.1")), 4),
    "exp(-2 + 1/8) hours are 9.2 minutes": (
        choice(stochastic(timeUnit="hours"), A=prom("LOGNORMAL", "-2.0;0.5")),
        10,
    ),
    "1000 exp(1/200) - 900 is 105.01": (choice(A=prom("LOGNORMAL", "0.1;-900.0;1000.0")), 106),
    "a negative location": (choice(A=prom("GAMMA", "4;-10;5")), 10),
    "observed values": (choice(PROM, A=prom("LOGSPLINE", "1;2;9")), 4),
    "nanoseconds": (choice(stochastic(timeUnit="nanoseconds"), A=prom("DETERMINISTIC", "1.2E11")), 2),
    "a named rate": (choice(SLOW, A=pipe("slow")), 10),
    "arithmetic in a rate": (choice(SLOW, A=pipe("slow*2")), 5),
    "a rounded third": (choice(A=pipe("0.3333333333333333")), 3),
    "WoPeD's year has 360 days": (choice(A=">" + woped("<time>1</time><timeUnit>6</timeUnit>")), 360 * 1440),
    "gamma": (choice(A='distribution="gamma" shape="4.0" scale="10.0">'), 40),
    "erlang": (choice(A='distribution="erlang" shape="3.0" scale="2.0">'), 6),
    "triangular": (choice(A='distribution="triangular" a="0.0" b="60.0" c="3.0">'), 21),
    "geometric": (choice(A='distribution="geometric" p="0.125">'), 8),
    "discrete uniform": (choice(A='distribution="discrete uniform" a="1.0" b="5.0">'), 3),
    "exp(2 + 1/2) is 12.2": (choice(A='distribution="log normal" logMean="2" logStddev="1">'), 13),
    "the default distribution does not count": (timed_arcs("i A [0,0]", "A o"), 0),
    "a constant in an interval": (timed_arcs("i A [K,inf)", "A o"), 6),
    "an invariant leaves no time": (timed_arcs("i A [0,inf)", "A o", invariants={"i": "<= 0"}), 0),
    "it leaves the assumed unit": (timed_arcs("i A [0,inf)", "A o", invariants={"i": "<= 5"}), 1),
    "urgent": (timed_arcs("i A [0,inf)", "A o", urgent="A"), 0),
}


@pytest.mark.parametrize("name", DURATIONS)
def test_duration(tmp_path, name):
    model, expected = DURATIONS[name]
    problem = load(tmp_path, model)
    assert durations(problem) == {"A": expected}
    assert "not used" not in said(problem)


def constant(value, weight="1.0"):
    return f'distribution="constant" value="{value}" weight="{weight}">'


SHARES = {
    "an exponent": (choice(A=prom(weight="3.3333333333333335E-4"), B=prom(weight="0.99")), {"B": 20}),
    "weight 0": (
        choice(A=prom(weight="0.0"), B=prom(weight="0.25"), C=prom(weight="0.75")),
        {"B": 5, "C": 15},
    ),
    "a missing weight is 1": (choice(A=prom(weight="3"), B=prom()), {"A": 15, "B": 5}),
    "ProM's priority": (
        choice(PROM, A=prom(priority=1), B=prom(priority=2), C=prom("DETERMINISTIC", "5", priority=0)),
        {"B": 20},
    ),
    "pm4py goes by weights": (
        choice(A=prom(priority=1, weight=1), B=prom("NORMAL", "5;1", priority=0, weight=3)),
        {"A": 5, "B": 15},
    ),
    "ProM's race: the rates are 1 and 1/3": (
        choice(RACING, A=prom("EXPONENTIAL", "1", weight=1), B=prom("EXPONENTIAL", "3", weight=1)),
        {"A": 15, "B": 5},
    ),
    "PIPE's race": (choice(A=pipe("0.1"), B=pipe("0.4"), C=pipe("0")), {"A": 4, "B": 16}),
    "PIPE's immediate comes first": (choice(A=pipe("9"), B=pipe("1", "false", priority=1)), {"B": 20}),
    "PIPE's priority": (
        choice(SLOW, A=pipe("9", "false", priority=1), B=pipe("slow", "false", priority=2)),
        {"B": 20},
    ),
    "a quarter of the draws beat the constant": (
        choice(A='distribution="uniform" a="0" b="8">', B=constant(2)),
        {"A": 5, "B": 15},
    ),
    "TAPAAL's weights break ties": (
        choice(A=constant(2, "3.0"), B=constant(2), C=constant(3, "inf")),
        {"A": 15, "B": 5},
    ),
    "an infinite weight": (choice(A=constant(2, "9"), B=constant(2, "inf")), {"B": 20}),
}


@pytest.mark.parametrize("name", SHARES)
def test_shares(tmp_path, name):
    model, expected = SHARES[name]
    assert dealt(tmp_path, model) == expected


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [("0.1", "0.9", {"A": 2, "B": 18}), ("0.0", "1.0", {"B": 20}), ("0.0", "0.0", {"AB": 20})],
)
def test_woped_has_probabilities_on_the_arcs_out_of_a_place(tmp_path, first, second, expected):
    """Where both are 0, nothing was entered, and the choice stays open."""
    model = choice(A=">", B=">")
    for key, share in ("A", first), ("B", second):
        model = model.replace(
            f'target="{key}"/>', f'target="{key}">{woped(f"<probability>{share}</probability>")}</arc>'
        )
    assert {"".join(sorted(key)): count for key, count in dealt(tmp_path, model).items()} == expected


def test_an_outranked_transition_can_still_be_pinned(tmp_path):
    plan = plan_for(tmp_path, choice(PROM, A=prom(priority=1), B=prom(priority=2)), take=["A"])
    assert [entry.name for entry in plan.activities] == ["A"]


def test_a_single_firing_sequence_avoids_an_outranked_transition(tmp_path):
    inhibitor = '<place id="x"/><arc source="x" target="A" type="inhibitor"/>'
    for high in "BC":
        rivals = {key: prom(priority=2 if key == high else 1) for key in "ABC"}
        assert dealt(tmp_path, choice(PROM + inhibitor, **rivals), 1) == {high: 1}


def test_a_transport_arc_keeps_the_age_of_its_token(tmp_path):
    """The token is 4 old after A and 5 after B, so C needs 4 more. D gets a new token."""
    model = timed_arcs(
        "i A [4,6]:1", "A m [4,6]:1", "m B [5,7]:1", "B n [5,7]:1", "n C [9,9]", "C p", "p D [3,3]", "D o"
    )
    assert durations(load(tmp_path, model)) == {"A": 4, "B": 1, "C": 4, "D": 3}


def test_a_transition_that_an_invariant_rules_out_is_not_planned(tmp_path):
    arcs = "i A [7,9]", "A o", "i B [2,3]", "B p", "p C [20,20]", "C o"
    assert plan_for(tmp_path, timed_arcs(*arcs)).makespan == 7
    assert plan_for(tmp_path, timed_arcs(*arcs, invariants={"i": "<= K"})).makespan == 22


def test_a_constant_is_the_weight_of_an_arc(tmp_path):
    model = choice(A=">", around='<constant name="K" value="2"/>').replace(
        'target="o"', 'target="o" weight="K"'
    )
    assert load(tmp_path, model).processes[0].net.transitions[0].outputs == {"o": 2}


def test_tapaals_one_colour_is_no_colour(tmp_path):
    model = choice(A=">", around='<feature isColored="false"/>').replace(
        '<place id="o"/>', '<place id="o"><hlinitialMarking><text>0\'dot</text></hlinitialMarking></place>'
    )
    assert plan_for(tmp_path, model).makespan == 1
    with pytest.raises(bpmsched.InputError, match="coloured"):
        load(tmp_path, model.replace('isColored="false"', 'isColored="true"'))


BLACK = '<value><object type="BlackToken"/></value>'


@pytest.mark.parametrize(
    ("inscription", "field", "expected"),
    [
        (f"<inhibitor>{BLACK}</inhibitor>", "inhibitors", {"x": 1}),
        (f"<test>{BLACK}</test>", "outputs", {"o": 1, "x": 1}),
        (f"<multiarc>{BLACK}{BLACK}</multiarc>", "inputs", {"i": 1, "x": 2}),
        ("<flush>all</flush>", "resets", ("x",)),
    ],
)
def test_arcs_of_snakes(tmp_path, inscription, field, expected):
    arc = f'<place id="x"/><arc source="x" target="A"><inscription>{inscription}</inscription></arc>'
    problem = load(tmp_path, choice(arc, A=">"))
    assert getattr(problem.processes[0].net.transitions[0], field) == expected


def test_labels_that_miners_give_to_silent_transitions(tmp_path):
    silent = ["tau", "INVISIBLE skip", "tau from tree", "tauSplit_3", "skip_12", "τ"]
    work = ["Tau test", "Invisible mending", "tAU", "Skip", "tau [2]"]
    keys = [f"T{number}" for number in range(len(silent + work))]
    model = pnml("i > " + " > ".join(f"{key} > p{key}" for key in keys))
    for key, label in zip(keys, silent + work, strict=True):
        model = model.replace(f"<text>{key}<", f"<text>{label}<")
    assert list(durations(load(tmp_path, model))) == [*work[:-1], "tau"]
    given = load(tmp_path, model, '<process><activity ref="skip_12" duration="3"/></process>')
    assert durations(given)["skip_12"] == 3


def test_a_silent_transition_with_a_time_waits(tmp_path):
    plan = plan_for(tmp_path, choice(PROM, A=prom("DETERMINISTIC", "7", invisible="true")))
    assert (len(plan.activities), plan.makespan) == (0, 7)


def test_an_emitor_spaces_the_cases(tmp_path):
    data = "<emitor><text>true</text></emitor><processingTime><mean><text>10</text></mean></processingTime>"
    model = pnml("E > p > A:2 > o", "").replace(
        "<name><text>E</text></name>", f'<toolspecific tool="Yasper">{data}</toolspecific>'
    )
    starts = sorted(entry.start for entry in plan_for(tmp_path, model, instances=3).activities)
    assert [later - earlier for earlier, later in pairwise(starts)] == [10, 10]


NAMED = {
    "WoPeD's cost is not used: A.": choice(A=">" + woped("<time>1</time><cost>5</cost>")),
    "StochasticPetriNet's servers is not used: A.": choice(A=prom(servers=2)),
    "Yasper's roles is not used: A.": choice(
        A='><toolspecific tool="Yasper"><roles><role>7</role></roles></toolspecific>'
    ),
    "Acme's data is not used: A.": choice(A='><toolspecific tool="Acme"><a>1</a><b>2</b></toolspecific>'),
    "PNML's transition/@cost is not used: A.": choice(A='cost="3">'),
    "PNML's delay is not used: A.": choice(A="><delay><text>3</text></delay>"),
    "PNML's transition/@guard is not used: A.": choice(A='guard="x &gt; 1">'),
    "a parameter is missing or no number: A.": choice(A=pipe("#(i)*2")),
    "its rate is not positive: A.": choice(A=pipe("1e-320"), B=pipe("1")),
    "ARMA_SERIES is not known": choice(PROM, A=prom("ARMA_SERIES", "1;1;1")),
    "its mean is negative: A.": choice(PROM, A=prom("NORMAL", "-5;1")),
    "A weight cannot be read, so it is ignored: A.": choice(A=prom(weight="NaN"), B=prom(weight=1)),
    "normal arc: the arc from i to A.": choice(A=">").replace('target="A"', 'target="A" type="equal"'),
    "trigger is not planned: A.": choice(A=">" + woped('<trigger id="" type="201"/>')),
    "An invariant is not kept": timed_arcs("i A [1,2]", "A o", invariants={"i": "<= 5"}),
    "later than its interval allows: B.": timed_arcs("i A [4,4]", "A p", "p B [0,inf)", "j B [5,7]", "B o"),
    "switched off, so it is not planned: off.": choice(A=">", around='<net id="off" active="false"/>'),
    "its priority is not used against: A.": choice(
        PROM + '<place id="x"/><arc source="x" target="B"/>', A=prom(priority=1), B=prom(priority=2)
    ),
}


@pytest.mark.parametrize("sentence", NAMED)
def test_what_is_not_used_is_named(tmp_path, sentence):
    assert sentence in said(load(tmp_path, NAMED[sentence]))


def test_the_layout_of_real_files_gets_no_warning(corpus):
    for path in (corpus / "pnml").glob("*/**/*.*"):
        if path.parts[len(corpus.parts) + 1] in ("woped", "prom", "pm4py", "pipe", "yasper", "tina", "mcc"):
            try:
                problem = bpmsched.load(path)
            except bpmsched.InputError:
                continue
            assert not [each for each in problem.assumptions if each.text.endswith("is not used")], path


@pytest.mark.parametrize(
    ("model", "length", "is_valid"),
    [
        (choice(PROM, A=prom("UNIFORM", "1;3")), 3, True),
        (choice(PROM, A=prom("UNIFORM", "1;3")), 4, False),
        (choice(PROM, A=prom("DETERMINISTIC", "2")), 3, False),
        (timed_arcs("i A [2,5]", "A o"), 3, True),
        (timed_arcs("i A [2,5]", "A o"), 1, False),
    ],
    ids=["within", "beyond", "constant", "later", "too early"],
)
def test_a_plan_of_the_last_release_keeps_a_duration_that_the_net_allows(tmp_path, model, length, is_valid):
    """Today A takes 2. Plans of release 0.2.0 list no cases."""
    problem = load(tmp_path, model)
    [path] = bpmsched.export(bpmsched.solve(problem, threads=1), problem, tmp_path / "plan.json")
    stored = json.loads(path.read_bytes())
    stored["activities"][0]["end"] = stored["makespan"] = stored["objectives"]["makespan"] = length
    former = {key: value for key, value in stored.items() if key != "cases"}
    for plan, expected in (former | {"digest": "another"}, is_valid), (former, False), (stored, False):
        path.write_text(json.dumps(plan))
        assert (bpmsched.check(path, problem) == []) == expected


def test_a_plan_of_today_is_held_to_a_changed_distribution(tmp_path):
    plan = plan_for(tmp_path, choice(PROM, A=prom("UNIFORM", "1;3")))
    [broken] = bpmsched.check(plan, load(tmp_path, choice(PROM, A=prom("UNIFORM", "1;5"))))
    assert "takes 3, but is planned for 2" in broken
