"""The last resort for a net that cannot be unfolded whole: one firing sequence, found by clingo."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterator
from pathlib import Path
from time import thread_time
from typing import cast

from bpmsched.model.cases import CaseNet, FiringSequence, Step
from bpmsched.model.limits import READING_SECONDS
from bpmsched.model.net import Net, Transition
from bpmsched.model.problem import Process
from bpmsched.unfolding.runs import distinct
from bpmsched.unfolding.structure import GOAL

_MOST_ROUNDS = 300
_MOST_TOKENS = 1000
_SPARE_TOKENS = 8
_CONFLICTS = 3000
_SHARE_OF_TIME = 0.3


def firing_sequence(
    net: Net, goals: Collection[str], wanted: Collection[str], avoided: Collection[str], untidy: bool
) -> list[Transition] | None:
    """One of the shortest, or None if none is found within the limits. It takes the `wanted` branches, and
    as few of the `avoided` ones as its length allows."""
    from clingo import Configuration, Control, Function, Number

    most = max(
        (count for t in net.transitions for count in (*t.inputs.values(), *t.outputs.values())), default=1
    )
    most = max(most, *net.initial.values(), 1) + _SPARE_TOKENS
    if most > _MOST_TOKENS:
        return None
    control = Control(["--warn=none"])
    cast(Configuration, control.configuration.solve).solve_limit = str(_CONFLICTS)
    control.add(Path(__file__).with_name("firing.lp").read_text(encoding="utf-8"))
    control.add("\n".join([f"most({most}).", *_facts(net, goals, wanted, avoided, untidy)]))
    control.ground([("base", [])])
    # Time on the processor, so that a busy machine finds the same sequence as an idle one.
    deadline = thread_time() + _SHARE_OF_TIME * READING_SECONDS.get()
    for step in range(1, _MOST_ROUNDS):
        control.ground([("step", [Number(step)])])
        control.assign_external(Function("last", [Number(step)]), True)
        with control.solve(yield_=True) as models:
            answers = [
                sorted((atom.arguments[1].number, atom.arguments[0].number) for atom in m.symbols(shown=True))
                for m in models
            ]
        if answers:
            return [net.transitions[number] for _, number in answers[-1]]
        if thread_time() > deadline:
            break
        control.release_external(Function("last", [Number(step)]))
    return None


def _facts(
    net: Net, goals: Collection[str], wanted: Collection[str], avoided: Collection[str], untidy: bool
) -> Iterator[str]:
    places: dict[str, int] = defaultdict(lambda: len(places))
    for number, transition in enumerate(net.transitions):
        yield f"transition({number})." if transition.inputs else ""
        for name, arcs in (
            ("takes", transition.inputs),
            ("gives", transition.outputs),
            ("inhibits", transition.inhibitors),
        ):
            yield from (f"{name}({number},{places[place]},{count})." for place, count in arcs.items())
        yield from (f"resets({number},{places[place]})." for place in transition.resets)
        yield from (f"wanted({number})." for branch in transition.branches if branch.id in wanted)
        yield from (f"avoided({number})." for branch in transition.branches if branch.id in avoided)
    refilled = {place for transition in net.transitions for place in transition.outputs}
    for place, number in places.items():
        yield f"tokens({number},{net.initial.get(place, 0)},0)."
        if place in net.capacities:
            yield f"capacity({number},{min(net.capacities[place], _MOST_TOKENS)})."
        # A resource place, which is marked at the start and refilled, ends as it began.
        is_resource = not net.finals and len(net.initial) > 1 and place in refilled
        if place in goals:
            yield f"goal({number})."
        elif not untidy:
            yield f"endsWith({number},{net.initial.get(place, 0) if is_resource else 0})."


def causal_net(
    process: Process, net: Net, sequence: list[Transition], goals: Collection[str], goal: str = GOAL
) -> CaseNet:
    """The firings, ordered only by the tokens that they pass on, the places that they test, the room that
    they free and their single servers."""
    lying: dict[str, deque[str]] = defaultdict(deque)
    counts: dict[str, int] = defaultdict(int)

    def put(place: str) -> str:
        counts[place] += 1
        lying[place].append(f"{place}#{counts[place]}")
        return lying[place][-1]

    tested = dict.fromkeys(
        place for transition in sequence for place in (*transition.inhibitors, *transition.resets)
    )
    initial = [put(place) for place, count in net.initial.items() for _ in range(count)] + [
        put(f"{p}~turn") for p in tested
    ]
    initial += [put(f"{key}~server") for key in dict.fromkeys(t.id for t in sequence if t.single_server)]
    never_filled = {place: capacity - net.initial.get(place, 0) for place, capacity in net.capacities.items()}
    steps = []
    for name, transition in zip(distinct(t.id for t in sequence), sequence, strict=True):
        touched = {*transition.inputs, *transition.outputs, *transition.inhibitors, *transition.resets}
        turns = {f"{place}~turn": 1 for place in tested if place in touched}
        if transition.single_server:
            turns[f"{transition.id}~server"] = 1
        held = {place: len(lying[place]) for place in net.capacities if place in touched}
        inputs = [
            lying[place].popleft()
            for place, count in {**transition.inputs, **turns}.items()
            for _ in range(count)
        ]
        inputs += [token for place in transition.resets for token in lying.pop(place, ())]
        outputs = [
            put(place) for place, count in {**transition.outputs, **turns}.items() for _ in range(count)
        ]
        for place, before in held.items():
            added = len(lying[place]) - before
            outputs += [put(f"{place}~room") for _ in range(-added)]
            for _ in range(added):
                if never_filled[place]:
                    never_filled[place] -= 1
                else:
                    inputs.append(lying[f"{place}~room"].popleft())
        steps.append(
            Step(
                name,
                tuple(inputs),
                tuple(outputs),
                transition.activity,
                process.timers.get(transition.timer or "", 0),
                branches=transition.branches,
                timer=transition.timer,
            )
        )
    steps.append(Step("~close", tuple(token for place in goals for token in lying.pop(place, ())), (goal,)))
    resting = frozenset(token for tokens in lying.values() for token in tokens)
    absent = dict.fromkeys(
        process.activities.keys() - {step.activity for step in steps},
        "the firing sequence that was found lacks it",
    )
    return CaseNet(
        tuple(steps),
        tuple(initial),
        goal,
        runs=(frozenset(range(len(steps))),),
        resting=resting,
        exact=False,
        absent=absent,
        sequence=FiringSequence(net, sequence, goals),
    )
