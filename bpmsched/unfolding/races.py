"""Decides by the durations of a case which timers fire, and which work an interruption overtakes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from bpmsched.model.messages import Assumption
from bpmsched.model.net import Transition
from bpmsched.unfolding.conditions import FALSE, TRUE, TooLargeError
from bpmsched.unfolding.earliest import Earliest, Times, Timing
from bpmsched.unfolding.findings import NEEDED_EVENT, TOO_MANY_RACES
from bpmsched.unfolding.regions import Regions, ends_sub_process, lies_in
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.tokens import Firing, Token, same_scopes

_NEVER_DONE = (
    "Work takes longer than its timer, but no run completes if that always fires, so it is left to finish"
)
_STILL_DONE = "An event would end other work first, but no run completes without that work, so it is planned"


@dataclass(frozen=True, eq=False)
class Watch:
    """One start of the timer on an activity or of an event sub-process."""

    token: Token
    timeout: Transition
    timer: str
    work: list[Firing]
    """All that can keep its region busy."""

    @property
    def fires(self) -> list[Firing]:
        return [taker for taker in self.token.takers if taker.transition.timeout]

    @property
    def passes(self) -> list[Firing]:
        return [taker for taker in self.token.takers if not taker.transition.timeout]

    @property
    def task(self) -> Firing | None:
        """The one that it is drawn on, if that has no copies or rounds."""
        own = (each for each in self.work if each.transition.id == self.timeout.watches)
        return next((each for each in own if each.transition.early), None)


@dataclass
class Verdict:
    allowed: int
    assumptions: list[Assumption] = field(default_factory=list)
    exact: bool = True


class Races:
    def __init__(self, runs: Runs) -> None:
        self.runs, self._conditions, game = runs, runs.conditions, runs.game
        self.regions = Regions(game)
        self.threats = {firing: self.regions.threats(firing) for firing in game.firings if firing.stop}
        """For each firing that can be stopped, the interruptions that may do so."""
        self.watches: list[Watch] = []
        self._gateways: list[Token] = []
        transitions = game.structure.net.transitions
        self._watching = {each.timeout for each in transitions if each.watches}
        for transition in transitions:
            if transition.timeout:
                self._note(transition, transition.timeout)
        self._verdicts: dict[tuple[int, Timing], Verdict] = {}

    @property
    def exist(self) -> bool:
        return bool(self.threats or self.watches or self._gateways)

    def _note(self, transition: Transition, timer: str) -> None:
        game = self.runs.game
        for token in game.tokens.get(next(iter(transition.inputs)), ()):
            if not transition.watches:
                self._gateways.append(token)
                continue
            work = [
                firing
                for firing in game.firings
                if transition.watches in firing.transition.within
                and _keeps_busy(firing, self._watching)
                and same_scopes([token, firing.inputs[0]])
            ]
            self.watches.append(Watch(token, transition, timer, work))

    def verdict(self, allowed: int, timing: Timing) -> Verdict:
        """The runs in which each race ends as the durations say. A race gives way if none is left."""
        if (allowed, timing) not in self._verdicts:
            verdict = Verdict(allowed)
            try:
                if self.exist:
                    self._judge(verdict, timing)
            except TooLargeError:
                self._conditions.make_room()
                verdict = Verdict(allowed, [Assumption(TOO_MANY_RACES, self.runs.process.name)], exact=False)
            self._verdicts[allowed, timing] = verdict
        return self._verdicts[allowed, timing]

    def _judge(self, verdict: Verdict, timing: Timing) -> None:
        watches = [watch for watch in self.watches if watch.fires and not timing.is_open]
        threats = {} if timing.is_open else self.threats
        rivals = [taker for token in self._gateways for taker in token.takers]
        rivals += [each for firing, others in threats.items() for each in (firing, *others)]
        for watch in watches:
            over = (k for f in watch.work for k in self.regions.over(f.inputs[0], f.transition.within))
            rivals += [*watch.fires, *watch.work, *over]
        needed = 0
        for firing in rivals:
            needed |= self.regions.history[firing]
        firings = [firing for number, firing in enumerate(self.runs.game.firings) if needed >> number & 1]
        times = Earliest(firings, self.regions, self._conditions, timing)
        # A time that was rounded before all rivals moves them alike.
        verdict.exact = all(self.regions.leads_to(one, other) for one in times.rounded for other in rivals)
        for token in self._gateways:
            self._rule_out(verdict, token, self._too_late(token, times, timing))
        for firing in threats:
            has_begun = firing.transition.activity in timing.begun
            if not has_begun or self._conditions.unless(verdict.allowed, firing.happens) != FALSE:
                self._judge_stop(verdict, firing, self._overtaken(firing, times))
        if watches and timing.assumed:
            times = Earliest(firings, self.regions, self._conditions, timing.sure)
        for watch in watches:
            self._judge_watch(verdict, watch, self._outlasted(watch, times, timing), timing)

    def _judge_stop(self, verdict: Verdict, firing: Firing, overtaken: int) -> None:
        assert firing.stop
        if not self._rule_out(verdict, None, self._conditions.both(firing.happens, overtaken)):
            event = self.threats[firing][0].transition
            verdict.assumptions.append(Assumption(_STILL_DONE, event.label, event.source))
        is_baseless = not self._rule_out(
            verdict, None, self._conditions.unless(firing.stop.happens, overtaken)
        )
        if is_baseless and firing.transition.interrupts:
            verdict.assumptions.append(
                Assumption(_STILL_DONE, firing.transition.label, firing.transition.source)
            )

    def _judge_watch(self, verdict: Verdict, watch: Watch, outlasted: int, timing: Timing) -> None:
        [branch] = watch.timeout.branches
        fires, passes = self.regions.any_happens(watch.fires), self.regions.any_happens(watch.passes)
        if not self._rule_out(verdict, watch.token, self._conditions.both(passes, outlasted)):
            verdict.assumptions.append(Assumption(_NEVER_DONE, branch.name or branch.id, branch.source))
        unasked = FALSE if branch.id in timing.asked else self._conditions.unless(fires, outlasted)
        if not self._rule_out(verdict, watch.token, unasked):
            verdict.assumptions.append(Assumption(NEEDED_EVENT, branch.name or branch.id, branch.source))

    def _rule_out(self, verdict: Verdict, token: Token | None, condition: int) -> bool:
        """Does nothing if that would leave no run, or none that gets to the token."""
        left, overlap = self._conditions.unless(verdict.allowed, condition), self._conditions.overlap
        reached = token.exists if token else TRUE
        if overlap(verdict.allowed, reached) and not overlap(left, reached):
            return False
        verdict.allowed = left
        return True

    def _too_late(self, token: Token, times: Earliest, timing: Timing) -> int:
        """When a timer at an event-based gateway fires although another runs out before it."""
        timers = {
            taker: times.moved(times.arrival(token), partial(timing.runs_out, taker.transition.timeout))
            for taker in token.takers
            if taker.transition.timeout and timing.knows(taker.transition.timeout)
        }
        return self.runs.any_of(
            self._conditions.both(taker.happens, times.later(own, other))
            for taker, own in timers.items()
            for other in timers.values()
        )

    def _overtaken(self, firing: Firing, times: Earliest) -> int:
        """What ends at the very moment is done. Of two interruptions at once, the first in order wins."""
        unfinished = self._unfinished(firing)
        found = []
        for other in self.threats[firing]:
            loses_a_tie = bool(firing.transition.interrupts) and self._tie_rank(other) < self._tie_rank(
                firing
            )
            late = times.later(times.ends[firing], times.ends[other], or_equal=loses_a_tie)
            found.append(self._conditions.both(other.happens, self._conditions.either(late, unfinished)))
        return self.runs.any_of(found)

    def _tie_rank(self, firing: Firing) -> tuple[bool, int]:
        """Work that ends just in time beats a timer."""
        return firing.transition.timer is not None, self.regions.numbers[firing]

    def _unfinished(self, firing: Firing) -> int:
        """When it follows a merge that lacks a token, because what would have brought that was stopped."""
        regions, token = self.regions, firing.inputs[0]
        merges = [each for each in regions.producers[token] if each.transition.merges]
        if not merges:
            return FALSE
        own = set(regions.over(token, firing.transition.within))
        found = []
        for stop in self.runs.game.firings:
            if not stop.stops or (stop.instead_of or stop) is firing:
                continue
            is_inside = ends_sub_process(merges[0]) and lies_in(stop.inputs[0], token)
            takers = [taker for each in stop.inputs for taker in each.takers]
            if any(regions.leads_to(merges[0], taker) for taker in takers):
                # The token waits for the merge, and not the merge for it.
                continue
            if is_inside or any(regions.leads_to(taker, merges[0]) for taker in takers):
                inner = (k for k in regions.over(stop.inputs[0], stop.transition.within) if k not in own)
                found.append(self._conditions.unless(stop.happens, regions.any_happens(inner)))
        return self.runs.any_of(found)

    def _outlasted(self, watch: Watch, times: Earliest, timing: Timing) -> int:
        """When the region is still at work as the timer runs out."""
        if not timing.knows(watch.timer):
            return FALSE
        deadline = times.moved(times.arrival(watch.token), partial(timing.runs_out, watch.timer))
        return self.runs.any_of(self._busy_at(deadline, watch, times))

    def _busy_at(self, deadline: Times, watch: Watch, times: Earliest) -> Iterator[int]:
        both, unless = self._conditions.both, self._conditions.unless
        for firing in watch.work:
            due = self.regions.any_happens([firing, firing.stop] if firing.stop else [firing])
            busy = both(due, times.later(times.ends[firing], deadline))
            busy = unless(busy, times.later(times.arrival(firing.inputs[0]), deadline))
            for other in self.regions.over(firing.inputs[0], firing.transition.within):
                if other.transition.timer != watch.timer and not self.regions.leads_to(other, firing):
                    busy = unless(busy, unless(other.happens, times.later(times.ends[other], deadline)))
            yield busy


def _keeps_busy(firing: Firing, watching: set[str | None]) -> bool:
    transition = firing.transition
    if firing.stops or transition.merges or transition.timer in watching:
        return False
    return transition.activity is not None or transition.timer is not None or len(firing.inputs) > 1
