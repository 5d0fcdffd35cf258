"""A commented resource file that says what was read from the models, or learnt from a log."""

from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape, quoteattr

from bpmsched.importers.dates import weekdays_text
from bpmsched.importers.draft import CalendarDraft, ProcessSettings, Settings, Span, Statement, VariesDraft
from bpmsched.model.clock import Clock
from bpmsched.model.names import xml_text
from bpmsched.model.problem import Activity, Problem, Process
from bpmsched.model.resources import ResourceSet

_CALENDAR_HINT = (
    '  <!-- Working hours, for calendar="office" on a resource:',
    '       <calendar id="office"><work days="Mon-Fri" from="09:00" to="17:00"/></calendar> -->',
)


def resource_template(problem: Problem, learnt: Settings | None = None, notes: Sequence[str] = ()) -> bytes:
    """Calendars, arrivals and probabilities are written only if learnt. A model's own stay in it."""
    clock = problem.clock
    # With no start, a plan begins with the first of the log's own cases, or else next week.
    start = _start(clock) if clock and not learnt else None
    objectives = f"<minimize>{' '.join(problem.objectives)}</minimize>"
    if learnt and problem.objectives == ("makespan",):
        # Stated, it would also hold with the log's own cases, whose last arrival all but settles it.
        objectives = _comment(f"{objectives} is the default, and flowtime with a table of cases.")
    learnt = learnt or Settings()
    writer = _Writer(problem, learnt)
    processes = [line for process in problem.processes for line in writer.process(process)]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<resources xmlns="urn:bpmsched:resources:1">',
        *(f"  {_comment(note)}" for note in notes),
        f"  {_tag('time', unit=clock.unit, start=start, zone=clock.zone)}"
        if clock
        else '  <!-- For real time: <time unit="minute" start="2027-01-04T08:00" zone="UTC"/> -->',
        *([line for calendar in learnt.calendars for line in _calendar(calendar)] or _CALENDAR_HINT),
        "",
        '  <!-- Who is there. Add a line for each person, or count="3" for three that are alike. -->',
        *writer.resources(),
        *writer.sets(),
        *(f"  {_rule(rule)}" for rule in learnt.rules),
        *processes,
        "",
        "  <!-- Most important first. -->",
        f"  {objectives}",
        "</resources>\n",
    ]
    return xml_text("\n".join(lines)).encode()


def _start(clock: Clock) -> str:
    """Local time, so that it still holds when the zone is changed, unless that is ambiguous."""
    start = clock.at(0)
    return (start if start.fold else start.replace(tzinfo=None)).isoformat()


def _calendar(calendar: CalendarDraft) -> Iterator[str]:
    days: dict[tuple[str, ...], list[int]] = {}
    for day, *edges in calendar.shifts:
        days.setdefault(tuple(f"{edge // 3600 % 24:02}:{edge // 60 % 60:02}" for edge in edges), []).append(
            day
        )
    shifts = (
        _tag("work", days=weekdays_text(some), **{"from": start, "to": end})
        for (start, end), some in days.items()
    )
    yield f"  {_tag('calendar', False, id=calendar.id)}{''.join(shifts)}</calendar>"


def _length(span: Span | None) -> str | None:
    """In the unit of the file."""
    return f"{float(span.amount):.4f}".rstrip("0").rstrip(".") if span else None


def _rule(rule: Statement) -> str:
    values = {key: _length(each) if isinstance(each, Span) else each for key, each in rule.values.items()}
    return _tag(rule.tag, **values)


def _tag(name: str, closed: bool = True, /, **attributes: object) -> str:
    given = "".join(
        f" {key}={quoteattr(str(value))}" for key, value in attributes.items() if value is not None
    )
    return f"<{name}{given}{'/' * closed}>"


def _comment(text: str) -> str:
    return f"<!-- {text.replace('--', '- -').replace('--', '- -')} -->"


class _Writer:
    def __init__(self, problem: Problem, learnt: Settings) -> None:
        self._problem = problem
        self._learnt = {entry.ref: entry for entry in learnt.processes}
        self._pausing = {
            (entry.ref, each.ref) for entry in learnt.processes for each in entry.activities if each.pausable
        }
        self._counts = {each.id: each.count for each in learnt.resources if each.count}
        self._owners = {
            f"{name}#{nth + 1}": name for name, count in self._counts.items() for nth in range(count)
        }
        self._sets: dict[ResourceSet, str] = {}
        self._holders: dict[str, list[str]] = {}
        for resource in problem.resources:
            for role in resource.roles:
                self._holders.setdefault(role, []).append(resource.id)

    def resources(self) -> Iterator[str]:
        for resource in self._problem.resources:
            owner = self._owners.get(resource.id)
            if owner and resource.id != f"{owner}#1":
                continue
            roles = "".join(f"<role>{escape(role)}</role>" for role in resource.roles)
            # A calendar that the model defines stays there, and is only named.
            calendar = next((each.id for each in resource.calendars), None)
            opening = _tag(
                "resource",
                False,
                id=owner or resource.id,
                name=None if owner else resource.name or None,
                count=self._counts[owner] if owner else None,
                cost=f"{float(resource.cost):f}".rstrip("0").rstrip(".") if resource.cost else None,
                calendar=calendar,
            )
            yield f"  {opening}{roles}</resource>"

    def sets(self) -> Iterator[str]:
        for members, name in self._sets.items():
            lines = "".join(_tag("member", ref=member) for member in members.members)
            yield f"  {_tag('set', False, id=name)}{lines}</set>"

    def _name(self, members: ResourceSet) -> str:
        if list(members.members) == self._holders.get(members.id, [members.id]):
            return members.id
        return self._sets.setdefault(members, f"{members.id} ({len(self._sets) + 1})")

    def process(self, process: Process) -> Iterator[str]:
        yield f"\n  {_comment(process.name)}"
        learnt = self._learnt.get(process.id, ProcessSettings(process.id))
        arrivals = {"every": _length(learnt.every), "arrivals": learnt.arrivals, "calendar": learnt.calendar}
        walk = {"random-walk": "true" if learnt.random_walk else None}
        yield f"  {_tag('process', False, ref=process.id, instances=process.instances, **arrivals, **walk)}"
        varies = {each.ref: each.varies for each in learnt.activities}
        for activity in process.activities.values():
            pauses = (process.id, activity.id) in self._pausing
            # A duration here would replace the model's distribution.
            is_timed = activity.id in varies or not activity.varies
            yield from self._activity(activity, pauses, varies.get(activity.id), is_timed)
        yield from (f"    {_rule(rule)}" for rule in learnt.rules)
        for flow, times, _ in learnt.repeats:
            yield f"    {_tag('repeat', flow=flow, times=times)}"
        for flow, share, _ in learnt.probabilities:
            yield f"    {_tag('branch', flow=flow, probability=f'{float(share):f}'.rstrip('0').rstrip('.'))}"
        for branch in process.net.branches:
            example = _tag("take", flow=branch.id)
            hint = f'to pin "{branch.name or branch.id}" at "{branch.choice_name or branch.choice}"'
            yield f"    {_comment(f'{example} {hint}')}"
        yield '    <!-- A deadline: <ends latest="100"/>. A loop: <repeat flow="..." times="2"/>. -->'
        yield '    <!-- For simulate, inside an activity: <varies kind="lognormal" deviation="15"/>. -->'
        yield "  </process>"

    def _activity(
        self, activity: Activity, pauses: bool, varies: VariesDraft | None, is_timed: bool
    ) -> Iterator[str]:
        rules = [
            _tag(
                "needs",
                set=self._name(need.set),
                count=need.count if need.count > 1 else None,
                until=need.until,
            )
            for need in activity.needs
            if need.works
        ]
        for override in activity.overrides if is_timed else ():
            owners = dict.fromkeys(self._owners.get(unit, unit) for unit in override.set.members)
            units = (
                [{"resource": owner} for owner in owners]
                if override.personal
                else [{"set": self._name(override.set)}]
            )
            rules += [_tag("duration", **unit, value=override.duration) for unit in units]
        if varies:
            spans = {"deviation": varies.deviation, "min": varies.least, "max": varies.most}
            rules.append(
                _tag("varies", kind=varies.kind, **{key: _length(each) for key, each in spans.items()})
            )
        origin = activity.origin if is_timed else f"varies around {activity.duration} in the model"
        yield f"    {_comment(f'{activity.name}; duration: {origin}')}"
        opening = _tag(
            "activity",
            not rules,
            ref=activity.id,
            duration=activity.duration if is_timed else None,
            pausable="true" if pauses else None,
        )
        closing = "</activity>" if rules else ""
        yield f"    {opening}{''.join(rules)}{closing}"
