"""What the durations of a case mean for its timers and interruptions, and they for its activities."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from bpmsched.history import Course
from bpmsched.model.cases import CaseNet
from bpmsched.model.messages import Assumption
from bpmsched.model.net import Net
from bpmsched.model.problem import Activity, Process
from bpmsched.model.resources import ResourceSet
from bpmsched.unfolding.earliest import Timing
from bpmsched.unfolding.race_nets import TimeLimit

_CUT_SHORT = "A task takes longer than the timer that interrupts it, so it is planned only until that fires"
_TOO_SLOW = "A resource would take longer than the timer that interrupts the task, so another one does it"
_SLOW_OPTION = "An option would take longer than the timer that interrupts the task, so another one is taken"


class Timings:
    """Cases with the same durations share the results."""

    def __init__(self, process: Process, is_open: bool, assumptions: list[Assumption]) -> None:
        self._process, self._is_open, self._assumptions = process, is_open, assumptions
        self._has_races = any(each.interrupts or each.timeout for each in process.net.transitions)
        self._assumed = [
            key for key, each in process.activities.items() if each.origin == "assumed" and not each.overrides
        ]
        self._durations: dict[int, tuple[tuple[str, int], ...]] = {}
        self._events: dict[tuple[int, Timing], frozenset[str]] = {}
        self._limited: dict[object, Mapping[str, Activity]] = {}

    def timing(self, instance: int, activities: Mapping[str, Activity], asked: frozenset[str]) -> Timing:
        if not self._has_races:
            return Timing()
        if id(activities) not in self._durations:
            self._durations[id(activities)] = tuple(
                (key, _shortest(each)) for key, each in activities.items()
            )
        release, timers = self._process.releases.get(instance, 0), self._process.calendar_timers
        dates = tuple((key, timer.date - release) for key, timer in timers.items() if timer.date is not None)
        lengths = tuple(self._process.timers.items())
        named = self._process.named_case(instance)
        assumed = frozenset(
            key for key in self._assumed if activities[key].duration == self._process.activities[key].duration
        ).difference(named.durations if named else ())
        return Timing(self._durations[id(activities)], lengths, dates, asked, assumed, self._is_open)

    def may_fire(self, net: Net, timing: Timing) -> frozenset[str]:
        """The timer events that may turn out to be sure. A task that is quick enough rules its own out."""
        if not self._has_races:
            return frozenset()
        if (id(net), timing) not in self._events:
            tasks = {each.id: each for each in net.transitions if each.early and each.activity is not None}
            found = set()
            for transition in net.transitions:
                if transition.watches and transition.timeout and timing.knows(transition.timeout):
                    task, length = tasks.get(transition.watches), self._process.timers[transition.timeout]
                    if task is None or timing.sure.end(task, 0) > length:
                        found.add(transition.branches[0].id)
            self._events[id(net), timing] = frozenset(found)
        return self._events[id(net), timing]

    def limited(
        self, activities: Mapping[str, Activity], limits: Mapping[str, TimeLimit]
    ) -> Mapping[str, Activity]:
        """The very same mapping if no timer changes any."""
        if self._is_open or not limits:
            return activities
        if (key := (id(activities), *limits.items())) not in self._limited:
            changed = {name: self._within(activities[name], limit) for name, limit in limits.items()}
            changed = {name: each for name, each in changed.items() if each != activities[name]}
            self._limited[key] = {**activities, **changed} if changed else activities
        return self._limited[key]

    def _within(self, activity: Activity, limit: TimeLimit) -> Activity:
        if limit.always_fires and _shortest(activity) > limit.length:
            self._assumptions.append(Assumption(_CUT_SHORT, activity.name, activity.source))
            options = tuple(replace(each, duration=None) for each in activity.options)
            return replace(activity, duration=limit.length, overrides=(), options=options)
        if activity.options:
            return self._options_within(activity, limit)
        return self._team_within(activity, limit)

    def _options_within(self, activity: Activity, limit: TimeLimit) -> Activity:
        quick = [
            each for each in activity.options if _shortest(activity.with_option(each.id)) <= limit.length
        ]
        if quick and len(quick) < len(activity.options):
            self._assumptions.append(Assumption(_SLOW_OPTION, activity.name, activity.source, harmless=True))
            activity = replace(activity, options=tuple(quick))
        limited = [self._team_within(variant, limit) for variant in activity.variants]
        if limited == activity.variants:
            return activity
        # Who is quick enough depends on the option, so each option gets the activity's own needs too.
        pairs = zip(activity.options, limited, strict=True)
        return replace(activity, needs=(), options=tuple(replace(one, needs=its.needs) for one, its in pairs))

    def _team_within(self, activity: Activity, limit: TimeLimit) -> Activity:
        paces, needs = activity.paces, []
        for need in activity.needs:
            if activity.aggregate == "max" and need.sets_the_pace(paces):
                members = need.set.members
                quick = tuple(name for name in members if paces.get(name, activity.duration) <= limit.length)
                if need.count <= len(quick) < len(members):
                    self._assumptions.append(
                        Assumption(_TOO_SLOW, activity.name, activity.source, harmless=True)
                    )
                    in_time = ResourceSet(f"{need.set.id} that finish {activity.name} in time", quick)
                    need = replace(need, set=in_time, narrowed_from=need.stated_set)
            needs.append(need)
        return replace(activity, needs=tuple(needs))


def real_timing(timing: Timing, course: Course, net: CaseNet, limits: Mapping[str, TimeLimit]) -> Timing:
    """Work that was quicker than planned may have beaten a timer. The races know one duration of each
    activity, so this holds once all its occurrences have begun, and then for the longest."""
    lengths: dict[str, list[int]] = defaultdict(list)
    for entry in (fact.entry for fact in course.facts if fact.entry.actual):
        lengths[entry.activity].append(entry.end - entry.start)
    durations = dict(timing.durations)
    for key, planned in timing.durations:
        own = lengths.get(key, [])
        allotted = min(planned, limits[key].length) if key in limits else planned
        if own and len(own) >= len(net.steps_of.get(key, ())) and max(own) < allotted:
            durations[key] = max(own)
    begun = frozenset(durations.keys() & lengths.keys())
    return replace(timing, durations=tuple(durations.items()), begun=begun)


def _shortest(activity: Activity) -> int:
    """No team does it faster."""
    if activity.options:
        return min(map(_shortest, activity.variants))
    paces, quickest = activity.paces, []
    for need in activity.needs:
        if need.sets_the_pace(paces):
            quickest.append(min((paces.get(name, activity.duration) for name in need.set.members), default=0))
    if not quickest:
        return activity.duration
    return max(quickest) if activity.aggregate == "max" else min(quickest)
