"""Replans random problems: `python -m tests.support.replanning FIRST LAST [--rules] [TEST...]`."""

import random
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import bpmsched
from bpmsched.checker import firings_if_valid
from bpmsched.model.grouping import Changeover
from bpmsched.model.history import Report
from bpmsched.model.resources import Break, ResourceSet
from bpmsched.model.working_time import Rest
from bpmsched.planning import best_plan, broken_rules
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, first_plan, load
from tests.support.compare import assert_agreement, seconds_for
from tests.support.cpsat import optimum
from tests.support.random_problems import named_problem, random_problem, with_lags
from tests.support.random_rules import has_pinned_rests, kinds_asked, ruled_problem

IRREGULAR = ("skipped", "out of order", "no run of the model", "not qualified", "was absent", "has ended")
BROKEN_RULES = (
    "for its changeover",
    "without a rest",
    "time for a rest",
    "than a cap",
    "A batch had",
    "at once",
)


def essence(plan, before=None):
    return sorted(
        (each.process, each.case, each.activity, each.start, each.end, sorted(each.resources), each.option)
        for each in plan.activities
        if before is None or each.start < before
    )


def solved(problem):
    return best_plan(problem, time_limit=seconds_for(problem), threads=1, seed=0)


def _start(seed, rules):
    """A problem, some valid plan of it, and a time inside that. None if it has no plan."""
    if rules:
        problem = ruled_problem(seed, rules)
    else:
        problem = named_problem(seed) if seed % 2 else random_problem(seed)
        problem = with_lags(problem, seed) if seed % 3 == 0 else problem
    try:
        plan = first_plan(problem)
    except bpmsched.InputError:
        return None
    draw = random.Random(seed)
    return plan.makespan and (problem, plan, draw.randint(1, plan.makespan), draw)


def nothing_moves(seed, rules=()):
    if not (start := _start(seed, rules)):
        return False
    problem, _, _, draw = start
    best = solved(problem)
    now = draw.randint(0, best.makespan + 1)
    later = replace(problem, earlier=best.activities, earlier_plan=best if rules else None, now=now)
    if rules and draw.random() < 0.5:
        later = replace(later, progress=tuple(reports_of(best, now)))
    again = solved(later)
    assert again.objectives == best.objectives
    assert again.status == "optimal" or has_pinned_rests(problem)
    assert essence(again) == essence(best)
    assert again.branches == best.branches
    assert (_times(again.changeovers), _times(again.rests)) == (_times(best.changeovers), _times(best.rests))
    assert not [text for text in again.assumptions if any(word in text for word in BROKEN_RULES)]
    return True


def _times(interludes):
    return sorted((each.resource, each.start, each.end) for each in interludes)


def _are_past_rests_clear(problem, is_told):
    """Otherwise it matters when they are taken to have been, and the oracle may choose what suits it best."""
    for resource in problem.resources:
        kinds = [type(rule) for rule in problem.rules if resource.id in rule.set.members]
        if kinds.count(Rest) > 1 or (Rest in kinds and Changeover in kinds and not is_told):
            return False
    return True


def rest_is_optimal(seed, rules=()):
    """The plan is any valid one, and somebody may drop out once their running work is done."""
    if not (start := _start(seed, rules)):
        return False
    problem, first, now, draw = start
    runs = firings_if_valid(first, problem, unfolded(problem))
    if is_disturbed := draw.random() < 0.5:
        who = draw.choice(problem.resources).id
        since = max([now, *(e.end for e in first.activities if e.start < now and who in e.resources)])
        away = Break(ResourceSet(who, (who,)), since, since + draw.randint(1, first.makespan))
        problem = replace(problem, breaks=(*problem.breaks, away))
    told = first if rules and draw.random() < 0.5 else None
    plan = solved(replace(problem, earlier=first.activities, earlier_plan=told, now=now))
    is_clear = _are_past_rests_clear(problem, told is not None)
    expected = optimum(problem, unfolded(problem), runs, now, told.rests if told and is_clear else ())
    if is_clear:
        assert_agreement(problem, plan, expected)
    elif plan.objectives:
        assert list(plan.objectives.values()) >= list(expected.values())
    assert is_disturbed or plan.objectives
    if plan.objectives:
        assert essence(plan, now) == essence(first, now)
        assert broken_rules(plan, problem) == []
    assert is_disturbed or list(plan.objectives.values()) <= list(first.objectives.values())
    return True


def reports_of(plan, now):
    return [
        Report(
            each.process,
            each.instance,
            each.activity,
            each.start,
            each.end if each.end <= now else None,
            resources=tuple((name,) for name in dict.fromkeys((*each.resources, *each.held, *each.stock))),
        )
        for each in plan.activities
        if each.start < now
    ]


def any_progress_is_planned(seed, rules=()):
    """Rows are lost, doubled, moved and given to others, and cases are cancelled."""
    if not (start := _start(seed, rules)):
        return False
    problem, first, now, draw = start
    reports = []
    for report in reports_of(first, now):
        for _ in range(draw.choice([0, 1, 1, 1, 1, 1, 2])):
            begins = draw.randint(0, now) if draw.random() < 0.3 else report.start
            ends = draw.choice(
                [None, None if report.end is None else max(begins, report.end), draw.randint(begins, now + 3)]
            )
            who = draw.choice(
                [report.resources, report.resources, (), ((draw.choice(problem.resources).id,),)]
            )
            reports.append(replace(report, start=begins, end=ends, resources=who))
    processes = tuple(
        replace(
            process,
            bounds=tuple(bound for bound in process.bounds if bound.kind == "earliest"),
            named_cases=tuple(
                replace(c, cancelled=c.cancelled or draw.random() < 0.2) for c in process.named_cases
            ),
        )
        for process in problem.processes
    )
    problem = replace(problem, processes=processes, now=now)
    earlier = first.activities if draw.random() < 0.5 else ()
    told = first if earlier and rules else None
    plan = solved(replace(problem, earlier=earlier, earlier_plan=told, progress=tuple(reports)))
    assert (
        plan.status in ("optimal", "infeasible")
        or (rules and plan.status == "feasible")
        or has_pinned_rests(problem)
    )
    if plan.status == "infeasible" and problem.rules_of(Rest):
        # It is not for a rest that the past has made impossible: nor is there a plan if now is days later.
        later = replace(problem, earlier=earlier, progress=tuple(reports), now=now + 48)
        assert solved(later).makespan is None or any(process.rules for process in processes)
    if plan.makespan is not None:
        assert all(each.actual or each.start >= now for each in plan.activities)
        # The plan alone says all that its check needs to know.
        assert (
            broken_rules(plan, replace(problem, earlier=plan.activities, earlier_plan=plan, reviewing=True))
            == []
        )
    return True


class _Diagram:
    """Blocks of tasks with choices, loops and boundary events, each with a probability."""

    def __init__(self, seed):
        self.draw = random.Random(seed)
        self.flows, self.extra, self.chances, self.tasks, self.requests = [], [], [], [], []
        self.count = 0
        self.flows.append(f"{self.block('start', self.draw.randint(3, 6))} > end")

    def node(self, kind):
        self.count += 1
        return f"{kind}{self.count}"

    def task(self, before):
        self.tasks.append(key := self.node("T"))
        self.flows.append(f"{before} > {key}:{self.draw.randint(1, 5)}")
        return key

    def block(self, before, size):
        if size <= 1:
            return self.task(before) if size else before
        kind = self.draw.choice(["sequence", "sequence", "and", "xor", "or", "loop", "loop", "event"])
        left = self.draw.randint(1, size - 1)
        if kind == "sequence":
            return self.block(self.block(before, left), size - left)
        if kind == "event":
            task, event, join = self.task(before), self.node("fault"), self.node("xor")
            self.extra.append(
                f'<boundaryEvent id="{event}" attachedToRef="{task}"><errorEventDefinition/></boundaryEvent>'
            )
            self.flows += [f"{self.block(event, size - 1)} > {join}", f"{task} > {join}"]
            self.chance(event, f'<take flow="{event}"/>')
            return join
        split, join = (self.node("xor" if kind == "loop" else kind) for _ in range(2))
        if kind == "loop":
            self.flows += [f"{before} > {join}", f"{self.block(join, left)} > {split}"]
            way_back = self.task(split)
            self.flows.append(f"{self.block(way_back, size - left - 1)} > {join}")
            self.chance(
                f"{split}_{way_back}",
                f'<repeat flow="{split}_{way_back}" times="{self.draw.randint(1, 2)}"/>',
            )
            return self.task(split)
        first = self.task(split)
        other = self.block(split, size - left - (kind == "xor" and self.draw.random() < 0.4))
        self.flows += [f"{before} > {split}", f"{self.block(first, left - 1)} > {join}", f"{other} > {join}"]
        if kind != "and":
            self.chance(f"{split}_{first}", "")
        return join

    def chance(self, flow, request):
        self.chances.append(f'<branch flow="{flow}" probability="{self.draw.choice([0.2, 0.35, 0.5])}"/>')
        self.requests.append(request)

    def problem(self, folder, rules, cases, **options):
        needs = "".join(
            f'<activity ref="{key}"><needs set="staff"/></activity>'
            for key in self.tasks[:: self.count % 2 + 1]
        )
        resources = f'<resource id="staff" count="3"/><process>{needs}{"".join(rules)}</process>'
        return load(
            folder, bpmn("; ".join(self.flows), "".join(self.extra)), resources, instances=cases, **options
        )


def dealt_cases_keep_their_way(seed, folder):
    """Even where the cases before them are gone, so that they would be dealt other branches today."""
    diagram = _Diagram(seed)
    problem = diagram.problem(folder, diagram.chances, cases=5)
    first = first_plan(problem)
    gone = diagram.draw.randint(0, 2)
    kept = tuple(
        replace(each, instance=each.instance - gone, case=str(each.instance - gone))
        for each in first.activities
        if each.instance > gone
    )
    now = diagram.draw.randint(0, first.makespan)
    progress = (
        tuple(reports_of(replace(first, activities=kept), now)) if diagram.draw.random() < 0.5 else None
    )
    known = replace(first, activities=kept, cases=first.cases[: 5 - gone])
    fewer = diagram.problem(folder, diagram.chances, cases=5 - gone, minimize=["changes"])
    plan = solved(replace(fewer, earlier=kept, earlier_plan=known, now=now, progress=progress))
    assert essence(plan) == essence(replace(first, activities=kept))
    assert not [text for text in plan.assumptions if any(word in text for word in IRREGULAR)]
    assert broken_rules(plan, replace(fewer, earlier=plan.activities, now=now, reviewing=True)) == []
    return True


def unplanned_rounds_and_events_are_replayed(seed, folder):
    """Reality repeats loops and meets events that the model would not plan."""
    diagram = _Diagram(seed)
    if diagram.draw.random() < 0.5:
        real = diagram.problem(folder, diagram.chances, cases=3)
    else:
        real = diagram.problem(folder, diagram.requests[-1:], cases=2)
    first = first_plan(real)
    now = diagram.draw.randint(1, first.makespan + 1)
    problem = diagram.problem(folder, [], cases=real.processes[0].instances)
    plan = first_plan(problem := replace(problem, now=now, progress=tuple(reports_of(first, now))))
    assert essence(plan, now) == essence(first, now)
    assert not [text for text in plan.assumptions if any(word in text for word in IRREGULAR)]
    assert broken_rules(plan, problem) == []
    return True


ON_NETS = (nothing_moves, rest_is_optimal, any_progress_is_planned)
ON_DIAGRAMS = (dealt_cases_keep_their_way, unplanned_rounds_and_events_are_replayed)

if __name__ == "__main__":
    kinds, names = kinds_asked(sys.argv), [word for word in sys.argv[3:] if not word.startswith("--")]
    with TemporaryDirectory() as scratch:
        for test in ON_NETS if kinds else (*ON_NETS, *ON_DIAGRAMS):
            if names and test.__name__ not in names:
                continue
            passed = 0
            for seed in range(*map(int, sys.argv[1:3])):
                try:
                    passed += test(seed, Path(scratch) if test in ON_DIAGRAMS else kinds)
                except Exception as error:
                    line = error.__traceback__.tb_next.tb_lineno
                    print(test.__name__, seed, f"line {line}", repr(error)[:300], flush=True)
            print(f"{test.__name__}: {passed} hold")
