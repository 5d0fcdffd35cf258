"""Puts the problem together. The command line beats the resource file, which beats data in the model."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from bpmsched.assembly.attributes import CaseAttributes
from bpmsched.assembly.duties import resolve_duty
from bpmsched.assembly.processes import ProcessBuilder
from bpmsched.assembly.report import Report
from bpmsched.assembly.resource_rules import ResourceRules
from bpmsched.assembly.rules import by_field, resolve_rule
from bpmsched.assembly.simulated import add_simulation, with_labels
from bpmsched.assembly.staff import Staff
from bpmsched.assembly.units import Units, assumed_start
from bpmsched.importers import draft
from bpmsched.importers.choices import check_goal, with_goal
from bpmsched.model.calendars import Calendar
from bpmsched.model.messages import NOWHERE, Assumption, InputError, Source, listing
from bpmsched.model.names import Directory, did_you_mean, fold
from bpmsched.model.options import Options
from bpmsched.model.problem import BRANCH_MODES, OBJECTIVES, Problem, Process
from bpmsched.model.rules import Binding, OwnRules, Separation

UNUSED_DUES = "Due dates have no effect on the plan, since neither tardiness nor late is minimised"


def assemble(
    models: Sequence[draft.ModelDraft],
    settings: draft.Settings | None,
    options: Options,
    own_rules: OwnRules | None,
    lenient: bool,
    table: draft.Settings | None = None,
    begun: date | None = None,
) -> Problem:
    """If `lenient`, the options may name branches and places of other models. A `table` lists all cases."""
    layers, report = [*(model.settings for model in models), *filter(None, [settings, table])], Report()
    if table and options.instances is not None and not lenient:
        raise InputError("--instances: the table says which cases there are. Leave one of them out.")
    report.errors.update(dict.fromkeys(error for layer in layers for error in layer.errors))
    try:
        start = assumed_start(layers, options.start, begun)
        return _Assembly(models, layers, table, start, report).problem(options, own_rules, lenient)
    except InputError as error:
        raise InputError(*dict.fromkeys([*report.errors, *error.messages])) from None


class _Assembly:
    def __init__(
        self,
        models: Sequence[draft.ModelDraft],
        layers: list[draft.Settings],
        table: draft.Settings | None,
        start: date,
        report: Report,
    ) -> None:
        self._layers, self._table = layers, table
        self._report = report
        self._report.assumptions += [each for model in models for each in model.assumptions]
        self._report.assumptions += [
            each
            for layer in layers
            for each in (with_labels(layer.assumptions, models) if layer.elements else layer.assumptions)
        ]
        self._units = Units(models, layers, start, self._report)
        self._staff = Staff(layers, self._report)
        self._builders = [
            ProcessBuilder(process, self._staff, self._units, self._report)
            for model in models
            for process in model.processes
        ]
        self._directory: Directory[ProcessBuilder] = Directory("process")
        for builder in self._builders:
            self._directory.add(builder, builder.model.id, builder.model.name, *builder.model.aliases)
        self._models = models

    def problem(self, options: Options, own_rules: OwnRules | None, lenient: bool) -> Problem:
        each = self._report.each
        options = self._own_options(options) if lenient else options
        self._check_options(options)
        for number, layer in enumerate(self._layers):
            self._add_simulation(layer, self._models[number] if number < len(self._models) else None)
            named = each(layer.processes, lambda entry: (self._builder(entry.ref, entry.source), entry))
            for builder in dict.fromkeys(builder for builder, _ in named):
                builder.add_layer([entry for owner, entry in named if owner is builder])
        each(self._builders, ProcessBuilder.provide_roles)
        calendars: Directory[Calendar] = Directory("calendar")
        for calendar in each(
            (one for layer in reversed(self._layers) for one in layer.calendars), self._units.calendar
        ):
            calendars.add(calendar, calendar.id)
        self._staff.assign_calendars(calendars)
        cases = {builder: self._cases_of(builder) for builder in self._builders}
        all_cases = [case for own in cases.values() for case in own or ()]
        for own in [all_cases] if self._table else cases.values():
            self._refuse_namesakes(own or [])
        attributes = CaseAttributes(all_cases, self._table.columns if self._table else (), self._report)
        processes = each(
            self._builders, lambda builder: builder.build(options, cases[builder], attributes, calendars)
        )
        rules = each(
            (rule for layer in self._layers for rule in layer.rules),
            lambda rule: resolve_rule(rule, self._staff, self._units),
        )
        # After other errors, a rule could only be blamed for what those left out.
        is_whole = not self._report.errors
        checks = ResourceRules(processes, self._staff, self._units.clock, attributes, self._report)
        rules = each(rules, checks.checked)
        if is_whole:
            each(rules, lambda rule: checks.check_use(rule, lenient))
        objectives = self._objectives(options, processes, list(own_rules.objectives) if own_rules else [])
        duties = self._duties(processes)
        columns = attributes.columns(_usual_titles(processes), all_cases)
        self._report.raise_errors()
        return Problem(
            processes,
            tuple(self._staff.resources.values()),
            tuple(self._staff.stocks.values()),
            separations=tuple(duty for duty in duties if isinstance(duty, Separation)),
            bindings=tuple(duty for duty in duties if isinstance(duty, Binding)),
            objectives=objectives,
            assumptions=tuple(self._report.assumptions),
            options=replace(options, start=self._units.assumed_start),
            clock=self._units.clock,
            own_rules=own_rules,
            columns=columns,
            **by_field(rules),
        )

    def _cases_of(self, builder: ProcessBuilder) -> list[draft.CaseDraft] | None:
        """None if they are only numbered. A table replaces the cases in the resource file."""
        listed = {id(entry) for entry in self._table.processes} if self._table else set()
        stated = [case for entry in builder.settings if id(entry) not in listed for case in entry.cases]
        if self._table is None:
            return stated or None
        if stated:
            text = "The table lists the cases, so those in the resource file are not planned"
            self._report.assume(text, builder.name, stated[0].source)
        return [case for entry in builder.settings if id(entry) in listed for case in entry.cases]

    def _refuse_namesakes(self, cases: list[draft.CaseDraft]) -> None:
        first: dict[str, draft.CaseDraft] = {}

        def note(case: draft.CaseDraft) -> None:
            if (other := first.setdefault(fold(case.name), case)) is not case:
                place = f", first at {other.source}" if other.source.file else ""
                raise InputError(case.source.says(f'the case "{case.name}" stands twice{place}. Rename one.'))

        self._report.each(sorted(cases, key=lambda case: case.source.line or 0), note)

    def _own_options(self, options: Options) -> Options:
        take = tuple(
            name for name in options.take if any(each.branches.knows(name) for each in self._builders)
        )
        goal = tuple(
            name
            for name in options.goal
            if any(with_goal(each.net, (name,)) is not each.net for each in self._builders)
        )
        self._report.assumptions += [
            Assumption(
                "The model lacks what --take or --goal names, so that has no effect", name, harmless=True
            )
            for name in (*options.take, *options.goal)
            if name not in (*take, *goal)
        ]
        return replace(options, take=take, goal=goal)

    def _check_options(self, options: Options) -> None:
        if options.branches not in (None, *BRANCH_MODES):
            raise InputError(
                f'--branches: no mode "{options.branches}". '
                f"{did_you_mean(options.branches or '', BRANCH_MODES)}"
            )
        for name in options.take:
            if not self._builders:
                raise InputError(
                    f'--take: no branch "{name}", since the models hold no process. Leave it out.'
                )
            owner = next((each for each in self._builders if each.branches.knows(name)), self._builders[0])
            owner.branches.find(name, Source("--take"))
        for name in options.goal:
            check_goal([builder.net for builder in self._builders], name)

    def _add_simulation(self, layer: draft.Settings, model: draft.ModelDraft | None) -> None:
        """Data in a model is about that model alone."""
        builders = [
            each
            for each in self._builders
            if model is None or any(each.model is own for own in model.processes)
        ]
        add_simulation(layer, builders, self._report)

    def _builder(self, reference: str | None, source: Source) -> ProcessBuilder:
        if reference is not None:
            return self._directory.find(reference, source)
        working = [builder for builder in self._builders if builder.model.activities] or self._builders
        if len(working) != 1:
            names = listing(f'"{builder.model.id}"' for builder in working) or "none"
            raise InputError(
                source.says(f"it is not clear which process is meant. Name one; the models have {names}.")
            )
        return working[0]

    def _objectives(self, options: Options, processes: Sequence[Process], own: list[str]) -> tuple[str, ...]:
        has_dues = any(process.dues for process in processes)
        usual = ["makespan"]
        if self._table or any(process.named_cases for process in processes):
            usual = ["tardiness", "flowtime"] if has_dues else ["flowtime"]
        stated = [(layer.objectives, layer.objectives_source) for layer in self._layers if layer.objectives]
        if options.minimize:
            stated.append((list(options.minimize), NOWHERE))
        names, source = stated[-1] if stated else (usual, NOWHERE)
        if has_dues and {"tardiness", "late"}.isdisjoint(map(fold, names)):
            self._report.assume(UNUSED_DUES, source=source)

        def known(name: str) -> list[str]:
            if fold(name) == "rules" and own:
                return own
            if fold(name) not in (*OBJECTIVES, *own):
                raise InputError(
                    source.says(f'no objective "{name}". {did_you_mean(name, (*OBJECTIVES, *own))}')
                )
            return [fold(name)]

        return tuple(
            dict.fromkeys([*(name for found in self._report.each(names, known) for name in found), *own])
        )

    def _duties(self, processes: Sequence[Process]) -> list[Separation | Binding]:
        built = {process.id: process for process in processes}
        # After other errors, a duty could only be blamed for what those left out.
        resolvable = not self._report.errors

        def resolve(entry: tuple[draft.DutyDraft, ProcessBuilder | None]) -> list[Separation | Binding]:
            duty, owner = entry
            members = []
            for member in duty.activities:
                builder = (
                    owner if owner and not member.process else self._builder(member.process, member.source)
                )
                if owner and builder is not owner:
                    raise InputError(
                        member.source.says("this rule spans processes. Move it out of <process>.")
                    )
                members.append((builder.model.id, builder.directory.find(member.ref, member.source)))
            return resolve_duty(duty, tuple(members), owner is None, built, self._staff) if resolvable else []

        entries: list[tuple[draft.DutyDraft, ProcessBuilder | None]] = [
            *(
                (duty, builder)
                for builder in self._builders
                for entry in builder.settings
                for duty in entry.duties
            ),
            *((duty, None) for layer in self._layers for duty in layer.duties),
        ]
        return [rule for rules in self._report.each(entries, resolve) for rule in rules]


def _usual_titles(processes: Sequence[Process]) -> list[str]:
    """What a column of the cases can be titled, beside attributes."""
    titles = ["release", "due", "weight", "deadline", "status", "process"]
    for process in processes:
        titles += [activity.name for activity in process.activities.values()]
        titles += [branch.choice_name for branch in process.net.branches]
    return titles
