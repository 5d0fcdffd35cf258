"""Reads off a replayed run how far its case has come, and where reality left the model."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from bpmsched.history.facts import Course, subject_of
from bpmsched.history.replay import Fit, fit_of
from bpmsched.model.cases import Case, CaseNet
from bpmsched.model.history import Fact, Past
from bpmsched.model.limits import MOST_TIME
from bpmsched.model.messages import Assumption
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Problem

_NOT_STARTED = (
    "The earlier plan starts work before now although what comes before it has not ended, "
    "so it is planned again"
)
_SKIPPED = "An activity was skipped, since later work has started without it, so it is not planned"
_DISORDERED = "Work was done out of order"
_EXTRA = "Work was done that no run of the model has beside the rest, so nothing follows from it"


def past_of(case: Case, course: Course, problem: Problem, assumptions: list[Assumption]) -> Past:
    reading = _Reading(case, fit_of(case.net, course, case.release), problem)
    if not problem.reviewing and (premature := list(reading.premature())):
        for fact, blocker in premature:
            subject = f'{subject_of(problem, fact.entry)} after "{blocker}"'
            assumptions.append(Assumption(_NOT_STARTED, subject))
        moved = {id(fact) for fact, _ in premature}
        course = replace(
            course,
            facts=[fact for fact in course.facts if id(fact) not in moved],
            told=[*course.told, *(fact.entry for fact, _ in premature)],
        )
        return past_of(case, course, problem, assumptions)
    past = reading.past(has_plan=course.was_planned and problem.progress is None)
    if problem.reviewing and not all(fact.entry.actual for fact in reading.irregular):
        # The plan itself is at fault, which is for the checker to say.
        return Past(tuple(course.facts), run=case.net.runs[0], remaining=tuple(range(len(case.net.steps))))
    assumptions += reading.warnings
    return past


class _Reading:
    def __init__(self, case: Case, fit: Fit, problem: Problem) -> None:
        self._case, self._net, self._fit, self._problem = case, case.net, fit, problem
        self._facts = {index: item for index, item in fit.run.items() if isinstance(item, Fact)}
        self._producers = {place: index for index in fit.run for place in self._net.steps[index].outputs}
        self._work_ends: dict[int, tuple[int, int]] = {}
        self.irregular: list[Fact] = []
        self.warnings: list[Assumption] = []

    def _before(self, index: int) -> Iterator[tuple[int, bool]]:
        """The steps that give it a token, and whether they do so at their start."""
        for place in self._net.steps[index].inputs:
            if (producer := self._producers.get(place)) is not None:
                yield producer, place in self._net.steps[producer].early

    def _name(self, index: int) -> str:
        return self._case.activities[self._net.steps[index].activity or ""].name

    def premature(self) -> Iterator[tuple[Fact, str]]:
        """What only the earlier plan takes for started, with the unfinished activity that it follows."""
        awaits: dict[int, int] = {}
        for index, item in self._fit.run.items():
            for producer, early in self._before(index):
                before = self._fit.run[producer]
                is_running = isinstance(before, Fact) and before.entry.end > self._problem.now
                if isinstance(before, Entry) or (is_running and not early):
                    awaits[index] = producer
                elif producer in awaits:
                    awaits.setdefault(index, awaits[producer])
            if isinstance(item, Fact) and index in awaits:
                if item.entry.actual:
                    del awaits[index]
                else:
                    yield item, self._name(awaits[index])

    def past(self, has_plan: bool) -> Past:
        """With `has_plan`, the earlier plan also tells which way the case has gone where no work shows it."""
        steps, following = self._net.steps, self._next_facts()
        waiting = self._before_unstarted_work()
        times: dict[int, tuple[int, int]] = {}
        ends: dict[int, int] = {}
        for index in self._fit.run:
            step, before = steps[index], list(self._before(index))
            if any(producer not in times for producer, _ in before):
                continue
            arrivals = [times[producer][0 if early else 1] for producer, early in before]
            if any(place not in self._producers and place in self._net.initial for place in step.inputs):
                arrivals.append(self._case.release)
            ready = max(arrivals)
            if index in self._facts or index in following:
                times[index], own_end = self._times(index, ready, following)
                if times[index][1] != own_end or (step.activity is not None and index not in self._facts):
                    ends[index] = times[index][1]
            elif has_plan and step.activity is None and index not in waiting and ready < self._problem.now:
                start = max(ready, step.not_before)
                times[index] = start, start + step.wait
        return self._past_with(times, ends)

    def _next_facts(self) -> dict[int, Fact]:
        """For each step that begun work follows, the first such work."""
        found: dict[int, Fact] = {}
        for index in reversed(list(self._fit.run)):
            if fact := self._facts.get(index) or found.get(index):
                for producer, _ in self._before(index):
                    if producer not in found or fact.entry.start < found[producer].entry.start:
                        found[producer] = fact
        return found

    def _before_unstarted_work(self) -> set[int]:
        """The steps that lead to unstarted work by silent steps alone. Their choices are still open."""
        found: set[int] = set()
        for index in reversed(list(self._fit.run)):
            is_work = self._net.steps[index].activity is not None
            if index not in self._facts and (is_work or index in found):
                found.update(producer for producer, _ in self._before(index))
        return found

    def _times(self, index: int, ready: int, following: dict[int, Fact]) -> tuple[tuple[int, int], int]:
        """When a passed step starts and passes its tokens on, and when it would do so by itself."""
        step = self._net.steps[index]
        work_end, work = self._work_before(index)
        if fact := self._facts.get(index):
            start, end = fact.entry.start, fact.entry.end
            if start < ready:
                cause = "its case is released"
                if work_end > start:
                    cause = f'"{self._name(work)}" ends'
                self._warn(
                    _DISORDERED, fact, f"{subject_of(self._problem, fact.entry)} starts before {cause}"
                )
            return (start, max(end, work_end)), end
        start, fact = max(ready, step.not_before), following[index]
        # What began too early has cut the wait short, but work that still runs has to end all the same.
        end = max(min(start + step.wait, fact.entry.start), work_end)
        if step.activity is not None:
            phrase = self._problem.case_phrase(self._case.process, self._case.instance)
            self._warn(_SKIPPED, fact, f'"{self._name(index)}" in {phrase}')
        elif end < start + step.wait:
            cause = "a timer ends" if step.wait or step.not_before else "its case is released"
            self._warn(_DISORDERED, fact, f"{subject_of(self._problem, fact.entry)} starts before {cause}")
        return (min(start, end), end), start + step.wait

    def _work_before(self, index: int) -> tuple[int, int]:
        """The latest end of the begun work that a step follows, and the step of that work."""
        latest = (-MOST_TIME, index)
        for producer, early in self._before(index):
            latest = max(latest, self._work_ends[producer])
            if (fact := self._facts.get(producer)) and not early:
                latest = max(latest, (fact.entry.end, producer))
        self._work_ends[index] = latest
        return latest

    def _warn(self, text: str, fact: Fact, subject: str) -> None:
        self.irregular.append(fact)
        self.warnings.append(Assumption(text, subject, fact.source))

    def _past_with(self, times: dict[int, tuple[int, int]], ends: dict[int, int]) -> Past:
        net = self._net
        if not self._case.is_cancelled:
            for fact in self._fit.extra:
                self._warn(_EXTRA, fact, subject_of(self._problem, fact.entry))
        marking = dict.fromkeys(net.initial, self._case.release)
        for index, (start, end) in times.items():
            for place in net.steps[index].inputs:
                marking.pop(place, None)
            marking.update(
                (place, start if place in net.steps[index].early else end)
                for place in net.steps[index].outputs
            )
        irregular = set(map(id, self.irregular))
        steps = [*self._facts.items(), *((None, fact) for fact in self._fit.extra)]
        facts = tuple(
            replace(
                fact, step=index, entry=self._as_actual(fact.entry) if id(fact) in irregular else fact.entry
            )
            for index, fact in steps
        )
        remaining = _remaining(net, set(times), set(marking))
        return Past(
            facts,
            told={n: item for n, item in self._fit.run.items() if isinstance(item, Entry) and n not in times},
            run=frozenset(self._fit.run),
            passed=frozenset(times),
            skipped=frozenset(n for n in times if net.steps[n].activity is not None and n not in self._facts),
            ends=ends,
            marking=marking,
            end=max([0, *(end for _, end in times.values()), *(fact.entry.end for fact in facts)]),
            remaining=remaining,
            is_over=bool(facts) and all(net.steps[index].activity is None for index in remaining),
        )

    def _as_actual(self, entry: Entry) -> Entry:
        """An earlier plan that breaks the model has been edited to say what really happened."""
        return replace(entry, actual=entry.actual or ("running" if entry.end > self._problem.now else "done"))


def _remaining(net: CaseNet, passed: set[int], marked: set[str]) -> tuple[int, ...]:
    """The steps that can get their tokens, and whose own tokens can be taken."""
    if not passed:
        return tuple(range(len(net.steps)))
    filled = {*net.initial, *(place for index in passed for place in net.steps[index].outputs)}
    alive = [n for n, step in enumerate(net.steps) if n not in passed and filled.isdisjoint(step.outputs)]
    while True:
        available, takers = set(marked), defaultdict[str, int](int)
        enabled = []
        for index in alive:
            step = net.steps[index]
            if not available.isdisjoint(step.inputs) if step.merges else available.issuperset(step.inputs):
                enabled.append(index)
                available.update(step.outputs)
                for place in step.inputs:
                    takers[place] += 1
        useful = []
        for index in reversed(enabled):
            step = net.steps[index]
            if all(takers[place] or place == net.goal or place in net.resting for place in step.outputs):
                useful.append(index)
            else:
                for place in step.inputs:
                    takers[place] -= 1
        if len(useful) == len(alive):
            return tuple(alive)
        alive = useful[::-1]
