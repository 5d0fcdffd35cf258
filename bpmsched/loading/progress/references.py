"""Finds the case, the activity and the resources that a row of the progress file names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from bpmsched.importers.spreadsheets.columns import CellError, Column, Findings, says_nothing
from bpmsched.importers.times import split_label
from bpmsched.loading.plans.naming import NO_CASE, ProblemNames, spelling_of
from bpmsched.loading.progress.titles import Columns, is_real
from bpmsched.model.cells import items_of
from bpmsched.model.messages import listing
from bpmsched.model.names import did_you_mean, fold, tidy
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Problem, Process

Case = tuple[str, int]
"""A process and an instance."""

_MOST_HINTS = 100
_NUMBERED = re.compile(r"(?:(?P<process>.+?) ?#|#|case ?)?(?P<number>\d{1,9})(?:[.,]0+)?", re.IGNORECASE)
_BETWEEN_NAMES = re.compile(r"[,+&|/\n]| and | und ")


class References:
    def __init__(self, problem: Problem, earlier: Sequence[Entry], findings: Findings) -> None:
        self._problem, self._findings, self._names = problem, findings, ProblemNames(problem)
        self._processes = {process.id: process for process in problem.processes}
        self._named: dict[object, list[Case]] = defaultdict(list)
        for process in problem.processes:
            for instance, case in enumerate(process.named_cases, 1):
                self._named[spelling_of(case.name)].append((process.id, instance))
        self._planned = {(entry.process, entry.instance, entry.activity) for entry in earlier}
        self._gone = {
            spelling_of(entry.case or str(entry.instance)) for entry in earlier if self._is_gone(entry)
        }
        self._groups = _groups(problem)
        self._hints = 0
        self._cases, self._team = cache(self._cases_called), cache(self._team_called)
        self._stranger = cache(self._stranger_called)
        self._silent = {process.id: _silent_names(process) for process in problem.processes}

    def _is_gone(self, entry: Entry) -> bool:
        process = self._processes.get(entry.process)
        return process is not None and not NO_CASE < entry.instance <= process.instances

    def knows(self, kind: str, text: str) -> bool:
        if kind == "case":
            return bool(self._cases(text))
        if kind == "resource":
            return any(members for _, members in self._team(text))
        return any(self._activities(process, text) for process in self._processes)

    def subject(self, columns: Columns, row: int) -> tuple[str, int, str] | None:
        """The process, instance and activity of a row. None if it is left out, or an error is noted."""
        case, activity = (
            columns["case"].cells[row] if "case" in columns else "",
            columns["activity"].cells[row],
        )
        kind = "process"
        try:
            processes = self._processes_called(columns.text("process", row))
            kind = "case" if "case" in columns else "activity"
            if not self._cases(case) and spelling_of(case) in self._gone:
                text = "The problem no longer has a case, so its rows in the progress file are not used"
                self._findings.assume(f"{text}. Delete them", case, columns[kind].at(row))
                return None
            cases = self._cases_among(processes, case, "case" in columns)
            kind = "activity"
            occurrence = columns.text("occurrence", row)
            found = [
                (*each, key) for each in cases for key in self._activities(each[0], activity, occurrence)
            ]
            if not found and self._is_no_work(cases, activity):
                text = "A row of the progress file names an event or a gateway, so it is not used"
                self._findings.assume(text, activity, columns[kind].at(row), harmless=True)
                return None
            return self._one_of(found, cases, activity)
        except CellError as error:
            self._fault(columns[kind], row, error)
            return None

    def _fault(self, column: Column, row: int, error: CellError) -> None:
        if column.cells[row]:
            column.fault(row, error, self._findings)
        else:
            self._findings.error(column.at(row), f"{column.title} is empty. Fill it in, or delete the row.")

    def _hint(self, text: str, names: Iterable[str]) -> str:
        """Looking for near names is slow, and only the first errors are shown."""
        self._hints += 1
        return did_you_mean(text, names) if self._hints <= _MOST_HINTS else "Check its spelling."

    def _processes_called(self, text: str) -> list[str]:
        found = list(self._names.processes.matches(text) if text else self._processes)
        if text and not found:
            hint = self._hint(text, (process.name for process in self._processes.values()))
            raise CellError(f"is no process of the models. {hint}")
        return found

    def _cases_called(self, text: str) -> list[Case]:
        """Besides names and numbers, it reads what our exports write: `Order #3` and `A-17 (Order)`."""
        if named := self._named.get(spelling_of(text)):
            exact = [each for each in named if self._processes[each[0]].case_name(each[1]) == tidy(text)]
            return exact or named
        numbered = [process for process in self._processes.values() if not process.named_cases]
        if found := _NUMBERED.fullmatch(text):
            owners = self._owners(found["process"]) if found["process"] else self._processes
            number = int(found["number"])
            return [
                (each.id, number) for each in numbered if each.id in owners and 0 < number <= each.instances
            ]
        if found := re.fullmatch(r"(.+?) \((.+)\)", text[:400]):
            owners = self._owners(found[2])
            if named := [each for each in self._named.get(spelling_of(found[1]), ()) if each[0] in owners]:
                return named
        owners = self._owners(text) if text else self._processes
        return [(each.id, 1) for each in numbered if each.id in owners and each.instances == 1]

    def _owners(self, text: str) -> Iterable[str]:
        """Processes with one name are told apart as `Order (id)`."""
        matches = self._names.processes.matches
        return matches(text) or matches(text.rpartition(" (")[2].removesuffix(")"))

    def _cases_among(self, processes: list[str], text: str, has_column: bool) -> list[Case]:
        if cases := [case for case in self._cases(text) if case[0] in processes]:
            return cases
        if not has_column:
            raise CellError('has no case. Add a column with the title "case".')
        among = [self._processes[key] for key in processes]
        place = f'"{among[0].name}"' if len(among) == 1 < len(self._processes) else "the problem"
        if any(process.named_cases for process in among):
            hint = self._hint(text, (case.name for process in among for case in process.named_cases))
            raise CellError(f"is no case of {place}. {hint}")
        most = max((process.instances for process in among), default=0)
        raise CellError(
            f"is no case of {place}, whose cases have the numbers up to {most}. "
            "Name them with --cases, or add some with --instances."
        )

    def _activities(self, process: str, text: str, occurrence: str = "") -> list[str]:
        # Our own XES tells namesakes apart by `id/number` as the occurrence.
        meant = self._processes[process].activities.get(occurrence.rpartition("/")[0])
        if meant and fold(meant.name) == fold(text):
            return [meant.id]
        names = self._names.activities[process]
        return list(names.matches(text) or names.matches(split_label(text)[0]))

    def _is_no_work(self, cases: list[Case], text: str) -> bool:
        """The logs of process engines list these too."""
        return any(fold(text) in self._silent[process] for process, _ in cases)

    def _one_of(
        self, found: list[tuple[str, int, str]], cases: list[Case], text: str
    ) -> tuple[str, int, str]:
        if not found:
            processes = [self._processes[process] for process, _ in cases]
            hint = self._hint(
                text, (each.name for process in processes for each in process.activities.values())
            )
            raise CellError(f'is no activity of "{processes[0].name}". {hint}')
        if len(found) > 1 and len(planned := self._planned.intersection(found)) == 1:
            return planned.pop()
        if len({process for process, _, _ in found}) > 1:
            raise CellError('is in several processes. Name one in a column with the title "process".')
        if len({instance for _, instance, _ in found}) > 1:
            names = listing(
                f'"{self._processes[process].case_name(instance)}"' for process, instance, _ in found
            )
            raise CellError(f"has a case that fits {names}. Write its name in full, and save it as text.")
        if len(found) > 1:
            ids = listing(f'"{activity}"' for _, _, activity in found)
            raise CellError(f"fits several activities. Write one of the ids {ids}.")
        return found[0]

    def option(self, columns: Columns, row: int, subject: tuple[str, int, str]) -> str:
        """Empty if the row names none. Beside an activity without options, the cell is the user's own."""
        process, _, activity = subject
        text = columns.text("option", row)
        known = [option.id for option in self._processes[process].activities[activity].options]
        if not text or not known or text in known:
            return text if known else ""
        if found := [key for key in known if fold(key) == fold(text)]:
            return found[0]
        self._fault(
            columns["option"], row, CellError(f"is no option of this activity. {self._hint(text, known)}")
        )
        return ""

    def team(self, columns: Columns, row: int) -> tuple[tuple[str, ...], ...]:
        """Those who were planned count where no real ones are filled in."""
        filled = [each for each in columns.teams if each.cells[row] and not says_nothing(each.cells[row])]
        team: list[tuple[str, ...]] = []
        for column in list(filter(is_real, filled)) or filled:
            # One column may have the id, and another the name.
            before = list(team)
            for name, members in self._team(column.cells[row]):
                if not members:
                    text = "The progress file names a resource that the problem does not have"
                    self._findings.assume(text, self._stranger(name), column.at(row))
                if (members := members or (name,)) not in before:
                    team.append(members)
        return tuple(team)

    def _stranger_called(self, name: str) -> str:
        hint = self._hint(name, (each.name or each.id for each in self._problem.resources))
        return f'"{name[:60]}" (d{hint[1:]})' if hint.startswith("Did") else f'"{name[:60]}"'

    def _team_called(self, cell: str) -> list[tuple[str, tuple[str, ...]]]:
        names = []
        for item in items_of(cell):
            parts = [tidy(part) for part in _BETWEEN_NAMES.split(item) if part.strip()]
            is_list = not self._members(item) and any(map(self._members, parts))
            names += parts if is_list else [tidy(item)]
        return [(name, self._members(name)) for name in names]

    def _members(self, name: str) -> tuple[str, ...]:
        return tuple(self._names.resources.matches(name) or self._groups.get(fold(name), ()))


def _groups(problem: Problem) -> dict[str, list[str]]:
    """The units of each resource with a count, and the holders of each role."""
    groups: dict[str, list[str]] = defaultdict(list)
    for resource in problem.resources:
        counted = [name.rpartition("#")[0] for name in (resource.id, resource.name)]
        for name in {fold(name) for name in (*counted, *resource.roles) if name}:
            groups[name].append(resource.id)
    return groups


def _silent_names(process: Process) -> set[str]:
    labels = (each.label for each in process.net.transitions if each.activity is None)
    return {fold(found[1]) for label in labels if (found := re.search(r'(?:event|gateway) "(.+)"', label))}
