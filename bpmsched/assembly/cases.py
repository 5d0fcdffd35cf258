"""Works out the cases of one process: how many there are, and the times and branches of each."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from bpmsched.assembly.arrivals import arrival_times
from bpmsched.assembly.report import Report
from bpmsched.assembly.units import Units
from bpmsched.importers import draft
from bpmsched.importers.choices import BranchNames
from bpmsched.model.limits import MOST_CASES
from bpmsched.model.messages import InputError, Source
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.problem import ArrivalRate
from bpmsched.model.rules import Bound, Due, Take

_EARLY_RELEASE = "A case is released before the plan starts, so its flow time counts from the start"
_OVERDUE = "A case is due before the plan starts, so it is late whatever is planned"


class CaseList:
    """`wanted` is the number from the command line. `drafts` are None if the cases are only numbered."""

    def __init__(
        self,
        model: draft.ProcessDraft,
        settings: Sequence[draft.ProcessSettings],
        drafts: list[draft.CaseDraft] | None,
        wanted: int | None,
        units: Units,
        report: Report,
    ) -> None:
        self._model, self._settings, self._units, self._report = model, settings, units, report
        self._name, self._wanted = model.name or model.id, wanted
        self.are_named = drafts is not None
        self.drafts = drafts or []
        self.count = self._count()
        self._arrivals: dict[int, int] = {}
        self.stated_releases: frozenset[int] = frozenset()

    def _count(self) -> int:
        stated = [(entry.instances, entry.source) for entry in self._settings if entry.instances is not None]
        if self._wanted is not None:
            stated.append((self._wanted, Source()))
        count, source = stated[-1] if stated else (1, Source())
        if self.are_named:
            if count not in (1, len(self.drafts)):
                text = "The cases of a process are listed by name, so the number given for it is not used"
                self._report.assume(text, self._name, source, harmless=True)
            count, source = len(self.drafts), self.drafts[-1].source if self.drafts else source
        if not 0 <= count <= MOST_CASES:
            fault = f"{count:,} cases are outside the limit of 0 to {MOST_CASES:,}. Plan fewer at a time."
            raise InputError(source.says(fault))
        return count

    def has(self, instance: int | None, source: Source) -> bool:
        if instance is None or instance <= self.count:
            return True
        if self._wanted is None and not self.are_named:
            fault = f'"{self._name}" has no case {instance}, only {self.count}. Raise its instances.'
            raise InputError(source.says(fault))
        text = "A rule is about a case that is not planned, so it has no effect"
        self._report.assume(text, str(source), source)
        return False

    def concerned(self, instance: int | None) -> Sequence[int]:
        """The cases that a rule for this one, or for all, is about."""
        return [instance] if instance else range(1, self.count + 1)

    def named(
        self, find_activity: Callable[[str, Source], str], branches: BranchNames
    ) -> tuple[NamedCase, ...]:
        each = self._report.each
        found = []
        for instance, case in enumerate(self.drafts, 1):

            def duration(
                own: tuple[str, draft.Span, Source], case: draft.CaseDraft = case
            ) -> tuple[str, int]:
                reference, span, source = own
                return find_activity(reference, source), self._units.length(span, _subject(case), source)

            def take(own: tuple[str, Source], instance: int = instance) -> Take:
                return Take(branches.find(*own), instance, own[1])

            found.append(
                NamedCase(
                    case.name,
                    Fraction(1) if case.weight is None else case.weight,
                    case.attributes,
                    durations=dict(each(case.durations, duration)),
                    branches=each(case.branches, take),
                    pausing=frozenset(find_activity(each, case.source) for each in case.pausing),
                    cancelled=case.cancelled,
                    cells=case.cells,
                    source=case.source,
                    time_limits={find_activity(key, case.source): n for key, n in case.time_limits.items()},
                )
            )
        return tuple(each(found, self._with_net)) if self._model.net_for else tuple(found)

    def _with_net(self, case: NamedCase) -> NamedCase:
        if case.cancelled or self._model.net_for is None:
            return case
        return replace(case, net=self._model.net_for(case, self._report.assumptions))

    def releases(self, rates: Sequence[ArrivalRate]) -> dict[int, int]:
        """Due dates and bounds that count from a release need this first."""
        spans = {instance: span for entry in self._settings for instance, span in entry.releases.items()}
        own = self._own_times("release", closes=False, early=_EARLY_RELEASE)
        self.stated_releases = frozenset((*spans, *own))
        if rates:
            times = enumerate(arrival_times(rates, self.count, self._units.clock), 1)
            spans = {
                case: draft.Span(time, self._units.unit) for case, time in times if time or case > 1
            } | spans
        self._arrivals = {
            case: self._units.length(span, f"the arrivals of {self._name}", self._model.source)
            for case, span in spans.items()
        }
        self._arrivals.update(own)
        return {instance: max(0, time) for instance, time in self._arrivals.items()}

    def _own_times(self, key: str, closes: bool, early: str | None = None) -> dict[int, int]:
        """The times that the named cases give under this key, by instance. They may lie before the start."""

        def convert(item: tuple[int, draft.CaseDraft]) -> tuple[int, int]:
            instance, case = item
            source = case.source.of(key)
            time = self._units.signed_moment(
                getattr(case, key), _subject(case), source, closes, up=not closes
            )
            if time < 0 and early and not case.cancelled:
                self._report.assume(early, case.name, source, harmless=True)
            return instance, time

        stated = ((n, case) for n, case in enumerate(self.drafts, 1) if getattr(case, key) is not None)
        return dict(self._report.each(stated, convert))

    def dues(self) -> tuple[Due, ...]:
        """A case's own due date replaces those for all cases."""
        own = self._own_times("due", closes=True, early=_OVERDUE)
        found = [Due(time, self._weight(instance), instance) for instance, time in own.items()]
        stated = (due for entry in self._settings for due in entry.dues)
        for dues in self._report.each(stated, self._dues):
            found += dues
        cancelled = {instance for instance, case in enumerate(self.drafts, 1) if case.cancelled}
        return tuple(due for due in found if due.instance not in cancelled)

    def _weight(self, instance: int) -> Fraction:
        weight = self.drafts[instance - 1].weight if self.drafts else None
        return Fraction(1) if weight is None else weight

    def _dues(self, due: draft.DueDraft) -> list[Due]:
        if not self.has(due.instance, due.source):
            return []
        subject = f"the due date at {due.source}"
        time = self._units.signed_moment(due.time, subject, due.source, closes=True, up=False)
        if time < 0 and not self.drafts:
            raise InputError(
                due.source.says("this due date lies before the start. Move it, or the start in <time>.")
            )
        if not (due.relative or self.drafts):
            return [Due(time, due.weight, due.instance)]
        return [
            Due(
                time + self._origin(instance, due.relative),
                due.weight * self._weight(instance),
                instance,
                due.relative,
            )
            for instance in self.concerned(due.instance)
            if due.instance or not self.drafts or self.drafts[instance - 1].due is None
        ]

    def _origin(self, instance: int, relative: bool) -> int:
        return self._arrivals.get(instance, 0) if relative else 0

    def deadlines(self) -> list[Bound]:
        return [
            Bound(
                "end",
                "latest",
                max(-1, time),
                None,
                instance,
                self.drafts[instance - 1].source.of("deadline"),
            )
            for instance, time in self._own_times("deadline", closes=True).items()
        ]

    def bounds(self, bound: draft.BoundDraft, activity: str | None) -> list[Bound]:
        if not self.has(bound.instance, bound.source):
            return []
        closes = bound.kind == "latest"
        time = self._units.moment(
            bound.time, f"the bound at {bound.source}", bound.source, closes, up=not closes
        )
        if not bound.relative:
            return [Bound(bound.edge, bound.kind, time, activity, bound.instance, bound.source)]
        return [
            Bound(
                bound.edge,
                bound.kind,
                max(-1, time + self._origin(each, relative=True)),
                activity,
                each,
                bound.source,
                True,
            )
            for each in self.concerned(bound.instance)
        ]


def _subject(case: draft.CaseDraft) -> str:
    return f"case {case.name}"
