"""Plays a sample until it gets through, and hands out what happened."""

from collections.abc import Mapping, Sequence

from bpmsched.solver.core.basics import NEVER, NONE
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_function
from bpmsched.solver.core.simulation.run import Run
from bpmsched.solver.core.simulation.sample import Sample
from bpmsched.solver.core.simulation.scenario import TICKS, Scenario
from bpmsched.solver.core.simulation.shifts import Shifts
from bpmsched.solver.core.simulation.staffing import BENDS_RULES, BREAKS_HOLDS

MOST_REPLAYS: Int = 40


@c_class
class Simulator:
    """A dispatcher that does not look ahead can get stuck. The same sample is then played again.

    If cases wait for what others hold, fewer of them may hold at once. If a task waits for a rule, it may
    break that rule, which is counted.
    """

    scenario: Scenario
    shifts: Shifts

    def __init__(self, tables: Mapping[str, Sequence[int]], calendars: Calendars) -> None:
        self.scenario = Scenario(tables)
        self.shifts = Shifts(calendars)

    def play(self, state: Sequence[int]) -> dict[str, Sequence[int]]:
        """`state` seeds the draws."""
        sample = Sample(self.scenario, self.shifts, state)
        memory = Memory()
        licence = memory.ints(sample.tasks, 0)
        most_holders = NEVER
        for _ in range(MOST_REPLAYS):
            run = Run(sample, most_holders)
            if run.play(licence):
                return self._results(run)
            if self._permit(run, licence, BENDS_RULES, False):
                continue
            if run.starts.holders > 1 and not self.scenario.follows_a_plan:
                most_holders = run.starts.holders * 3 // 4
            elif not (
                self._permit(run, licence, BENDS_RULES, True)
                or self._permit(run, licence, BREAKS_HOLDS, True)
            ):
                break
        if most_holders < NEVER:
            run = Run(sample, NEVER)
            run.play(licence)
        return self._results(run)

    @c_function
    def _permit(self, run: Run, licence: Ints, level: Int, holders_too: Flag) -> Flag:
        """To the tasks that are stuck. Tells whether that is new to any."""
        is_new = False
        for nth in range(run.waiting_count):
            task = run.head[run.waiting[nth]]
            while task != NONE:
                is_holder = run.progress.is_holder[run.sample.case_of[task]] != 0
                if licence[task] < level and ((holders_too and is_holder) or not run.waits_for_a_case(task)):
                    licence[task] = level
                    is_new = True
                task = run.behind[task]
        return is_new

    @c_function
    def _results(self, run: Run) -> dict[str, Sequence[int]]:
        scenario = self.scenario
        memory = run.memory
        progress = run.progress
        end: Int = 0
        for case in range(scenario.cases):
            end = max(end, progress.case_end[case])
        calendars = self.shifts.calendars
        open_time = [
            TICKS * calendars.working_time(calendar, 0, (end + TICKS - 1) // TICKS)
            for calendar in range(len(calendars.timetables))
        ]
        return {
            "release": memory.exported(run.sample.release, scenario.cases),
            "start": memory.exported(progress.first_start, scenario.cases),
            "end": memory.exported(progress.case_end, scenario.cases),
            "missing": memory.exported(progress.missing, scenario.cases),
            "work": memory.exported(run.starts.case_work, scenario.cases),
            "activities": memory.exported(run.starts.case_activities, scenario.cases),
            "times_done": memory.exported(run.starts.times_done, scenario.works),
            "worked": memory.exported(run.floor.worked, scenario.resources),
            "kept": memory.exported(run.floor.kept, scenario.resources),
            "open_time": [*open_time, end],
            "waited": memory.exported(run.starts.waited, scenario.stated_sets),
            "served": memory.exported(run.starts.served, scenario.stated_sets),
            "tested": memory.exported(progress.tested, scenario.checks),
            "broken": memory.exported(progress.broken, scenario.checks),
            "stuck": [run.sample.work[run.head[run.waiting[nth]]] for nth in range(run.waiting_count)],
            "most_holders": [run.most_holders],
        }
