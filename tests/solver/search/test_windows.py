import bpmsched
from bpmsched.model.plan import Plan
from bpmsched.solver.entries import entries_of
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.snapshot import schedule_from
from bpmsched.solver.search.insertion import Insertion
from bpmsched.solver.search.windows import WindowSearch
from tests.support.building import bpmn, load
from tests.support.random_problems import crowded_problem, random_problem
from tests.support.searching import Bench


def broken(instance, schedule):
    return bpmsched.check(Plan("feasible", activities=entries_of(instance, schedule)), instance.problem)


def test_windows_respect_the_cases_outside_them_and_improve_many_plans():
    improved = 0
    for seed, problem in enumerate(
        [*map(random_problem, range(25)), *(crowded_problem(n, 16) for n in range(6))]
    ):
        bench = Bench(problem)
        first = bench.incumbent.values
        windows = WindowSearch(bench.instance, bench.incumbent, seed, None, lambda: False)
        for _ in range(4):
            if found := windows.improved():
                assert broken(bench.instance, schedule_from(bench.instance, found.snapshot)) == []
                bench.incumbent.take(found)
        improved += bench.incumbent.values < first
    assert improved > 4


def test_clingo_alone_adds_case_after_case_under_every_rule():
    planned = 0
    for seed in range(20, 32):
        bench = Bench(crowded_problem(seed, 12))
        if bench.incumbent.best and not any(rule.across_cases for rule in bench.instance.problem.duties):
            insertion, schedule = (
                Insertion(bench.instance, 0),
                Schedule.empty(len(bench.instance.tasks)),
            )
            for case in range(len(bench.instance.cases)):
                schedule = insertion.insert(schedule, [case], insertion.recent_start(schedule))
            assert broken(bench.instance, schedule) == []
            planned += 1
    assert planned > 3


def test_clingo_rolls_through_the_cases_under_the_users_own_rules(tmp_path):
    (tmp_path / "rules.lp").write_text("""
        pair(end("A",P,I),start("B",P,J),end("B",P,J),start("A",P,I)) :- planned("A",P,I), planned("B",P,J).
        ask(W,3,X) :- pair(W,X,_,_).
        ask(Y,3,Z) :- pair(_,_,Y,Z).
        :- pair(W,X,Y,Z), not holds(W,3,X), not holds(Y,3,Z).
    """)
    needs = "".join(f'<activity ref="{key}"><needs set="lathe"/></activity>' for key in "AB")
    rules = f'<resource id="lathe"/><process instances="30">{needs}</process>'
    problem = load(tmp_path, bpmn("A:2 > B:2"), rules, rules=tmp_path / "rules.lp")
    bench = Bench(problem)
    draft = schedule_from(bench.instance, bench.incumbent.best.snapshot)
    *_, schedule = Insertion(bench.instance, 0).roll(draft)
    assert broken(bench.instance, draft) != [] == broken(bench.instance, schedule)
