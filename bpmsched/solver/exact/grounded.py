"""One grounded program, which is asked for ever better plans and keeps what it has learnt."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import Literal, cast

from clingo import Configuration, Control, Function, Model, Number, Symbol, ast, parse_term
from clingodl import ClingoDLTheory

from bpmsched.solver.exact.encoding import shared_rules, time_rules
from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.exact.task_facts import objective_term, task_facts
from bpmsched.solver.exact.working_time_facts import possible_rests
from bpmsched.solver.instance.schedule import PlannedRest, Schedule
from bpmsched.solver.instance.tasks import Instance
from bpmsched.solver.instance.working import first_run, timetable_of
from bpmsched.solver.net_facts import net_facts
from bpmsched.solver.settings import Time

Outcome = Schedule | Literal["none", "undecided"]

_POLL_SECONDS = 0.01
_NUMBER = re.compile(r"\d+")


@cache
def _difference_statements() -> list[ast.AST]:
    statements: list[ast.AST] = []
    theory = ClingoDLTheory()
    ast.parse_string(
        time_rules("difference"), lambda statement: theory.rewrite_ast(statement, statements.append)
    )
    return statements


def ground_if_small(
    instance: Instance,
    deadlines: list[int],
    objectives: Collection[str],
    most_rules: int,
    time: Time | None,
    arguments: Sequence[str],
) -> "Grounded | None":
    """A program whose objectives can be limited, unless it would be too large."""
    horizon = min(instance.reach, max(deadlines, default=0))
    # Even looking closer takes too long, with that many tasks or shifts.
    if (
        10 * len(instance.tasks) + sum(each.gaps_at_most(0, horizon) for each in instance.timetables)
        > most_rules
    ):
        return None
    frame = Frame(instance, deadlines)
    time = time or frame.best_time()
    if frame.size(time) > most_rules or not frame.can_be_encoded(objectives):
        return None
    return Grounded(frame, time, [name for name in objectives if name != "makespan"], arguments)


class Grounded:
    def __init__(self, frame: Frame, time: Time, measured: Iterable[str], arguments: Sequence[str]) -> None:
        self.frame = frame
        self._control = Control(["--warn=none", *arguments])
        self._theory = None
        self._possible_rests = possible_rests(frame)
        if time == "difference":
            self._theory = ClingoDLTheory()
            self._theory.configure("propagate", "partial")
            self._theory.register(self._control)
            with ast.ProgramBuilder(self._control) as builder:
                for statement in _difference_statements():
                    builder.add(statement)
        else:
            self._control.add(time_rules(time))
        cases = [case.case for case in frame.instance.cases]
        self._control.add(shared_rules() + "\n#show. #show fire/1. #show uses/4.")
        self._control.add("\n".join([*net_facts(cases), *task_facts(frame, time, measured)]))
        self._ground("base")

    def _ground(self, part: str, *arguments: Symbol) -> None:
        self._control.ground([(part, arguments)])
        if self._theory:
            self._theory.prepare(self._control)

    def limit(self, objective: str, most: int) -> None:
        """From now on, only plans that are at least this good."""
        if objective == "makespan":
            self._ground("deadline", Number(most // self.frame.step))
        else:
            self._ground("limit", parse_term(objective_term(self.frame.instance, objective)), Number(most))

    def solve(self, conflicts: int | None, should_stop: Callable[[], bool] = lambda: False) -> Outcome:
        """A plan, or "none" if it is proved that there is none."""
        found: list[Schedule] = []
        cast(Configuration, self._control.configuration.solve).solve_limit = str(conflicts or "umax")
        with self._control.solve(
            on_model=lambda model: found.append(self._read(model)), async_=True
        ) as handle:
            while not handle.wait(_POLL_SECONDS):
                if should_stop():
                    handle.cancel()
            result = handle.get()
        if found:
            return found[0]
        return "none" if result.unsatisfiable else "undecided"

    def _read(self, model: Model) -> Schedule:
        tasks = self.frame.instance.tasks
        fired = []
        picks: dict[tuple[int, int], list[int]] = {}
        for symbol in model.symbols(shown=True):
            # Parsing the text is several times faster than walking the symbol.
            index, *use = map(int, _NUMBER.findall(str(symbol)))
            if use:
                picks.setdefault((index, use[0]), []).append(use[1])
            elif index < len(tasks):
                fired.append(index)
        schedule = Schedule.empty(len(tasks))
        for index in fired:
            work = tasks[index].work
            allocation = tuple(
                tuple(sorted(picks.get((index, n), ()))) for n in range(len(work.demands) if work else 0)
            )
            start = self._start(
                model, Number(index), self.frame.earliest.starts[index], self.frame.latest.starts[index]
            )
            timetable = timetable_of(self.frame.instance.pools, work, allocation)
            duration = self._length(model, index) if work else tasks[index].shortest
            schedule.starts[index], schedule.ends[index] = first_run(
                timetable, bool(work and work.pausable), duration, start, 0
            )
            schedule.allocations[index] = allocation
        if self.frame.instance.has_pool_rules:
            schedule.rests = tuple(self._rests(model))
        return schedule

    def _length(self, model: Model, index: int) -> int:
        *others, longest = self.frame.lengths(index)
        for length in others:
            if model.contains(Function("lasts", [Number(index), Number(length // self.frame.step)])):
                return length
        return longest

    def _rests(self, model: Model) -> Iterator[PlannedRest]:
        for number, rest in enumerate(self._possible_rests):
            if model.contains(Function("resting", [Number(number)])):
                start = self._start(model, Function("rest", [Number(number)]), rest.opens, rest.last_start)
                yield PlannedRest(rest.rule, rest.pool, start)

    def _start(self, model: Model, of: Symbol, first: int, last: int) -> int:
        """That of a task or a rest, whose window is given."""
        point, step = Function("start", [of]), self.frame.step
        if self._theory:
            index = cast(int, self._theory.lookup_symbol(point))
            return step * cast(int, self._theory.get_value(model.thread_id, index))
        later = range(first // step + 1, last // step + 1)
        passed = bisect_left(
            later, True, key=lambda time: not model.contains(Function("after", [point, Number(time)]))
        )
        return step * (first // step + passed)
