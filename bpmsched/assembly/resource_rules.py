"""Checks changeovers, batches, rests and caps against the resources, the clock and the work."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from bpmsched.assembly.attributes import CaseAttributes
from bpmsched.assembly.report import Report
from bpmsched.assembly.staff import Staff
from bpmsched.model.calendars import Calendar
from bpmsched.model.clock import Clock
from bpmsched.model.declaring import Rule, declaration_of
from bpmsched.model.grouping import Batch, Changeover, Pair, family_key, family_of
from bpmsched.model.messages import InputError, Source
from bpmsched.model.names import attribute_key, did_you_mean
from bpmsched.model.problem import Activity, Process
from bpmsched.model.resources import ResourceSet
from bpmsched.model.working_time import Cap, Rest, RestDay

_UNUSED = "No activity works with the resources of a rule, so it has no effect"
_BY_NAME = "An activity has no value for the attribute in `by`, so it goes by its own name"
_STRAY_VALUE = "A changeover's pair names a value that no work on its resources has, so it has no effect"
_SEVERAL = "Several changeovers concern a resource, so the longest counts"
_NO_SHIFT = "The window of a rest lies wholly in nobody's shift, so nobody takes it"
_CROWDED = "Too few may rest at once for all to rest in the window, so not all can work on the same day"


class ResourceRules:
    def __init__(
        self,
        processes: Sequence[Process],
        staff: Staff,
        clock: Clock | None,
        attributes: CaseAttributes,
        report: Report,
    ) -> None:
        self._processes, self._staff, self._clock = processes, staff, clock
        self._attributes, self._report = attributes, report
        self._batches: dict[str, Batch] = {}
        self._changing: set[str] = set()

    def checked(self, rule: Rule) -> Rule:
        """The rule with the stocks taken out of the set `all`. Raises if it cannot apply."""
        if not isinstance(rule, Changeover | Batch | Rest | Cap):
            return rule
        rule = replace(rule, set=self._resources(rule.set, _tag(rule), rule.source.of("set")))
        if isinstance(rule, Changeover):
            self._check_changeover(rule)
        elif isinstance(rule, Batch):
            self._check_batch(rule)
        elif self._clock is None:
            fault = (
                f'a {_tag(rule)} goes by the day, but time is abstract. Give a unit: <time unit="minute"/>.'
            )
            raise InputError(rule.source.says(fault))
        elif isinstance(rule, Rest):
            self._check_rest(rule, self._clock)
        return rule

    def _resources(self, members: ResourceSet, tag: str, source: Source) -> ResourceSet:
        stocks = [member for member in members.members if member in self._staff.stocks]
        if stocks and members.id != "all":
            fault = f'"{members.id}" holds the stock "{stocks[0]}", but a {tag} is for resources.'
            raise InputError(source.says(f"{fault} Name a set without stocks."))
        return replace(members, members=tuple(each for each in members.members if each not in stocks))

    def _check_changeover(self, rule: Changeover) -> None:
        first: dict[tuple[str, str], Pair] = {}
        for pair in rule.pairs:
            other = first.setdefault((family_key(pair.before), family_key(pair.after)), pair)
            if other.time != pair.time:
                change = f'the change from "{pair.before}" to "{pair.after}"'
                raise InputError(pair.source.says(f"{change} has another time{_at(other)}. Keep one."))
        if not self._changing.isdisjoint(rule.set.members):
            self._report.assume(_SEVERAL, rule.set.id, rule.source, harmless=True)
        self._changing.update(rule.set.members)

    def _check_batch(self, rule: Batch) -> None:
        for member in rule.set.members:
            if (other := self._batches.setdefault(member, rule)) is not rule:
                fault = f'"{member}" already has a batch{_at(other)}. Keep one, or narrow one of the sets.'
                raise InputError(rule.source.says(fault))

    def _check_rest(self, rule: Rest, clock: Clock) -> None:
        # Time 0 may cut into the first day, and the clocks may change on another.
        week = [rule.day(clock, number) for number in range(1, 9)]
        window = sorted(day.closes - day.opens for day in week)[len(week) // 2]
        if window < rule.length:
            fault = f"this rest is longer than its window, which has {window} whole {clock.unit}s"
            fix = "Shorten it, or widen the window."
            raise InputError(rule.source.of("length").says(f"{fault} {rule.window}. {fix}"))
        calendars = [self._staff.resources[member].calendars for member in rule.set.members]
        owing = {own: _days_in_shift(own, week, clock) for own in set(calendars)}
        if calendars and not any(owing.values()):
            self._report.assume(_NO_SHIFT, f"{rule.set.id} {rule.window}", rule.source)
        places = (rule.at_once or len(calendars)) * (window // rule.length)
        if any(sum(day in owing[own] for own in calendars) > places for day in week):
            self._report.assume(_CROWDED, f"at most {places} of {rule.set.id}", rule.source, harmless=True)

    def check_use(self, rule: Rule, lenient: bool) -> None:
        """If `lenient`, the rule may be about the work of other models."""
        if not isinstance(rule, Changeover | Batch | Rest | Cap):
            return
        subject = f'the {_tag(rule)} of "{rule.set.id}"'
        work = {key: each for member in rule.set.members for key, each in self._work[member].items()}
        if isinstance(rule, Changeover | Batch) and rule.by:
            self._attributes.note_use(rule.by, subject)
            if not lenient:
                self._require(rule.by, rule.source.of("by"))
            self._note_lacking(rule.by, list(work.values()))
        if not work:
            self._report.assume(_UNUSED, subject, rule.source, harmless=lenient)
        elif isinstance(rule, Changeover) and rule.pairs:
            self._note_stray_values(rule, list(work.values()))

    @cached_property
    def _work(self) -> dict[str, dict[int, tuple[Process, Activity]]]:
        """For each resource, the activities that it may work on, by their identity."""
        found: dict[str, dict[int, tuple[Process, Activity]]] = defaultdict(dict)
        for process in self._processes:
            for activity in process.activities.values():
                for need in activity.possible_needs:
                    if need.works:
                        for member in need.set.members:
                            found[member][id(activity)] = process, activity
        return found

    @cached_property
    def _known_attributes(self) -> dict[str, str]:
        activities = (activity for process in self._processes for activity in process.activities.values())
        names = (*self._attributes.names, *(name for each in activities for name in each.attributes))
        return {attribute_key(name): name for name in names}

    def _require(self, by: str, source: Source) -> None:
        known = self._known_attributes
        if attribute_key(by) not in known:
            hint = "Give it to the activities, or pass cases with such a column."
            hint = did_you_mean(by, known.values()) if known else hint
            raise InputError(source.says(f'no activity or case has the attribute "{by}". {hint}'))

    def _note_lacking(self, by: str, work: list[tuple[Process, Activity]]) -> None:
        for process, activity in work:
            if activity.attribute(by) or not process.instances:
                continue
            if not process.named_cases:
                self._report.assume(_BY_NAME, f"{by} of {activity.name}", activity.source)
            for case in process.named_cases:
                if not case.cancelled and not case.attribute(by):
                    subject = f"{by} of {activity.name} in case {case.name}"
                    self._report.assume(_BY_NAME, subject, case.source)

    def _note_stray_values(self, rule: Changeover, work: list[tuple[Process, Activity]]) -> None:
        families = dict.fromkeys(
            family_of(rule.by, activity, case)
            for process, activity in work
            for case in process.named_cases or [None]
        )
        known = set(map(family_key, families))
        named = {value: pair.source for pair in rule.pairs for value in (pair.before, pair.after)}
        strays = [value for value in named if family_key(value) not in known]
        # A plant's table lists more than is made today. A typo stands out, as it is named less often.
        uses = Counter(family_key(value) for pair in rule.pairs for value in (pair.before, pair.after))
        usual = max(uses.values())
        for value in strays:
            is_usual = uses[family_key(value)] == usual > 1
            hint = did_you_mean(
                value, (each for each in families if not (is_usual and uses[family_key(each)]))
            )
            is_near = hint.startswith("Did")
            subject = f'"{value}" (d{hint[1:]})' if is_near else f'"{value}"'
            self._report.assume(_STRAY_VALUE, subject, named[value], harmless=not is_near)


def _tag(rule: Rule) -> str:
    return declaration_of(type(rule)).tag


def _at(rule: Rule) -> str:
    return f" at {rule.source}" if rule.source.file else ""


def _days_in_shift(calendars: tuple[Calendar, ...], days: list[RestDay], clock: Clock) -> set[RestDay]:
    """The days on which the regular shifts hold the whole window."""
    off = [gap for each in calendars for gap in replace(each, off=()).time_off(clock, days[-1].end)]
    return {day for day in days if all(end <= day.opens or day.closes <= start for start, end in off)}
