import bpmsched
from bpmsched.model.plan import Plan
from bpmsched.solver.entries import entries_of
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.instance.snapshot import schedule_from
from bpmsched.solver.search.insertion import Insertion
from bpmsched.solver.search.windows import WindowSearch
from tests.support.building import bpmn, load
from tests.support.random_problems import crowded_problem, random_problem
from tests.support.searching import Bench, instance_of


def broken(instance, schedule):
    return bpmsched.check(Plan("feasible", activities=entries_of(instance, schedule)), instance.problem)


def test_windows_respect_the_cases_outside_them_and_improve_many_plans():
    improved = 0
    for seed, problem in enumerate(
        [*map(random_problem, range(20)), *(crowded_problem(n, 16) for n in range(3))]
    ):
        bench = Bench(problem)
        first = bench.incumbent.values
        windows = WindowSearch(bench.instance, bench.incumbent, seed, None, lambda: False)
        for _ in range(4):
            if found := windows.improved():
                assert broken(bench.instance, schedule_from(bench.instance, found.snapshot)) == []
                bench.incumbent.take(found)
        improved += bench.incumbent.values < first
    assert improved > 2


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


def test_clingo_adds_cases_to_batches_and_keeps_the_changeovers_rests_and_caps_of_others(tmp_path):
    """Monday has room for 2 + 1 + 2, and Tuesday for 1 + 2 + 2. So two orders at least join a batch."""
    rules = '<time unit="hour" start="2027-01-04T00:00"/><resource id="oven" calendar="day"/>'
    rules += '<calendar id="day"><work days="mon-fri" from="08:00" to="16:00"/></calendar>'
    rules += '<changeover set="oven" by="product" time="1"/><batch set="oven" size="2" by="product"/>'
    rules += '<rest set="oven" length="1" from="10:00" to="12:00"/><cap set="oven" work="5" per="day"/>'
    cases = "".join(
        f'<case id="c{number}"><attribute name="product" value="{product}"/></case>'
        for number, product in enumerate("abcabc")
    )
    bake = '<activity ref="A" pausable="false"><needs set="oven"/><ends latest="48"/></activity>'
    rules += f"<process>{cases}{bake}</process>"
    instance = instance_of(load(tmp_path, bpmn("A:2"), rules))
    schedule = Schedule.empty(len(instance.tasks))
    for case in range(len(instance.cases)):
        schedule = Insertion(instance, 0).insert(schedule, [case], 0)
    assert broken(instance, schedule) == []
    assert len({entry.start for entry in entries_of(instance, schedule)}) <= 4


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
