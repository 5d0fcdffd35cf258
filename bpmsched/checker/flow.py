"""Control flow: the entries of a case are the work of one run of its net, at times that respect it."""

from collections.abc import Iterator
from dataclasses import dataclass

from bpmsched.checker.records import CaseRecord, Record
from bpmsched.model.cases import Firing, Step
from bpmsched.model.history import NO_PAST

_MOST_STATES = 4000
_STATES_FOR_BLAME = 60

Token = tuple[int, str]
"""When it arrives, and what it waited for."""
Trail = tuple["Trail", int, Record | Firing | None, tuple[str, ...]] | None


@dataclass(slots=True)
class _State:
    """One way through the steps so far."""

    tokens: dict[str, Token]
    used: dict[str, int]
    end: int = 0
    faults: int = 0
    trail: Trail = None

    def copy(self) -> "_State":
        return _State(dict(self.tokens), dict(self.used), self.end, self.faults, self.trail)


def replay(case: CaseRecord) -> list[str]:
    """Also notes each record's step, and when the case ends."""
    replayer = _Replayer(case)
    state = replayer.best(blame=False) or replayer.best(blame=True)
    if state is None:
        return [f"The activities of {case} are no complete run of its process."]
    case.end = max(case.end, state.end)
    if case.case.past and (case.case.past.passed or case.case.past.facts):
        case.end = max(case.end, case.case.release)
    broken: list[str] = []
    trail = state.trail
    while trail:
        trail, index, record, faults = trail
        broken += reversed(faults)
        if isinstance(record, Firing):
            case.silent.append(record)
        elif record:
            record.step = index
    unplaced = [record for record in case.records if record.step is None and not _is_extra(record, case)]
    return [*reversed(broken), *(f"{record} is not part of this run of the process." for record in unplaced)]


def _is_extra(record: Record, case: CaseRecord) -> bool:
    """It has really been done, although the run has no step for it."""
    if record.fact is None or record.fact.step is not None:
        return False
    return case.case.is_cancelled or bool(record.entry.actual and case.case.past and case.case.past.marking)


class _Replayer:
    def __init__(self, case: CaseRecord) -> None:
        self._case, self._net = case, case.case.net
        self._records: dict[str, list[Record]] = {}
        self._past = case.case.past or NO_PAST
        self._begun = {r.fact.step: r for r in case.records if r.fact and r.fact.step is not None}
        for record in sorted(case.records, key=lambda record: record.entry.occurrence):
            if not (record.fact and record.fact.step is not None) and not _is_extra(record, case):
                self._records.setdefault(record.activity.id, []).append(record)

    def best(self, blame: bool) -> _State | None:
        """A run that fits. With `blame`, the run with the fewest faults."""
        net = self._net
        states = [_State(dict.fromkeys(net.initial, (self._case.case.release, "its case is released")), {})]
        for index, step in enumerate(net.steps):
            states = [after for state in states for after in self._moves(state, index, step, blame)]
            if step.activity is not None and net.steps_of[step.activity][-1] == index:
                for state in states:
                    state.faults += len(self._records.get(step.activity, ())) - state.used.pop(
                        step.activity, 0
                    )
                states = [state for state in states if blame or not state.faults]
            if len(states) > 1:
                states = _undominated(states)[: _STATES_FOR_BLAME if blame else _MOST_STATES]
        complete = [state for state in states if net.goal in state.tokens]
        return min(complete, key=lambda state: (state.faults, state.end), default=None)

    def _moves(self, state: _State, index: int, step: Step, blame: bool) -> Iterator[_State]:
        held = [place for place in step.inputs if place in state.tokens]
        last_chance = [place for place in held if self._net.last_takers[place] == index]
        enabled = bool(held) if step.merges else len(held) == len(step.inputs)
        is_forced = index in self._past.passed or (step.merges and held)
        if self._net.resting.issuperset(last_chance) and not is_forced:
            skipped = state.copy() if enabled else state
            for place in last_chance:
                del skipped.tokens[place]
            yield skipped
        if enabled and self._fire(state, index, step, held) and (blame or not state.faults):
            yield state

    def _timer_end(self, step: Step) -> str:
        known = self._case.case.process.timer_origins.get(step.timer or "")
        return f'the timer "{known[0]}" ends' if known else "a timer ends"

    def _record_for(self, state: _State, index: int, activity: str) -> Record | None:
        if index in self._past.passed:
            return self._begun.get(index)
        records, nth = self._records.get(activity, []), state.used.get(activity, 0)
        if nth == len(records):
            return None
        state.used[activity] = nth + 1
        return records[nth]

    def _fire(self, state: _State, index: int, step: Step, held: list[str]) -> bool:
        ready, cause = max(state.tokens.pop(place) for place in held)
        if step.not_before > ready:
            ready, cause = step.not_before, self._timer_end(step)
        if self._past.passed and index not in self._past.passed:
            ready, cause = max((ready, cause), (self._case.case.release, "its case is released"))
        started: Token = (ready, cause)
        ended: Token = (ready + step.wait, self._timer_end(step)) if step.wait else started
        if step.activity is not None and index not in self._past.skipped:
            record, faults = self._record_for(state, index, step.activity), []
            name = self._case.case.activities[step.activity].name
            if record is None:
                faults.append(f'"{name}"{self._case.where} is missing.')
            else:
                started = (record.entry.start, f'"{name}" starts')
                ended = (self._past.ends.get(index, record.entry.end), f'"{name}" ends')
                if record.entry.start < ready and not (record.past and record.entry.actual):
                    faults.append(f"{record} starts at {record.entry.start}, before {cause} at {ready}.")
            state.faults += len(faults)
            state.trail = (state.trail, index, record, tuple(faults))
        else:
            ended = (self._past.ends.get(index, ended[0]), ended[1])
            started = min(started, ended)
            state.trail = (state.trail, index, Firing(index, started[0], ended[0]), ())
        state.end = max(state.end, ended[0])
        for place in step.outputs:
            if place in state.tokens:
                return False
            if place in self._net.last_takers or place == self._net.goal:
                state.tokens[place] = started if place in step.early else ended
            elif place not in self._net.resting:
                return False
        return True


def _undominated(states: list[_State]) -> list[_State]:
    """Of two states with the same tokens, one that is nowhere later or worse is all that matters."""
    kept: list[_State] = []
    groups: dict[object, list[_State]] = {}
    for state in sorted(
        states, key=lambda state: (state.faults, sum(time for time, _ in state.tokens.values()), state.end)
    ):
        rivals = groups.setdefault((frozenset(state.tokens), frozenset(state.used.items())), [])
        if not any(
            rival.end <= state.end
            and all(rival.tokens[place][0] <= token[0] for place, token in state.tokens.items())
            for rival in rivals
        ):
            rivals.append(state)
            kept.append(state)
    return kept
