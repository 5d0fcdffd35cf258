import pytest

from bpmsched.solver.bounds.lower import lower_bounds
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, load
from tests.support.cpsat import optimum
from tests.support.random_problems import crowded_problem, random_problem
from tests.support.searching import Bench, instance_of

ANN = '<resource id="ann"/>'
NEEDS = '<activity ref="A"><needs set="ann"/></activity>'


def bound(folder, model, rules, objective):
    return lower_bounds(instance_of(load(folder, bpmn(model), rules, minimize=objective)))[objective]


def test_completion_counts_the_queue(tmp_path):
    """Ann ends the four cases at 3, 6, 9 and 12, and B follows each for 1."""
    assert bound(tmp_path, "A:3 > B:1", f'{ANN}<process instances="4">{NEEDS}</process>', "completion") == 34


def test_tardiness_counts_weights_and_time_off(tmp_path):
    """Around her break, Ann ends the cases at 3, 16 and 19. All are due at 3, so the heavy one goes first."""
    dues = "".join(f'<due at="3" weight="{weight}" instance="{n}"/>' for n, weight in enumerate((1, 1, 5), 1))
    rules = f'{ANN}<break set="ann" from="3" to="13"/><process instances="3">{NEEDS}{dues}</process>'
    assert bound(tmp_path, "A:3", rules, "tardiness") == 13 + 16


@pytest.mark.parametrize(
    ("activities", "makespan"),
    [
        ('<activity ref="A"><needs set="ann" until="C"/></activity>', 10 * 5),
        (
            '<activity ref="A"><takes set="room"/></activity>'
            '<activity ref="C"><gives set="room"/></activity>',
            10 * 6 // 2,
        ),
    ],
)
def test_the_makespan_counts_held_time(tmp_path, activities, makespan):
    """Ten cases hold Ann for 1 + 4 each, or one of two places for 1 + 4 + 1."""
    rules = f'{ANN}<stock id="room" amount="2"/><process instances="10">{activities}</process>'
    assert bound(tmp_path, "A:1 > B:4 > C:1", rules, "makespan") == makespan


def test_no_bound_passes_the_optimum():
    tight = 0
    for problem in map(random_problem, range(200, 300)):
        if best := optimum(problem, unfolded(problem)):
            instance = instance_of(problem)
            shown = {name: instance.as_shown(name, value) for name, value in lower_bounds(instance).items()}
            assert all(shown[name] <= value for name, value in best.items())
            tight += shown[problem.objectives[0]] == best[problem.objectives[0]]
    assert tight > 10


def test_no_bound_passes_a_plan_of_many_cases():
    benches = [bench for seed in range(30) if (bench := Bench(crowded_problem(seed, 40))).incumbent.best]
    assert len(benches) > 15
    for bench in benches:
        values = zip(bench.instance.objectives, bench.run(3), strict=True)
        assert all(bench.incumbent.bounds[name] <= value for name, value in values)
