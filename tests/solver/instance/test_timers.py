from bpmsched.solver.instance.schedule import ABSENT, Schedule
from bpmsched.solver.instance.timers import with_quickest_timers
from tests.support.building import bpmn, load
from tests.support.searching import instance_of

TIMER = """<intermediateCatchEvent id="wait"><timerEventDefinition><timeDuration>PT9M</timeDuration>
</timerEventDefinition></intermediateCatchEvent>"""


def test_a_needless_timer_is_left_out_as_the_checker_does(tmp_path):
    instance = instance_of(load(tmp_path, bpmn("A:1 > xor1 > wait > xor2 > end; xor1 > xor2", TIMER)))
    timer = next(index for index, task in enumerate(instance.tasks) if task.shortest and not task.work)
    schedule = Schedule.empty(len(instance.tasks))
    for index in sorted(next(run for run in instance.cases[0].case.net.runs if timer in run)):
        task = instance.tasks[index]
        schedule.starts[index] = max([0, *(schedule.ends[step] for step, _ in task.shape.predecessors)])
        schedule.ends[index] = schedule.starts[index] + task.shortest
    assert max(schedule.ends) == 10
    quickest = with_quickest_timers(instance, schedule)
    assert (max(quickest.ends), quickest.starts[timer]) == (1, ABSENT)
