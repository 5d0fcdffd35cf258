"""The resources and stocks, and the sets that name them."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from bpmsched.assembly.attributes import passes
from bpmsched.assembly.report import Report
from bpmsched.importers.draft import Condition, ResourceDraft, SetDraft, Settings, StockDraft
from bpmsched.model.calendars import Calendar
from bpmsched.model.limits import MOST_UNITS
from bpmsched.model.messages import InputError, Source
from bpmsched.model.names import Directory, did_you_mean, fold
from bpmsched.model.resources import Resource, ResourceSet, Stock


class Staff:
    """A later layer replaces the entries of an earlier one that have the same id."""

    def __init__(self, layers: Sequence[Settings], report: Report) -> None:
        self.resources: dict[str, Resource] = {}
        self.stocks: dict[str, Stock] = {}
        self.costs_per_use: dict[str, Fraction] = {}
        self._report = report
        self._drafts: dict[str, ResourceDraft | StockDraft] = {}
        self._roles: dict[str, ResourceSet] = {}
        self._members: Directory[ResourceSet] = Directory("resource or stock")
        self._sets: dict[str, SetDraft] = {}
        self._resolved: dict[str, ResourceSet | None] = {}
        self._names: list[str] = ["all"]
        for layer in layers:
            self._merge(layer)
        holders: dict[str, list[str]] = {}
        report.each(list(self._drafts.values()), lambda draft: self._hire(draft, holders))
        self._roles = {key: replace(role, members=tuple(holders[key])) for key, role in self._roles.items()}
        report.each(self._sets.values(), self._declared)

    def _merge(self, layer: Settings) -> None:
        def add(draft: ResourceDraft | StockDraft | SetDraft) -> None:
            key = (isinstance(draft, SetDraft), draft.id)
            if key in seen:
                raise InputError(
                    draft.source.says(f'the id "{draft.id}" is used twice, first at {seen[key]}. Rename one.')
                )
            seen[key] = draft.source
            if isinstance(draft, SetDraft):
                self._sets[draft.id] = draft
            else:
                self._drafts[draft.id] = draft
            self._names.append(draft.id)

        seen: dict[tuple[bool, str], Source] = {}
        # Who holds a role is said anew by a later layer, not added to.
        roles = {fold(role) for resource in layer.resources for role in resource.roles}
        for key, earlier in list(self._drafts.items()):
            self._drafts[key] = replace(
                earlier, roles=[role for role in earlier.roles if fold(role) not in roles]
            )
            if earlier.roles and not self._drafts[key].roles:
                del self._drafts[key]
        drafts: list[ResourceDraft | StockDraft | SetDraft] = [*layer.resources, *layer.stocks, *layer.sets]
        self._report.each(drafts, add)

    def _hire(self, draft: ResourceDraft | StockDraft, holders: dict[str, list[str]]) -> None:
        units = [draft.id]
        if isinstance(draft, StockDraft):
            self.stocks[draft.id] = Stock(
                draft.id, draft.amount, draft.name, tuple(draft.roles), draft.source
            )
        else:
            if draft.count is not None and draft.count != 1:
                if len(self.resources) + draft.count > MOST_UNITS:
                    raise InputError(
                        draft.source.says(
                            f"the count passes the limit of {MOST_UNITS:,} resources. Lower it."
                        )
                    )
                units = [f"{draft.id}#{number}" for number in range(1, draft.count + 1)]
            for unit in units:
                self.resources[unit] = self._unit(draft, unit)
                self.costs_per_use[unit] = draft.cost_per_use
        self._members.add(ResourceSet(draft.id, tuple(units)), draft.id, draft.name)
        for unit in units:
            self._members.add(ResourceSet(unit, (unit,)), unit)
        for key, role in {fold(role): role for role in draft.roles}.items():
            self._roles.setdefault(key, ResourceSet(role, ()))
            holders.setdefault(key, []).extend(units)

    def _unit(self, draft: ResourceDraft, unit: str) -> Resource:
        name = draft.name + unit.removeprefix(draft.id) if draft.name else ""
        return Resource(unit, name, tuple(draft.roles), draft.attributes, draft.source, draft.cost)

    def assign_calendars(self, calendars: Directory[Calendar]) -> None:
        """A resource's own shifts replace the calendars of its sets. Its own days off add to them."""

        def assign(draft: ResourceDraft | SetDraft) -> None:
            calendar = calendars.find(draft.calendar, draft.source.of("calendar"))
            units = (
                self._declared(draft) if isinstance(draft, SetDraft) else self.member(draft.id, draft.source)
            )
            for unit in units.members:
                if (resource := self.resources.get(unit)) and unit not in settled:
                    self.resources[unit] = replace(resource, calendars=(*resource.calendars, calendar))
                    if isinstance(draft, ResourceDraft) and calendar.shifts:
                        settled.add(unit)

        settled: set[str] = set()
        drafts = (*self._drafts.values(), *self._sets.values())
        self._report.each(
            [each for each in drafts if isinstance(each, ResourceDraft | SetDraft) and each.calendar], assign
        )

    def member(self, reference: str, source: Source) -> ResourceSet:
        return self._members.find(reference, source)

    def find(self, reference: str, source: Source) -> ResourceSet:
        if (found := self._look_up(reference, source)) is None:
            hint = did_you_mean(reference, [*(role.id for role in self._roles.values()), *self._names])
            raise InputError(source.says(f'no set, role, resource or stock "{reference}". {hint}'))
        return found

    def provide(self, role: str, count: int | None, source: Source) -> None:
        """A role of the model that nobody holds gets one resource, or as many as the model says."""
        if self._look_up(role, source) is None:
            holders: dict[str, list[str]] = {}
            self._hire(ResourceDraft(role, role, count, [role], source=source), holders)
            self._roles[fold(role)] = ResourceSet(role, tuple(holders[fold(role)]))
            if count is None:
                self._report.assume("No resource has the role, so one is assumed", role, source)

    def _look_up(self, reference: str, source: Source) -> ResourceSet | None:
        if reference in self._sets:
            return self._declared(self._sets[reference])
        key = fold(reference)
        if key in self._roles:
            return self._roles[key]
        if self._members.matches(reference):
            return self.member(reference, source)
        if key == "all":
            return ResourceSet("all", (*self.resources, *self.stocks))
        return next((self._declared(draft) for draft in self._sets.values() if fold(draft.id) == key), None)

    def _declared(self, draft: SetDraft) -> ResourceSet:
        if draft.id not in self._resolved:
            self._resolved[draft.id] = None
            members = self._filtered(draft) if draft.roles or draft.conditions else []
            for reference, source in draft.members:
                nested = reference in self._sets and not self._members.matches(reference)
                members += (
                    self._declared(self._sets[reference]) if nested else self.member(reference, source)
                ).members
            self._resolved[draft.id] = ResourceSet(draft.id, tuple(dict.fromkeys(members)))
        if (found := self._resolved[draft.id]) is None:
            raise InputError(
                draft.source.says(
                    f'the members of the set "{draft.id}" cannot be worked out. Check its lines.'
                )
            )
        return found

    def _filtered(self, draft: SetDraft) -> list[str]:
        for role in draft.roles:
            if fold(role) not in self._roles:
                hint = did_you_mean(role, (known.id for known in self._roles.values()))
                raise InputError(draft.source.says(f'nobody has the role "{role}". {hint}'))
        attributes = {fold(name): name for member in self._drafts.values() for name in member.attributes}
        for condition in draft.conditions:
            if fold(condition.attribute) not in attributes:
                hint = did_you_mean(condition.attribute, attributes.values())
                raise InputError(
                    condition.source.says(f'nobody has the attribute "{condition.attribute}". {hint}')
                )
        return [
            unit
            for member in self._drafts.values()
            if {fold(role) for role in draft.roles} <= {fold(role) for role in member.roles}
            and all(_holds(condition, member) for condition in draft.conditions)
            for unit in self.member(member.id, member.source).members
        ]


def _holds(condition: Condition, member: ResourceDraft | StockDraft) -> bool:
    value = {fold(name): value for name, value in member.attributes.items()}.get(fold(condition.attribute))
    return passes(condition, value, f'"{member.id}"', member.source)
