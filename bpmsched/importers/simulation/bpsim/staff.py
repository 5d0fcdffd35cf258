"""The resources of a scenario, and what each task needs of them."""

from collections import defaultdict
from fractions import Fraction

from bpmsched.importers import draft
from bpmsched.importers.simulation import NOBODY
from bpmsched.importers.simulation.bpsim.calendars import Calendars, Hours, common_hours, other_hours
from bpmsched.importers.simulation.bpsim.parameters import Parameter, Parameters
from bpmsched.importers.simulation.bpsim.selections import Choice, Pick, parse_selection
from bpmsched.importers.simulation.bpsim.values import ParameterValues
from bpmsched.importers.simulation.diagram import Diagram
from bpmsched.model.clock import SECONDS
from bpmsched.model.messages import Assumption, Source

_RESOURCE_KINDS = ("", "resource", "lane", "participant", "performer", "humanPerformer", "potentialOwner")
_UNION = 'In a selection of resources, "|" is the union of XPath, so both sides are needed'
_TEAMS = "A resource that is always selected several at a time is planned in fixed teams"
_FIRST = "The alternatives of orResource differ in size, so only those like the first are used"
_ONLY_THEN = "A resource has no default beside its calendars, so it works only in those"


class Staff:
    def __init__(
        self,
        parameters: Parameters,
        values: ParameterValues,
        calendars: Calendars,
        diagram: Diagram,
        settings: draft.Settings,
    ) -> None:
        self._parameters, self._values, self._calendars = parameters, values, calendars
        self._diagram, self._settings = diagram, settings
        self._names: dict[str, str] = {}
        self._roles: dict[str, list[str]] = defaultdict(list)
        self._sources: dict[str, Source] = {}
        self._team_sizes: dict[str, int] = {}

    def read(self) -> dict[str, list[draft.NeedDraft]]:
        """Adds the resources to the settings, and gives the needs of each task."""
        for key in self._parameters.keys:
            stated = [self._parameters.peek(key, name) for name in ("Quantity", "Availability", "Role")]
            if self._diagram.kind(key) == "resource":
                stated += [self._parameters.peek(key, name) for name in ("UnitCost", "FixedCost")]
            if self._diagram.kind(key) in _RESOURCE_KINDS and (first := next(filter(None, stated), None)):
                self._register(key, first.source)
                if roles := self._parameters.take(key, "Role"):
                    self._roles[key] = [self._values.text(value) for value in roles.values]
        selections = {
            key: (parameter, self._parsed(parameter))
            for key in self._parameters.keys
            if self._diagram.is_work(key) and (parameter := self._parameters.take(key, "Selection"))
        }
        self._form_teams(list(selections.values()))
        needs = {key: self._needs(*selection) for key, selection in selections.items()}
        for key in self._names:
            self._hire(key)
        return needs

    def _assume(self, text: str, subject: str, source: Source, harmless: bool = False) -> None:
        self._settings.assumptions.append(Assumption(text, subject, source, harmless))

    def _register(self, key: str, source: Source) -> None:
        name = self._diagram.label(key)
        self._names[key] = f"{name} ({key})" if name in self._names.values() else name
        self._sources[key] = source

    def _parsed(self, selection: Parameter) -> list[Choice]:
        text = self._values.text(self._values.usual(selection))
        if "|" in text:
            self._assume(_UNION, selection.owner, selection.source)
        try:
            return parse_selection(text) if text else []
        except ValueError as error:
            self._values.unreadable(str(selection), error, selection.source)
            return []

    def _candidates(self, pick: Pick, source: Source) -> list[str]:
        """The keys of the resources that will do. One that nothing describes has the default quantity, 1."""
        if pick.by_roles and (
            found := [key for key, own in self._roles.items() if set(pick.names) <= set(own)]
        ):
            return found
        reference = " and ".join(pick.names)
        key = self._diagram.id(reference) if self._diagram.kind(self._diagram.id(reference)) else reference
        if key not in self._names:
            key = next((other for other, name in self._names.items() if name == reference), key)
        if key not in self._names:
            self._register(key, source)
            if pick.by_roles:
                self._assume("No resource has the role, so one is assumed", reference, source)
        return [key]

    def _form_teams(self, selections: list[tuple[Parameter, list[Choice]]]) -> None:
        """A need has one count for all its members. So `one Clerk or two Scanners` becomes `one Clerk or one
        pair of Scanners`, which is the same as long as Scanners only ever work in pairs."""
        counts: dict[str, set[int]] = defaultdict(set)
        uneven: set[str] = set()
        for parameter, choices in selections:
            for choice in choices:
                picks = [pick for team in choice for pick in team]
                for pick in picks:
                    for key in self._candidates(pick, parameter.source):
                        counts[key].add(0 if pick.by_roles else pick.count)
                        if len(picks) == len(choice) and len({each.count for each in picks}) > 1:
                            uneven.add(key)
        for key, (size, *others) in counts.items():
            if key in uneven and size > 1 and not others and self._names[key] not in self._diagram.roles:
                self._assume(_TEAMS, self._names[key], self._sources[key], harmless=True)
                self._team_sizes[key] = size
                self._names[key] = f"{self._names[key]} ×{size}"

    def _needs(self, selection: Parameter, choices: list[Choice]) -> list[draft.NeedDraft]:
        def counted(pick: Pick) -> tuple[list[str], int]:
            keys = self._candidates(pick, selection.source)
            return [self._names[key] for key in keys], pick.count // self._team_sizes.get(keys[0], 1)

        needs = []
        for choice in choices:
            first, *others = ([counted(pick) for pick in team] for team in choice)
            for other in others:
                if len(first) == len(other) == 1 and first[0][1] == other[0][1]:
                    first[0][0].extend(other[0][0])
                    if first[0][1] > 1:
                        self._assume(
                            "The alternatives of orResource may be mixed", selection.owner, selection.source
                        )
                else:
                    self._assume(_FIRST, selection.owner, selection.source)
            needs += [
                draft.NeedDraft(names[0], count, source=selection.source, others=tuple(names[1:]))
                for names, count in first
            ]
        return needs

    def _hire(self, key: str) -> None:
        name, source, size = self._names[key], self._sources[key], self._team_sizes.get(key, 1)
        per_hour = self._values.per_second(self._parameters.take(key, "UnitCost")) * SECONDS["hour"]
        per_use = self._values.number(self._parameters.take(key, "FixedCost")) or Fraction(0)
        groups = self._available(key, self._head_counts(key))
        if not groups:
            self._assume(NOBODY, name, source)
            groups = [(0, None)]
        roles = [
            name,
            *(role for role in self._roles.get(key, ()) if role and role not in self._names.values()),
        ]
        for count, hours in groups:
            own = f"{name} ({hours.id})" if hours and len(groups) > 1 else name
            resource = draft.ResourceDraft(
                own, own, count // size, roles, source=source, cost=per_hour * size
            )
            resource.calendar = self._calendars.add(hours) if hours else ""
            resource.cost_per_use = per_use * size
            self._settings.resources.append(resource)

    def _head_counts(self, key: str) -> list[tuple[int, Hours | None]]:
        """Each with the hours in which that many work. None stands for all hours."""
        if (quantity := self._parameters.take(key, "Quantity")) is None:
            return [(1, None)]
        default: int | None = None
        by_calendar: list[tuple[int, Hours]] = []
        unknown = [0]
        for calendar, value in self._values.by_calendar(quantity).items():
            if (mean := self._values.mean(value, quantity)) is None:
                unknown.append(1)
                continue
            count = self._values.whole(mean, quantity.owner, quantity.source)
            if not calendar:
                default = count
            elif hours := self._calendars.hours(calendar, quantity.source):
                by_calendar.append((count, hours))
            else:
                unknown.append(count)
        if not by_calendar:
            count = default or max(unknown)
            return [(count, None)] if count else []
        if default is None:
            self._assume(_ONLY_THEN, quantity.owner, quantity.source)
        always = min(default or 0, *(count for count, _ in by_calendar))
        calendars = [hours for _, hours in by_calendar]
        rest = other_hours(f"outside {', '.join(hours.id for hours in calendars)}", calendars)
        groups: list[tuple[int, Hours | None]] = [(always, None)]
        groups += [(count - always, hours) for count, hours in [*by_calendar, (default or 0, rest)]]
        return [(count, hours) for count, hours in groups if count]

    def _available(self, key: str, groups: list[tuple[int, Hours | None]]) -> list[tuple[int, Hours | None]]:
        """Cuts the hours of each group to those in which the resource is available."""
        if (availability := self._parameters.take(key, "Availability")) is None:
            return groups
        default: bool | None = None
        stated: dict[bool, list[Hours]] = {True: [], False: []}
        for calendar, value in self._values.by_calendar(availability).items():
            truth = self._values.truth(value, availability)
            if not calendar:
                default = truth
            elif truth is not None and (hours := self._calendars.hours(calendar, availability.source)):
                stated[truth].append(hours)
        away = stated[False]
        if stated[True] and not default:
            away.append(other_hours("", stated[True]))
            if default is None:
                self._assume(_ONLY_THEN, availability.owner, availability.source)
        elif default is False:
            return []
        if not away:
            return groups
        own = other_hours(f"hours of {self._names[key]}", away)
        return [
            (count, common_hours(f"{hours.id}, {own.id}", [hours, own]) if hours else own)
            for count, hours in groups
        ]
