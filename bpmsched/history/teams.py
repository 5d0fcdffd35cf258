"""Works out who fills which need of begun work, and which stocks it changes."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from bpmsched.model.grouping import batch_rules, family_key, family_of
from bpmsched.model.history import Report
from bpmsched.model.plan import Entry
from bpmsched.model.problem import Activity, Problem
from bpmsched.model.rules import Need

Teams = tuple[tuple[str, ...], ...]


def teams_of(activity: Activity, working: Sequence[str], held: Collection[str]) -> Teams:
    """Fills as many needs as can be, in the listed order where that works."""
    names = [*working, *(name for name in held if name not in working)]
    slots = [number for number, need in enumerate(activity.needs) for _ in range(need.count)]
    slot_of: dict[str, int] = {}

    def fill(slot: int, tried: set[str]) -> bool:
        need = activity.needs[slots[slot]]
        able = [name for name in names if name in need.set.members and need.works == (name in working)]
        able.sort(key=lambda name: (name in slot_of, bool(held) and (name in held) != bool(need.until)))
        for name in able:
            if name not in tried:
                tried.add(name)
                if name not in slot_of or fill(slot_of[name], tried):
                    slot_of[name] = slot
                    return True
        return False

    for slot in range(len(slots)):
        fill(slot, set())
    return tuple(
        tuple(name for name in names if name in slot_of and slots[slot_of[name]] == number)
        for number in range(len(activity.needs))
    )


def stocks_of(activity: Activity, stated: Mapping[str, int]) -> tuple[str, ...]:
    """`stated` has the net change of each stock."""
    left, found = Counter(stated), []
    for change in activity.stock_changes:
        options = [name for name in stated if name in change.set.members] or change.set.members[:1]
        found.append(min(options, key=lambda name: abs(left[name] - change.amount) - abs(left[name])))
        left[found[-1]] -= change.amount
    return tuple(found)


class Staffing:
    """Completes the rows of a progress file, which seldom name every machine. They come in order of start."""

    def __init__(self, problem: Problem, reports: Iterable[Report]) -> None:
        self._roles = {resource.id: set(resource.roles) for resource in problem.resources}
        self._levels = {stock.id: stock.amount for stock in problem.stocks}
        self._taken: dict[tuple[str, int], list[str]] = defaultdict(list)
        self._busy_until: Counter[str] = Counter()
        self._now = problem.now
        self._processes = {process.id: process for process in problem.processes}
        self._batching = batch_rules(problem)
        self._batches: Counter[tuple[str, int, str]] = Counter()
        """How many members each has so far."""
        self._last_named = {
            names[0]: each.start for each in reports for names in each.resources if len(names) == 1
        }

    def crew(
        self, report: Report, activity: Activity, told: Entry | None
    ) -> tuple[list[str], list[str], bool]:
        """Those who work, those who are only blocked, and whether any had to be guessed."""
        planned = (*told.resources, *told.held) if told else ()
        named: list[str] = []
        for options in report.resources:
            if options[0] in self._roles and (free := [name for name in options if name not in named]):
                named.append(
                    min(
                        free,
                        key=lambda name: (
                            self._is_busy(name, report),
                            name not in planned,
                            not self._can_join(name, report),
                        ),
                    )
                )
        workers = {member for need in activity.needs if need.works for member in need.set.members}
        blockable = {member for need in activity.needs if not need.works for member in need.set.members}
        blocked = [name for name in named if name in blockable - workers]
        working = [name for name in named if name not in blocked]
        teams = teams_of(activity, working, blocked)
        has_guessed = False
        for need, lacking in self._gaps(activity, teams, working):
            others = [name for name in need.set.members if name not in (*working, *blocked)]
            others.sort(key=lambda name: self._doubt(name, report, planned))
            for name in others[:lacking]:
                is_sure = len(others) <= lacking
                # Work that is over only needs a name if it still holds somebody.
                if is_sure or name in planned or need.until or report.end is None or report.end > self._now:
                    (working if need.works else blocked).append(name)
                    has_guessed |= not is_sure
        return working, blocked, has_guessed

    def _gaps(self, activity: Activity, teams: Teams, working: list[str]) -> list[tuple[Need, int]]:
        """Somebody who is not qualified stands in for the need whose members are most like them."""
        lacking = [need.count - len(team) for need, team in zip(activity.needs, teams, strict=True)]
        for name in working:
            open_needs = [n for n, need in enumerate(activity.needs) if need.works and lacking[n]]
            if open_needs and not any(name in team for team in teams):
                likeness = {n: self._likeness(name, activity.needs[n]) for n in open_needs}
                lacking[max(likeness, key=likeness.__getitem__)] -= 1
        return list(zip(activity.needs, lacking, strict=True))

    def _likeness(self, name: str, need: Need) -> tuple[int, bool]:
        members = need.stated_set.members
        shared = max((len(self._roles[name] & self._roles[member]) for member in members), default=0)
        return shared, any(member in self._last_named for member in members)

    def _batch(self, name: str, report: Report) -> tuple[str, int, str]:
        process = self._processes[report.process]
        activity, case = process.activities[report.activity], process.named_case(report.instance)
        return name, report.start, family_key(family_of(self._batching[name].by, activity, case))

    def _can_join(self, name: str, report: Report) -> bool:
        return (
            name in self._batching
            and 0 < self._batches[self._batch(name, report)] < self._batching[name].size
        )

    def _is_busy(self, name: str, report: Report) -> bool:
        return self._busy_until[name] > report.start and not self._can_join(name, report)

    def _doubt(self, name: str, report: Report, planned: Collection[str]) -> tuple[bool, ...]:
        last_named, is_batching = self._last_named.get(name, -1), name in self._batching
        # A row with the same start may be of the same batch.
        is_needed_later = report.end is None and (
            last_named > report.start or (last_named == report.start and not is_batching)
        )
        return (
            self._is_busy(name, report),
            is_needed_later,
            name not in planned,
            not self._can_join(name, report),
        )

    def note(self, report: Report, names: Iterable[str], until: int) -> None:
        for name in names:
            self._busy_until[name] = max(self._busy_until[name], until)
            if name in self._batching:
                self._batches[self._batch(name, report)] += 1

    def stocks(self, report: Report, activity: Activity, told: Entry | None) -> tuple[str, ...]:
        """Those that the row names, else those of the earlier plan, else the fullest, or the one taken."""
        named = {name for options in report.resources for name in options}
        planned = stocks_of(activity, told.stock) if told and told.stock else ()
        taken, found = self._taken[report.process, report.instance], []
        for number, change in enumerate(activity.stock_changes):
            ranks = {
                name: (
                    name in named,
                    change.amount > 0 and name in taken,
                    (name,) == planned[number : number + 1],
                    self._levels[name],
                )
                for name in change.set.members
            }
            found.append(max(ranks, key=ranks.__getitem__))
            self._levels[found[-1]] += change.amount
        taken += found
        return tuple(found)
