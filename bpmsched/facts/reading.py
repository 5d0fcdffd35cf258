"""Reads the paper's facts, and those that we add for what they cannot say."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import itemgetter
from typing import Any, get_args

from bpmsched.facts.cases import named_cases
from bpmsched.facts.declared import declared_statements
from bpmsched.facts.rows import Rows
from bpmsched.facts.spellings import join_spellings, unknown_processes
from bpmsched.importers import draft
from bpmsched.importers.asp import answer_of
from bpmsched.importers.dates import parse_date
from bpmsched.importers.times import unit_named
from bpmsched.model.clock import SECONDS
from bpmsched.model.messages import InputError, Source
from bpmsched.model.names import fold
from bpmsched.model.net import Net, Place, Transition
from bpmsched.model.problem import Aggregate
from bpmsched.model.rules import BoundKind

_KINDS_OF_NEED = ("needs", "blocks", "takes", "gives")


def read_facts(text: str, file: str) -> draft.ModelDraft:
    atoms, read_by_rules = answer_of(text, file)
    if not any(name in ("inPlace", "outPlace", "bpInstance") for name, _ in atoms):
        raise InputError(
            f"{file}: no inPlace or outPlace facts. A model is BPMN, PNML or the facts of a net."
        )
    assumptions = join_spellings(atoms)
    rows = Rows(atoms, Source(file))
    reader = _Reader(rows)
    assumptions += unknown_processes(atoms, {process.id for process in reader.processes})
    return draft.ModelDraft(reader.processes, reader.settings, [*assumptions, *rows.ignored(read_by_rules)])


def _span(amount: int) -> draft.Span:
    return draft.Span(Fraction(amount))


class _Reader:
    def __init__(self, rows: Rows) -> None:
        self._rows, self._source = rows, rows.source
        self._entries: dict[str, draft.ProcessSettings] = {}
        self._activities: dict[tuple[str, str], draft.ActivitySettings] = {}
        self._instances: dict[str, dict[str, int]] = defaultdict(dict)
        for process, instance in self._rows("bpInstance", 2):
            self._instances[process][instance] = len(self._instances[process]) + 1
        names = [
            *self._instances,
            *(row[2] for name in ("inPlace", "outPlace") for row in self._rows(name, 3)),
        ]
        self.processes = [self._process(name) for name in dict.fromkeys(names)]
        self.settings = draft.Settings(processes=list(self._entries.values()))
        self._resources()
        self._needs()
        self._options()
        self._clock()
        self._durations()
        self._duties()
        self._bounds()
        self._pauses_and_prices()
        for process, statement in declared_statements(rows):
            (self.settings if process is None else self._entry(process)).rules.append(statement)
        for process, entry in self._entries.items():
            entry.cases = named_cases(
                rows, process, self._instances[process], partial(self._instance, process)
            )
        self.settings.objectives = [
            name for name, _ in sorted(self._rows("objective", 2), key=lambda row: row[1])
        ]
        self.settings.objectives_source = self._source

    def _clock(self) -> None:
        rows, settings = self._rows, self.settings
        for (unit,) in rows("timeUnit", 1)[:1]:
            settings.unit = rows.keyword(unit_named(unit), tuple(SECONDS))
        for start, zone in rows("timeStart", 2)[:1]:
            settings.start, settings.zone = parse_date(start), (zone, self._source)
            if settings.start is None:
                raise rows.error(f'"{start}" in timeStart is no date. Write "2027-01-04T08:00".')
        calendars: dict[str, draft.CalendarDraft] = {}
        for name, start, end in rows("offShift", 3):
            calendar = calendars.setdefault(name, draft.CalendarDraft(name, source=self._source))
            calendar.off.append((_span(start), _span(end), self._source))
        settings.calendars = list(calendars.values())
        sets = {members.id: members for members in settings.sets}
        for name in calendars:
            if name not in sets:
                raise rows.error(f'offShift names the set "{name}", which has no resourceSet. Add one.')
            sets[name].calendar = name

    def _process(self, name: str) -> draft.ProcessDraft:
        entry = self._entries[name] = draft.ProcessSettings(
            name, len(self._instances[name]) or None, source=self._source
        )
        arcs: dict[str, dict[str, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
        for kind in ("inPlace", "outPlace", "earlyPlace"):
            for place, transition in self._rows.of_process(name, kind, 3, 2):
                arcs[transition][kind][place] = 1
        durations = {
            key: _span(length) for key, length in self._rows.of_process(name, "activityDuration", 3, 1)
        }
        declared = [key for (key,) in self._rows.of_process(name, "activity", 2, 1)] or list(durations)
        if stray := [key for key in (*declared, *durations) if key not in arcs]:
            raise self._rows.error(
                f'"{stray[0]}" has no inPlace or outPlace in "{name}". Connect or remove it.'
            )
        carries = {key: key for key in declared} | dict(self._rows.of_process(name, "occurrenceOf", 3, 2))
        labels = dict(self._rows.of_process(name, "activityName", 3, 1))
        merging = {key for (key,) in self._rows.of_process(name, "merges", 2, 1)}
        dates = dict(self._rows.of_process(name, "notBefore", 3, 1))
        if stray := [key for key in dates if key in carries or key not in arcs]:
            raise self._rows.error(
                f'notBefore names "{stray[0]}", which is no silent transition of "{name}". '
                "Use actStarts for an activity."
            )
        timers = {
            key: draft.TimerDraft(key, durations.get(key), self._source, not_before=int(dates.get(key, 0)))
            for key in (*durations, *dates)
            if key not in carries
        }
        transitions = [
            Transition(
                key,
                sides["inPlace"],
                sides["outPlace"],
                carries.get(key),
                label=f'transition "{key}"',
                source=self._source,
                merges=key in merging,
                early=tuple(sides["earlyPlace"]),
                timer=key if key in timers else None,
            )
            for key, sides in arcs.items()
        ]
        activities = {
            activity: draft.ActivityDraft(
                activity, labels.get(activity, activity), durations.get(key), source=self._source
            )
            for key, activity in carries.items()
        }
        return draft.ProcessDraft(
            name, name, self._net(name, transitions, entry), list(activities.values()), self._source, timers
        )

    def _net(self, name: str, transitions: list[Transition], entry: draft.ProcessSettings) -> Net:
        tokens: dict[int, dict[str, int]] = defaultdict(dict)
        for place, instance, time in self._rows.of_process(name, "tokenAt", 4, 1):
            number = self._instance(name, instance)
            tokens[number][place] = 1
            entry.releases[number] = _span(time)
        goal = {place: 1 for (place,) in self._rows.of_process(name, "goalPlace", 2, 1)}
        places = [*(place for t in transitions for place in (*t.inputs, *t.outputs)), *goal]
        places += (place for marking in tokens.values() for place in marking)
        return Net(
            tuple(Place(place, source=self._source) for place in dict.fromkeys(places)),
            tuple(transitions),
            next(iter(tokens.values()), {}),
            (goal,) if goal else (),
            frozenset(place for (place,) in self._rows.of_process(name, "restPlace", 2, 1)),
            initial_by_instance=dict(tokens),
        )

    def _instance(self, process: str, instance: str) -> int:
        process = self._entry(process).ref or process
        if instance not in self._instances[process]:
            raise self._rows.error(
                f'case {instance} of "{process}" is not declared. Add its bpInstance fact.'
            )
        return self._instances[process][instance]

    def _entry(self, process: str) -> draft.ProcessSettings:
        if process in self._entries:
            return self._entries[process]
        for name, entry in self._entries.items():
            if fold(name) == fold(process):
                return entry
        raise self._rows.error(f'a rule names the process "{process}", which has no net. Check its spelling.')

    def _activity(self, key: str, process: str) -> draft.ActivitySettings:
        if (key, process) not in self._activities:
            self._activities[key, process] = draft.ActivitySettings(key, source=self._source)
            self._entry(process).activities.append(self._activities[key, process])
        return self._activities[key, process]

    def _resources(self) -> None:
        sets = {name: draft.SetDraft(name, source=self._source) for (name,) in self._rows("emptySet", 1)}
        units, stocks = self._rows("resourceSet", 2), self._rows("resourceSet", 3)
        for member, *_, name in (*units, *stocks):
            sets.setdefault(name, draft.SetDraft(name, source=self._source)).members.append(
                (member, self._source)
            )
        self.settings.sets = list(sets.values())
        self.settings.resources = [
            draft.ResourceDraft(key, source=self._source) for key in dict.fromkeys(row[0] for row in units)
        ]
        self.settings.stocks = [
            draft.StockDraft(key, amount, source=self._source)
            for key, amount in dict.fromkeys(row[:2] for row in stocks)
        ]
        attributes = defaultdict[str, dict[str, str]](dict)
        for key, name, value in self._rows("resourceAttribute", 3):
            attributes[key][name] = value
        for resource in self.settings.resources:
            resource.attributes = attributes[resource.id]

    def _needs(self) -> None:
        owners = defaultdict(list)
        for process in self.processes:
            for owned in process.activities:
                owners[owned.id].append(process.id)

        def owners_of(key: str) -> list[str]:
            return owners.get(key) or [process.id for process in self.processes[:1]]

        stock_sets = {row[2] for row in self._rows("resourceSet", 3)}
        matches = {row[:3]: row[3] for row in self._rows("requirementMatch", 4)}
        needs: dict[tuple[str, ...], draft.NeedDraft] = {}
        for key, process, name, count, nth in (
            *(
                (row[0], each, *row[1:], "")
                for row in self._rows("requirement", 3)
                for each in owners_of(row[0])
            ),
            *((*row, "") for row in self._rows("requirement", 4)),
            *self._rows("requirement", 5),
        ):
            activity = self._activity(key, process)
            if name in stock_sets or count < 0:
                activity.stock_changes.append(draft.StockChangeDraft(name, count, self._source))
            else:
                match = matches.get((key, process, nth))
                activity.needs.append(draft.NeedDraft(name, count, source=self._source, match=match))
                needs[key, process, name, nth] = activity.needs[-1]
        for key, until, process, name, count, nth in (
            *((*row[:2], each, *row[2:], "") for row in self._rows("block", 4) for each in owners_of(row[0])),
            *self._rows("block", 6),
        ):
            # As in the paper, a block holds the resources that the activity works with, as far as it has any.
            need = needs.get((key, process, name, nth))
            used = min(count, need.count) if need else 0
            if need:
                need.count -= used
            match = matches.get((key, process, nth))
            self._activity(key, process).needs += [
                draft.NeedDraft(name, used, until, True, self._source, match=match),
                draft.NeedDraft(name, count - used, until, False, self._source, match=match),
            ]

    def _options(self) -> None:
        rows, source = self._rows, self._source
        for key, process, name, value in rows("activityAttribute", 4):
            self._activity(key, process).attributes[name] = value
        for key, process, option, length, cost, _ in sorted(rows("option", 6), key=itemgetter(-1)):
            duration = draft.Span(rows.fraction(length)) if length else None
            stated = draft.OptionDraft(option, duration, rows.fraction(cost), source)
            self._activity(key, process).options.append(stated)
        asks = sorted(rows("optionRequirement", 9), key=itemgetter(-1))
        for key, process, option, word, name, count, until, match, _ in asks:
            activity, kind = self._activity(key, process), rows.keyword(word, _KINDS_OF_NEED)
            if kind in ("takes", "gives"):
                amount = count if kind == "gives" else -count
                activity.stock_changes.append(draft.StockChangeDraft(name, amount, source, option))
            else:
                need = draft.NeedDraft(name, count, until or None, kind == "needs", source, option=option)
                activity.needs.append(replace(need, match=match or None))

    def _durations(self) -> None:
        for predicate in ("resActDuration", "rSetActDuration"):
            for name, key, process, length in self._rows(predicate, 4):
                override = draft.OverrideDraft(
                    name, _span(length), predicate == "resActDuration", self._source
                )
                self._activity(key, process).overrides.append(override)
        for key, process, aggregate in self._rows("durationAggregate", 3):
            self._activity(key, process).aggregate = self._rows.keyword(aggregate, get_args(Aggregate))

    def _duties(self) -> None:
        def add(kind: str, members: list[tuple[str, str]], within: bool, name: str | None = None) -> None:
            refs = [draft.ActivityRef(key, process, self._source) for key, process in members]
            duty = draft.DutyDraft(self._rows.keyword(kind, ("separate", "bind")), refs, name, self._source)
            (self._entry(members[0][1]) if within else self.settings).duties.append(duty)

        for kind in ("separate", "bind"):
            for first, process, second, other in self._rows(f"{kind}Duties", 4):
                add(kind, [(first, process), (second, other)], process == other)
        members = defaultdict(list)
        for rule, _, key, process in self._rows("dutyOf", 4):
            members[rule].append((key, process))
        for rule, kind, scope, *name in (*self._rows("duty", 3), *self._rows("duty", 4)):
            if members[rule]:
                add(kind, members[rule], self._rows.keyword(scope, ("within", "across")) == "within", *name)

    def _bounds(self) -> None:
        def bound(edge: Any, kind: str, process: str, instance: str, time: int) -> draft.BoundDraft:
            known = self._rows.keyword(kind, get_args(BoundKind))
            return draft.BoundDraft(edge, known, _span(time), self._instance(process, instance), self._source)

        for edge, word in (("start", "Starts"), ("end", "Ends")):
            for kind, key, process, instance, time in self._rows(f"act{word}", 5):
                self._activity(key, process).bounds.append(bound(edge, kind, process, instance, time))
            for kind, process, instance, time in self._rows(f"bpi{word}", 4):
                self._entry(process).bounds.append(bound(edge, kind, process, instance, time))

    def _pauses_and_prices(self) -> None:
        for key, process in self._rows("pausable", 2):
            self._activity(key, process).pausable = True
        for key, process, cost in self._rows("activityCost", 3):
            self._activity(key, process).cost = self._rows.fraction(cost)
        costs = dict(self._rows("resourceCost", 2))
        for resource in self.settings.resources:
            resource.cost = self._rows.fraction(costs.get(resource.id, "0"))
        for process, instance, time, weight in self._rows("due", 4):
            self._entry(process).dues.append(
                draft.DueDraft(_span(time), self._rows.fraction(weight), self._instance(process, instance))
            )
