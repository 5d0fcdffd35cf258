"""The cases that are planned from a log have the log's work, with a discovered model or a given one."""

import os
import random
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import pytest
from lxml import etree

from bpmsched.importers.text import File
from bpmsched.loading.reading import read_problem
from bpmsched.mining import branches
from bpmsched.mining.diagrams import diagram_of
from bpmsched.mining.discovery import discover
from bpmsched.mining.work import Work
from bpmsched.model.options import Options
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, load


def trace(steps):
    """Each step takes an hour. The activities of a tuple run at the same time."""
    works = []
    for hour, step in enumerate(steps):
        start = datetime(2027, 1, 4, tzinfo=UTC) + timedelta(hours=hour)
        end = start + timedelta(hours=1)
        names = step if isinstance(step, tuple) else [step]
        works += [Work(name, end, (), "", [(start, end)]) for name in names]
    return works


def planned(problem, branching, cases):
    """The names of the activities of each case."""
    process = replace(problem.processes[0], **vars(branching), instances=cases, random_walk=True)
    nets = [case.net for case in unfolded(replace(problem, processes=(process,))).cases]
    return [[process.activities[step.activity].name for step in net.steps if step.activity] for net in nets]


def discovered(log, cases=30):
    diagram = diagram_of(discover([trace(steps) for steps in log]), "log")
    return planned(read_problem([File("log.bpmn", diagram.bpmn)], None, Options()), diagram.branching, cases)


def rounds(draw, chance):
    count = 1
    while draw.random() < chance:
        count += 1
    return count


def factory(draw):
    """Any machine may come next, and turning comes in long series."""
    steps = []
    for machine in draw.choices(range(12), [1 / (n + 1) for n in range(12)], k=rounds(draw, 0.85)):
        steps += [f"machine {machine}"] * rounds(draw, 0.3 if machine else 0.8)
    return steps


def nested_loops(draw):
    steps = ["open"]
    for _ in range(rounds(draw, 0.5)):
        steps += ["plan", *[("x", "y", "z"), "test"] * rounds(draw, 0.6), "review"]
    return steps


def noisy_sequence(draw):
    steps = [name for name in "abcdefghij" if draw.random() < 0.9]
    steps.insert(draw.randrange(len(steps)), draw.choice(steps))
    return steps


def any_order(draw):
    return draw.sample("abcdefghijkl", draw.randint(6, 12))


def a_few_of_many(draw):
    return [f"step {number}" for number in sorted(draw.sample(range(60), draw.randint(1, 4)))]


def generated(shape, cases=120):
    draw = random.Random(1)
    return [shape(draw) for _ in range(cases)]


@pytest.mark.parametrize("shape", [factory, nested_loops, noisy_sequence, any_order, a_few_of_many])
def test_planned_cases_have_the_activities_of_the_log(shape):
    log = generated(shape)
    seen = Counter(work.activity for steps in log for work in trace(steps))
    cases = discovered(log, len(log))
    counts = Counter(name for case in cases for name in case)
    frequent = {name: count for name, count in seen.items() if count > len(log) / 2}
    assert sum(map(len, cases[:30])) / 30 == pytest.approx(seen.total() / len(log), rel=0.1)
    assert {name: counts[name] for name in frequent} == pytest.approx(frequent, rel=0.1)
    assert all(cases)


@pytest.mark.parametrize("steps", ["occccx", "abcabcabc", "ababa", "oabbabbx", "aaa"])
def test_fixed_repeats_are_learnt_as_just_that(steps):
    assert {"".join(case) for case in discovered([steps] * 5)} == {steps}


def test_fixed_repeats_hold_inside_a_loop_that_varies():
    cases = discovered(["oabbbcx", "oabbbcabbbcx"] * 3)
    assert {"".join(case)[1:-1].replace("abbbc", "") for case in cases} == {""}
    assert sum(case.count("a") for case in cases) == pytest.approx(45, abs=2)


def test_a_loop_with_two_ways_out_is_not_fixed():
    """Whoever gets to b gets there twice. With fixed rounds, though, a could end a case in between."""
    counts = Counter(name for case in discovered(["a", "abab"] * 3, 60) for name in case)
    assert counts == pytest.approx({"a": 90, "b": 60}, abs=4)


def test_one_or_two_of_three_jobs_are_never_none_or_all():
    jobs = ["a", "b", "c", "ab", "bc", "ac"]
    assert {"".join(case) for case in discovered(jobs * 5)} == set(jobs)


def test_loops_that_nest_without_end_are_discovered():
    """Each step may go back to the one before it."""
    steps = [str(number + offset) for number in range(400) for offset in (0, 1)]
    there_and_back = trace([*steps, *steps[::-1]])
    assert diagram_of(discover([there_and_back]), "log").bpmn.count(b"task id") == 401


def test_only_work_that_overlaps_is_parallel():
    """In parallel, work that comes in either order but never at once would take half its real time."""
    logs = [["a", ("b", "c")]] * 6, ["abc", "acb"] * 3
    diagrams = [diagram_of(discover([trace(steps) for steps in log]), "log").bpmn for log in logs]
    assert [b"parallelGateway" in diagram for diagram in diagrams] == [True, False]


def test_a_free_order_gets_few_arrows_and_reports_its_progress():
    """Nearly each of the 12 machines follows each other, which would take over 100 arrows between them."""
    calls = []
    model = discover([trace(steps) for steps in generated(factory)], lambda *call: calls.append(call))
    assert diagram_of(model, "log").bpmn.count(b"sourceRef") < 6 * 12
    assert calls == [(done, 12) for done in range(1, 13)]


def test_ways_back_are_not_drawn_on_top_of_each_other():
    """The loop of b lies inside that of a, b and c."""
    diagram = diagram_of(discover([trace(steps) for steps in ("abc", "abbcabc")]), "log")
    routes = [list(edge) for edge in etree.fromstring(diagram.bpmn).iter("{*}BPMNEdge")]
    assert len({route[1].get("y") for route in routes if len(route) == 4}) == 2


def some_diagrams():
    logs = (generated(shape, 30) for shape in (factory, nested_loops, any_order, a_few_of_many))
    return repr([diagram_of(discover([trace(steps) for steps in log]), "log") for log in logs])


def test_the_model_does_not_depend_on_the_hash_seed():
    command = [sys.executable, "-c", f"from {__name__} import some_diagrams; print(some_diagrams())"]
    other = subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": "1"}, text=True)
    assert other.strip() == some_diagrams()


def learnt(folder, model, log):
    problem, notes = load(folder, bpmn(model)), []
    [process] = problem.processes
    labels = {key: key for key in process.activities}
    branching = branches.branching_of(process, Counter(map(tuple, log)), labels, notes)
    return branching, [note.subject for note in notes]


LOOP = "start > A > xor1 > B > xor2 > C; xor2 > xor1"


def test_a_given_loop_gets_fixed_repeats_or_else_a_probability(tmp_path):
    fixed, varying = (learnt(tmp_path, LOOP, log)[0] for log in (["ABBBC"] * 3, ["ABC", "ABBBC"]))
    assert (fixed.repeats, fixed.probabilities) == ({"xor2_xor1": 2}, {})
    assert (varying.repeats, varying.probabilities) == ({}, {"xor2_xor1": 0.5, "xor2_C": 0.5})


def test_branches_that_take_turns_in_a_loop_are_no_loop(tmp_path):
    model = "start > xor1 > xor2 > A > xor3 > xor4 > end; xor2 > B > xor3; xor4 > xor1"
    branching, _ = learnt(tmp_path, model, ["ABAB"] * 3)
    assert (branching.repeats, branching.probabilities["xor2_A"]) == ({"xor4_xor1": 3}, 0.5)


def test_work_out_of_order_still_counts_for_its_branch(tmp_path):
    model = "start > xor1 > A > xor2 > B > C; xor1 > xor2"
    branching, notes = learnt(tmp_path, model, ["ABC", "BCA", "BC", "C"])
    assert (branching.probabilities["xor1_A"], notes) == (0.5, ["2 of 4"])


def test_choices_in_parallel_and_inclusive_ones_are_counted(tmp_path):
    model = (
        "start > and1 > xor1 > A > xor2 > and2 > or1 > C > or2 > E; xor1 > xor2; "
        "and1 > B > and2; or1 > D > or2"
    )
    branching, notes = learnt(tmp_path, model, ["ABCE", "BADCE", "BCDE", "BACE"])
    shares = [branching.probabilities[key] for key in ("xor1_A", "or1_C", "or1_D")]
    assert (shares, notes) == ([Fraction(3, 4), 1, Fraction(1, 2)], [])


def test_a_log_that_is_slow_to_align_is_sampled_by_effort_and_not_by_the_clock(tmp_path, monkeypatch):
    monkeypatch.setattr(branches, "_MOST_EFFORT", 200)
    log = ["A" + "B" * count + "C" for count in range(1, 41)]
    first, second = learnt(tmp_path, LOOP, log), learnt(tmp_path, LOOP, log)
    assert (first == second, first[1][0].endswith(" of 40")) == (True, True)
