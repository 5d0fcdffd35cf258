"""The user's rules as sentences, and the problem with only some of them.

Any `Rule` in a tuple of the problem, or of one of its parts, is found here by itself.
"""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import fields, replace
from typing import Any, NamedTuple, TypeVar

from bpmsched.model.declaring import Rule, Sentence
from bpmsched.model.grouping import Batch
from bpmsched.model.messages import NOWHERE, Source
from bpmsched.model.problem import Activity, Problem, Process
from bpmsched.model.rules import Binding, StockChange
from bpmsched.model.words import Place

Part = TypeVar("Part")

_ONE_FAMILY = "\0"
"""An attribute that no file can name, and in which all activities of a relaxed problem are equal."""


class Suspect(NamedTuple):
    """A rule that may be part of a conflict."""

    key: Hashable
    source: Source
    sentence: Sentence

    def __str__(self) -> str:
        return self.source.says(f"{self.sentence.statement}. To relax it, {self.sentence.hint}.")


def suspects_of(problem: Problem) -> Iterator[Suspect]:
    whole = Place(problem)
    for process in problem.processes:
        place = Place(problem, process)
        for part in (process, *process.named_cases):
            yield from _suspects_in(part, place)
        yield from _repeats_and_releases(process, place)
        for activity in process.activities.values():
            yield from _suspects_in(activity, Place(problem, process, activity))
            for option in activity.options:
                yield from _suspects_in(option, Place(problem, process, activity, option.id))
    yield from _suspects_in(problem, whole)
    for calendar in dict.fromkeys(each for resource in problem.resources for each in resource.calendars):
        yield Suspect(calendar, calendar.source, calendar.sentence(whole))
    if problem.own_rules:
        sentence = Sentence("the rules of this file must hold", "weaken one of them")
        yield Suspect("own rules", problem.own_rules.source, sentence)
    if problem.now:
        statement = f"what started before {whole.moment(problem.now)} stays, and nothing else starts before"
        yield Suspect("now", NOWHERE, Sentence(statement, "give an earlier --now"))


def _rules_in(part: Any) -> dict[str, tuple[Rule, ...]]:
    """By the name of the field that holds them."""
    values = {field.name: getattr(part, field.name) for field in fields(part)}
    return {
        name: own
        for name, own in values.items()
        if isinstance(own, tuple) and own and isinstance(own[0], Rule)
    }


def _key(rule: Rule, place: Place) -> Hashable:
    """Two needs of an activity may be equal, and still be dropped one by one."""
    return place.process and place.process.id, place.owner and place.owner.id, place.option, id(rule)


def _suspects_in(part: object, place: Place) -> Iterator[Suspect]:
    for rules in _rules_in(part).values():
        for rule in rules:
            if sentence := rule.sentence(place):
                yield Suspect(_key(rule, place), rule.source, sentence)


def _repeats_and_releases(process: Process, place: Place) -> Iterator[Suspect]:
    for flow, times in process.repeats.items():
        sentence = Sentence(f'"{flow}" is repeated {times} times', "repeat it less")
        yield Suspect((process.id, "repeat", flow), process.source, sentence)
    for instance, named in enumerate(process.named_cases, 1):
        if release := process.releases.get(instance):
            sentence = Sentence(
                f"{place.case(instance)} is released at {place.moment(release)}", "release it earlier"
            )
            yield Suspect((process.id, "release", instance), named.source.of("release"), sentence)
    if any(process.releases.values()) and not process.named_cases:
        last = place.moment(max(process.releases.values()))
        sentence = Sentence(
            f'the last case of "{process.name}" is released at {last}', "shorten the interval"
        )
        yield Suspect((process.id, "releases"), process.source, sentence)


def keeping(problem: Problem, keys: Collection[Hashable]) -> Problem:
    processes = {process.id: _process_keeping(problem, process, keys) for process in problem.processes}

    def still_bound(binding: Binding) -> Binding:
        """An activity whose need is dropped has nothing left to bind."""
        kept = (
            each
            for each in binding.activities
            if processes[each[0]].activities[each[1]].draws_on(binding.set)
        )
        return replace(binding, activities=tuple(kept))

    relaxed = _part_keeping(problem, Place(problem), keys)
    # Without its batch rule a resource would do less at once, so a dropped one takes any work instead.
    dropped = [rule for rule in problem.rules_of(Batch) if _key(rule, Place(problem)) not in keys]
    size = sum(process.instances * len(process.activities) for process in problem.processes)
    roomy = [replace(rule, size=max(rule.size, size), by=_ONE_FAMILY) for rule in dropped]
    return replace(
        relaxed,
        processes=tuple(processes.values()),
        resources=tuple(
            replace(resource, calendars=tuple(each for each in resource.calendars if each in keys))
            for resource in problem.resources
        ),
        bindings=tuple(map(still_bound, relaxed.bindings)),
        rules=(*relaxed.rules, *roomy),
        objectives=("makespan",),
        own_rules=problem.own_rules if "own rules" in keys else None,
        earlier=problem.earlier if "now" in keys else (),
        progress=problem.progress if "now" in keys else None,
        now=problem.now if "now" in keys else 0,
    )


def _part_keeping(part: Part, place: Place, keys: Collection[Hashable]) -> Part:
    def stays(rule: Rule) -> bool:
        return _key(rule, place) in keys or (isinstance(rule, StockChange) and rule.amount > 0)

    kept = {name: tuple(filter(stays, rules)) for name, rules in _rules_in(part).items()}
    whole: Any = part
    return replace(whole, **kept) if kept else part


def _activity_keeping(activity: Activity, place: Place, keys: Collection[Hashable]) -> Activity:
    relaxed = replace(
        _part_keeping(activity, place, keys),
        options=tuple(_part_keeping(each, replace(place, option=each.id), keys) for each in activity.options),
        attributes={**activity.attributes, _ONE_FAMILY: _ONE_FAMILY},
    )
    if len(relaxed.possible_needs) == len(activity.possible_needs) or not activity.overrides:
        return relaxed
    # Dropping a need must not make the activity slower than its fastest resource did.
    fastest = min(override.duration for override in activity.overrides)
    options = tuple(
        replace(each, duration=min(fastest, activity.with_option(each.id).duration))
        for each in relaxed.options
    )
    return replace(relaxed, duration=min(fastest, activity.duration), overrides=(), options=options)


def _process_keeping(problem: Problem, process: Process, keys: Collection[Hashable]) -> Process:
    place = Place(problem, process)
    return replace(
        _part_keeping(process, place, keys),
        activities={
            key: _activity_keeping(activity, Place(problem, process, activity), keys)
            for key, activity in process.activities.items()
        },
        named_cases=tuple(_part_keeping(case, place, keys) for case in process.named_cases),
        repeats={
            flow: times for flow, times in process.repeats.items() if (process.id, "repeat", flow) in keys
        },
        releases={
            instance: time
            for instance, time in process.releases.items()
            if (process.id, "releases") in keys or (process.id, "release", instance) in keys
        },
    )
