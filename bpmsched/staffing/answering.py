"""From a problem and a target to the smallest staff and the curves around it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from time import monotonic

from bpmsched.assembly.problem import UNUSED_DUES
from bpmsched.exporters.questions.words import share_text
from bpmsched.model.limits import MOST_SECONDS, usable_cores
from bpmsched.model.messages import Assumption, InputError, listing, refuse_all, sentences
from bpmsched.model.problem import Problem
from bpmsched.model.simulation import policy_named
from bpmsched.model.staffing import Staffing, StaffLevel
from bpmsched.solver.instance.matching import refuse_unmatched
from bpmsched.staffing.causes import causes_of
from bpmsched.staffing.judges import Judge, OutOfTime, Planner, Simulator
from bpmsched.staffing.roster import Roster, Staff, changed
from bpmsched.staffing.search import StaffSearch
from bpmsched.staffing.sets import activities_of, sets_named
from bpmsched.staffing.target import due_times, is_deadline
from bpmsched.staffing.trials import Trials
from bpmsched.unfolding import unfolded

_SIMULATED_TARGET = 0.9
_SHARE_FOR_THE_SEARCH = 0.75
_SHARE_FOR_A_FIRST_TRIAL = 1 / 30
_MOST_SECONDS_FOR_A_FIRST_TRIAL = 2.0
_TURNS_FOR_TODAY = 4
_CURVE_STEPS = 2
_MOST_KINDS_TO_ADD = 12
_OUT_OF_TIME = "The time ran out before a staff was found that meets the target. Raise --time-limit."


def least_staff(
    problem: Problem,
    vary: Sequence[str],
    *,
    on_time: float | None,
    policy: str | None,
    runs: int,
    seed: int,
    time_limit: float,
    threads: int | None,
    strict: bool = False,
    progress: Callable[[], None] = lambda: None,
) -> Staffing:
    """`progress` is called after each staff that has been tried. Ctrl-C gives the best so far."""
    deadline = monotonic() + min(time_limit, MOST_SECONDS)
    dispatching = policy_named(policy, has_plan=False)
    _refuse_unfit(problem)
    roster = Roster(problem, sets_named(problem, vary))
    threads = threads or usable_cores()
    judge: Judge
    if is_random := _is_random(problem):
        target, method = on_time or _SIMULATED_TARGET, dispatching
        judge = Simulator(target, method, runs, threads, seed)
    else:
        target, method = on_time or 1.0, "plan"
        judge = Planner(problem, target, threads, seed)
    assumptions = _about_input(problem, is_random)
    if strict:
        refuse_all(assumptions)
    notes = [*sentences(assumptions), *_about_staff(roster)]
    if is_random and on_time is None:
        notes.append(
            f"Chance makes some cases late, so the target is {share_text(target)}. --on-time sets it."
        )
    if policy and not is_random:
        notes.append("Nothing is random, so each staff is planned, and --policy has no effect.")
    if target < 1 and any(any(map(is_deadline, process.bounds)) for process in problem.processes):
        notes.append("The target is below 100%, so a deadline may be missed like a due date.")
    today = roster.head_counts(roster.today)
    question = Staffing(
        "unknown",
        target,
        today,
        method,
        runs if is_random else None,
        seed,
        problem.clock,
        assumptions=(*notes,),
    )
    return _Inquiry(question, Trials(roster, judge, progress), deadline).answer()


def _refuse_unfit(problem: Problem) -> None:
    if problem.earlier or problem.progress is not None:
        raise InputError(
            "a staff is sought for work that has not begun. Load it without earlier and progress."
        )
    if not any(map(due_times, problem.processes)):
        raise InputError(
            "no case has a due date or a deadline, so any staff is on time. Add a column due to the table of "
            'cases, or <due after="2 h"/> to the process in the resource file.'
        )
    refuse_unmatched(problem, unfolded(problem).cases)


def _is_random(problem: Problem) -> bool:
    draws = any(
        process.probabilities or process.timer_distributions or process.arrivals
        for process in problem.processes
    ) or any(way.varies for activity in activities_of(problem) for way in activity.variants)
    if not draws:
        return False
    from bpmsched.simulation import simulated

    # Only the simulator knows whether the cases reach a choice or a time that varies.
    return simulated(problem, runs=1, threads=1).is_random


def _about_input(problem: Problem, is_random: bool) -> list[Assumption]:
    stated = (*problem.assumptions, *unfolded(problem).assumptions)
    if not is_random:
        return [each for each in stated if each.text != UNUSED_DUES]
    from bpmsched.simulation.assumptions import as_simulated

    return list(as_simulated(stated, problem, varies=True))


def _about_staff(roster: Roster) -> Iterator[str]:
    mixed = [f'"{each.id}"' for each in roster.varied if len(roster.kinds_in(each.id)) > 1]
    if mixed:
        yield (
            f"The members of {listing(mixed)} differ. A new one is like whichever of them serves best, with "
            "the same hours, paces, cost, roles and rules. Whoever is missed least goes first, and nobody "
            "goes to make room for a new one."
        )
    if sum(roster.head_counts(roster.today).values()) > sum(roster.today):
        yield "The varied sets overlap. Somebody who is in several counts in each, but once in the total."


class _Inquiry:
    def __init__(self, question: Staffing, trials: Trials, deadline: float) -> None:
        self._question, self._trials, self._roster, self._deadline = question, trials, trials.roster, deadline
        self._search = StaffSearch(trials)
        self._is_planned = question.policy == "plan"
        seconds = deadline - monotonic()
        self._first_seconds = min(seconds * _SHARE_FOR_A_FIRST_TRIAL, _MOST_SECONDS_FOR_A_FIRST_TRIAL)
        self._search_deadline = deadline - seconds * (1 - _SHARE_FOR_THE_SEARCH)
        self._is_search_complete = False

    def answer(self) -> Staffing:
        trials, causes = self._trials, [_OUT_OF_TIME]
        try:
            with suppress(OutOfTime):
                self._find()
            trials.deadline, trials.seconds = self._deadline, self._first_seconds
            if trials.best is None and self._roster.plenty in trials.known:
                causes = causes_of(trials)
            with suppress(OutOfTime):
                self._measure_surroundings()
        except KeyboardInterrupt:
            self._question, causes = replace(self._question, interrupted=True), []
        if trials.best is not None:
            return self._found(trials.best)
        is_unable = trials.is_unable(self._roster.plenty)
        return replace(
            self._question,
            status="unreachable" if is_unable else "unknown",
            proved=is_unable and self._can_prove and self._roster.is_plenty_enough,
            causes=tuple(dict.fromkeys(causes if is_unable or not causes else (*causes, _OUT_OF_TIME))),
        )

    @property
    def _can_prove(self) -> bool:
        """Under the user's own rules, fewer people may succeed where more cannot."""
        return self._is_planned and not self._roster.problem.own_rules

    def _find(self) -> None:
        """Whatever stays undecided is tried again, with more time."""
        trials = self._trials
        # Nobody should be told to hire because today's staff got only a glance.
        trials.deadline, trials.seconds = self._search_deadline, _TURNS_FOR_TODAY * self._first_seconds
        trials.meets_target(self._roster.today)
        trials.seconds = self._first_seconds
        while True:
            self._search.grow()
            if trials.best is not None:
                self._search.improve()
                if not self._search.has_undecided_rivals() or not self._is_planned:
                    break
            elif trials.is_unable(self._roster.plenty):
                break
            if trials.seconds > self._deadline - monotonic():
                return
            trials.seconds *= 3
        self._is_search_complete = True

    def _measure_surroundings(self) -> None:
        """A closer look may show that a smaller staff is able after all."""
        trials, centre = self._trials, None
        while (best := trials.best) != centre and best is not None:
            centre = best
            curves = [staff for each in self._roster.varied for staff in self._curve(best, each.id)]
            nearest_first = sorted(curves, key=lambda staff: abs(sum(staff) - sum(best)))
            staffs = list(dict.fromkeys((best, *self._additions(best).values(), *nearest_first)))
            for done, staff in enumerate(staffs):
                share = (self._deadline - monotonic()) / (len(staffs) - done + 1)
                trials.seconds = min(self._first_seconds, share)
                trials.measure(staff)

    def _curve(self, centre: Staff, name: str) -> list[Staff]:
        kinds = self._roster.kinds_in(name)
        curve = [centre]
        for _ in range(_CURVE_STEPS):
            if (fewer := self._roster.one_fewer(curve[0], kinds)) is not None:
                curve.insert(0, fewer)
            curve.append(self._roster.one_more(curve[-1], kinds))
        return curve

    def _additions(self, centre: Staff) -> dict[int, Staff]:
        """By the kind that gets one more. Of many kinds, each group's next in turn stands for the rest."""
        staffs = {kind: changed(centre, kind, 1) for kind in range(len(centre))}
        if len(staffs) > _MOST_KINDS_TO_ADD:
            in_turn = [self._roster.one_more(centre, group) for group in self._roster.groups]
            return {kind: staff for kind, staff in staffs.items() if staff in in_turn}
        return staffs

    def _found(self, best: Staff) -> Staffing:
        trials, roster, question = self._trials, self._roster, self._question
        answer = trials.level(best)
        tried = {kind: staff for kind, staff in self._additions(best).items() if staff in trials.known}
        one_more = [(roster.hire(kind), trials.level(staff)) for kind, staff in tried.items()]
        one_more.sort(key=lambda pair: _rank(pair[1]))
        curves = {
            name: tuple(trials.level(staff) for staff in self._curve(best, name) if staff in trials.known)
            for name in question.today
        }
        proved = self._can_prove and self._search.is_settled()
        notes = [*question.assumptions, *trials.known[best].assumptions]
        if not (self._is_search_complete or proved or question.interrupted):
            notes.append("The time ran out, so a smaller staff may do. Raise --time-limit to look further.")
        levels = (level for curve in curves.values() for level in curve if level.people <= answer.people)
        if any(each.interval and each.interval[0] < question.target < each.interval[1] for each in levels):
            notes.append("The target lies within an interval, so this is a close call. Raise --runs.")
        return replace(
            question,
            status="found",
            answer=answer,
            proved=proved,
            hires=roster.hires(best),
            spared=roster.spared(best),
            curves=curves,
            one_more=tuple(one_more),
            assumptions=tuple(dict.fromkeys(notes)),
        )


def _rank(level: StaffLevel) -> tuple[float, float, float]:
    """More cases on time come first, then a shorter flow time, then a lower cost."""
    if level.on_time is None or level.flowtime is None:
        return inf, inf, level.cost
    return -level.on_time, level.flowtime, level.cost
