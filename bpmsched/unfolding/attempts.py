"""Finds the runs of a process, giving up as little as possible if it is not sound."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from bpmsched.model.cases import CaseNet
from bpmsched.model.limits import MOST_COPIES, MOST_STEPS
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.net import Marking, Net, Transition
from bpmsched.model.problem import Process
from bpmsched.unfolding.conditions import FALSE, TooLargeError
from bpmsched.unfolding.findings import NEEDED_EVENT, TOO_MANY_RACES, absences, dead_end
from bpmsched.unfolding.one_run import one_run
from bpmsched.unfolding.regions import played
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.sequence import causal_net, firing_sequence
from bpmsched.unfolding.structure import OPEN, Structure, completed, goal_places
from bpmsched.unfolding.thinning import Detail, thinned

_UNTIDY = "The goal can only be marked by leaving tokens behind, so such a run is planned"
_ONE_RUN = "The net cannot be unfolded whole, so one firing sequence is planned, and a better one may exist"
_THINNED = (
    "A model is too tangled to unfold whole, so some branches are left out, and a better plan may exist"
)
_ENDLESS = "No run ends without repeating a loop, so the loop is left after one pass"
_DROPPED = "Waiting for a message can only deadlock, so the message flow is dropped at"


def too_large(process: Process) -> InputError:
    message = (
        f'"{process.name}" unfolds past the limit of {MOST_STEPS:,} steps. Plan '
        "fewer cases, copies or repeats."
    )
    return InputError(process.source.says(message))


class Attempts:
    """`taken` names the branches that the user pins, and `events` those that may occur without a pin."""

    def __init__(
        self,
        process: Process,
        initial: Marking,
        taken: Collection[str],
        events: Collection[str],
        assumptions: list[Assumption],
        detail: Detail,
    ) -> None:
        self._process, self._taken, self._assumptions = process, taken, assumptions
        self._net, self._goals = goal_places(completed(process, initial, assumptions), process)
        self._net, self._detail = replace(self._net, tangled=detail.tangled), detail
        self._barred = {
            branch.id for branch in self._net.branches if branch.on_request and branch.id not in taken
        }
        self._barred.update(
            t.on_request for t in self._net.transitions if t.on_request and t.on_request not in taken
        )
        self._barred.difference_update(events)
        self._repeats = {branch: times for branch, times in process.repeats.items() if times}
        self._barred.difference_update(self._repeats)
        self._stops = True
        """Whether an interruption can stop work, which makes the game much larger."""

    def result(self) -> Runs | CaseNet:
        if sum(self._repeats.values()) > MOST_COPIES:
            raise InputError(
                self._process.source.says(f"the repeats pass the limit of {MOST_COPIES:,}. Lower them.")
            )
        if self._repeats and Structure(self._net, self._repeats).repeated_steps(self._repeats) > MOST_STEPS:
            raise too_large(self._process)
        if self._detail.spare_branches is not None:
            return self._thinned(self._detail.spare_branches)
        try:
            found = self._diagram_that_fits() if self._net.drawn else self._petri_net()
        except TooLargeError:
            sequence = None if self._net.drawn or self._detail.tangled else self._sequence(untidy=False)
            if sequence is None:
                raise
            return sequence
        if isinstance(found, Runs):
            found.absent = absences(found)
        return found

    def _thinned(self, spare: int) -> Runs | CaseNet:
        if (run := self._one_run()) is None:
            if not self._net.drawn and (found := self._sequence(untidy=False)):
                return found
            if not self._net.drawn and (found := self._sequence(untidy=True)):
                self._assume(_UNTIDY)
                return found
            message = (
                f'"{self._process.name}" is too tangled to unfold, and no complete run of it was found. '
                "Check its joins, or mine it again with more filtering."
            )
            raise InputError(self._process.source.says(message))
        runs = self._play(thinned(Structure(self._net), self._process, run, spare))
        if runs.complete != FALSE:
            self._assume(_THINNED)
            runs.game.exact = False
            runs.absent = dict.fromkeys(absences(runs), "the model is too tangled to plan all its branches")
            return runs
        if spare or not self._is_plain():
            raise TooLargeError
        return self._as_found(run)

    def _one_run(self) -> list[Transition] | None:
        return one_run(Structure(self._net), self._goals, {*self._taken, *self._repeats}, self._barred)

    def _is_plain(self) -> bool:
        """Whether any firing sequence is a run, since nothing is cued, sent or interrupted."""
        return not self._net.resting and not any(
            t.opens or t.early or t.interrupts for t in self._net.transitions
        )

    def _as_found(self, run: list[Transition]) -> CaseNet:
        self._assume(_ONE_RUN)
        return causal_net(self._process, self._net, run, self._goals)

    def _assume(self, text: str, subject: str = "") -> None:
        self._assumptions.append(Assumption(text, subject or self._process.name, self._process.source))

    def _play(self, net: Net, untidy: bool = False, endless: bool = False) -> Runs:
        runs = self._runs(net, self._repeats, untidy, endless)
        # To take a branch that leads back is to repeat its loop once.
        looping = [key for key in self._taken if key not in self._repeats and runs.only_loops(key)]
        self._repeats.update(dict.fromkeys(looping, 1))
        return self._runs(net, self._repeats, untidy, endless) if looping else runs

    def _runs(self, net: Net, repeats: Mapping[str, int], untidy: bool, endless: bool) -> Runs:
        game = played(Structure(net, repeats), dict(repeats), frozenset(self._barred), endless, self._stops)
        return Runs(game, self._process, self._goals, untidy)

    def _diagram_that_fits(self) -> Runs | CaseNet:
        barred = set(self._barred)
        try:
            return self._diagram()
        except TooLargeError:
            if not any(transition.interrupts for transition in self._net.transitions):
                raise
        self._barred, self._stops = barred, False
        runs = self._diagram()
        self._assume(TOO_MANY_RACES)
        return runs

    def _diagram(self) -> Runs | CaseNet:
        net = self._net
        awaited = [place for place in net.messages if place in net.resting]
        for endless in (False, True):
            runs = self._play(net, endless=endless)
            if runs.complete == FALSE and self._let_events_occur(_without(net, awaited), endless):
                runs = self._play(net, endless=endless)
            if runs.complete == FALSE and awaited:
                runs = self._play(_without(net, awaited), endless=endless)
                # Each message is put back if a run still completes with it.
                dropped = list(awaited)
                for place in awaited if runs.complete != FALSE else ():
                    if (
                        trial := self._play(_without(net, set(dropped) - {place}), endless=endless)
                    ).complete != FALSE:
                        runs = trial
                        dropped.remove(place)
                    else:
                        self._assume(_DROPPED, net.messages[place])
            if runs.complete != FALSE:
                if endless:
                    self._assume(_ENDLESS)
                return runs
        # In a mined diagram, a join may need a token that comes by a way back.
        if runs.game.structure.back_arcs and self._is_plain() and (run := self._one_run()):
            return self._as_found(run)
        raise dead_end(runs)

    def _completes(self, net: Net, endless: bool) -> bool:
        """A quick test, in which no work is stopped."""
        stops, self._stops = self._stops, False
        runs = self._play(net, endless=endless)
        self._stops = stops
        return runs.complete != FALSE

    def _let_events_occur(self, net: Net, endless: bool) -> bool:
        """Lifts the bar from as few events as it takes for a run to complete, if that helps at all."""
        barred = self._barred
        if not barred or self._completes(net, endless):
            return False
        self._barred = set()
        if not self._completes(net, endless):
            self._barred = barred
            return False
        names = {branch.id: branch.name for branch in net.branches}
        for event in sorted(barred):
            self._barred.add(event)
            if not self._completes(net, endless):
                self._barred.remove(event)
                self._assume(
                    NEEDED_EVENT,
                    names.get(event) or event,
                )
        return True

    def _petri_net(self) -> Runs | CaseNet:
        net, structure = self._net, Structure(self._net)
        has_tests = any(transition.inhibitors or transition.resets for transition in net.transitions)
        # A marked place that gets its token back is a resource, and cutting that cycle would lose runs.
        returned = {place for _, place in structure.back_arcs}
        playable = not has_tests and not (
            len(net.initial.keys() - {OPEN}) > 1 and returned & net.initial.keys()
        )
        for untidy in (False, True):
            runs = self._play(net, untidy) if playable else None
            found = (
                runs
                if runs and runs.complete != FALSE
                else self._sequence(untidy)
                if returned or has_tests
                else None
            )
            if found:
                if untidy:
                    self._assume(_UNTIDY)
                return found
        if runs and not returned:
            raise dead_end(runs)
        message = (
            f'no firing sequence of "{self._process.name}" that reaches its goal was found. Check its '
            "markings, name a place with --goal, or raise --time-limit."
        )
        raise InputError(self._process.source.says(message))

    def _sequence(self, untidy: bool) -> CaseNet | None:
        shares = self._process.probabilities
        avoided = {key for key, share in shares.items() if not share}
        sequence = firing_sequence(self._net, self._goals, {*self._taken, *self._repeats}, avoided, untidy)
        if sequence is None:
            return None
        self._assume(_ONE_RUN)
        if any(branch.id in shares for branch in self._net.branches):
            self._assume("A single firing sequence does not follow weights, rates or priorities")
        if any(times > 1 for times in self._repeats.values()):
            self._assume("In a single firing sequence, a repeated branch is only sure to be taken once")
        return causal_net(self._process, self._net, sequence, self._goals)


def _without(net: Net, places: Collection[str]) -> Net:
    transitions = (
        replace(t, inputs={p: n for p, n in t.inputs.items() if p not in places}) for t in net.transitions
    )
    return replace(net, transitions=tuple(transitions))
