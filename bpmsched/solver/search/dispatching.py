"""Builds whole plans from priority rules, and varies the rule that did best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import exp
from random import Random

from bpmsched.solver.compile.lowering import Lowered
from bpmsched.solver.compile.tables import NONE
from bpmsched.solver.core import Best, Dispatcher, Placer
from bpmsched.solver.instance.snapshot import Snapshot
from bpmsched.solver.instance.timetable import NEVER

_LEANINGS = ("cost", "balance", "resources", "changes")
_ATTEMPTS_PER_CASE = 24


@dataclass(frozen=True)
class PriorityRule:
    due_share: float = 0.5
    """Cases go by a time between their release and their due date."""
    shortness: float = 0.0
    """How far a case with much work for its weight falls back, in spans of all those times."""
    thrift: float = 1.5
    case_by_case: bool = True
    leaning: str = "makespan"
    cheapest_only: bool = False
    closed: tuple[int, ...] = ()
    other_runs: int = 2


class Dispatching:
    def __init__(
        self, lowered: Lowered, placer: Placer, best: Best, random: Random, tries_first_rules: bool
    ) -> None:
        self._tables, self._objectives = lowered.tables, lowered.objectives
        self._dispatcher, self._best, self._random = Dispatcher(placer), best, random
        self._record: tuple[int, ...] | None = None
        self._rule = PriorityRule(
            leaning=self._objectives[0] if self._objectives[0] in _LEANINGS else "makespan"
        )
        self._rule = replace(self._rule, cheapest_only=self._rule.leaning in _LEANINGS)
        self._untried = self._first_rules() if tries_first_rules else []
        self._cases = [self._describe(case) for case in range(len(self._tables["kind_of"]))]
        self.stuck: list[int] = []
        """The cases that the last attempt could not place."""

    def _first_rules(self) -> list[PriorityRule]:
        rules = [self._rule, replace(self._rule, case_by_case=False)]
        if {"tardiness", "completion"}.intersection(self._objectives):
            rules += [replace(self._rule, shortness=shortness) for shortness in (0.5, 0.1, 5.0)]
        rules += [
            replace(self._rule, leaning=name, cheapest_only=True)
            for name in self._objectives[1:]
            if name in _LEANINGS
        ]
        return rules[::-1]

    @property
    def releases(self) -> list[int]:
        return [release for release, *_ in self._cases]

    @property
    def has_first_rules_left(self) -> bool:
        return bool(self._untried)

    def _describe(self, case: int) -> tuple[int, int, int, float]:
        """Its release, its due date, its deadline, and its work for its weight."""
        tables = self._tables
        tasks = slice(tables["first_task"][case], tables["first_task"][case + 1])
        dues = slice(tables["first_due"][case], tables["first_due"][case + 1])
        starts = [
            start
            for start, work in zip(tables["start_from"][tasks], tables["work_of"][tasks], strict=True)
            if work != NONE
        ]
        release = min(starts, default=0)
        deadline = min(
            tables["case_start_by"][case], *tables["start_by"][tasks], *tables["end_by"][tasks], NEVER
        )
        work = sum(tables["shortest"][tasks])
        if "tardiness" not in self._objectives:
            return release, release, deadline, work
        return (
            release,
            min(tables["due"][dues], default=NEVER),
            deadline,
            work / (sum(tables["due_weight"][dues]) or 0.1),
        )

    def step(self, objective: str) -> None:
        self._build(self._untried.pop() if self._untried else self._varied(objective))

    def step_case_by_case(self) -> None:
        self._build(replace(self._rule, case_by_case=True))

    def _build(self, rule: PriorityRule) -> None:
        self._dispatcher.begin(rule.leaning, rule.thrift, rule.cheapest_only, rule.closed, rule.other_runs)
        keys = self._case_keys(rule)
        if rule.case_by_case or len(keys) == 1:
            # What was stuck goes first, before others take what it needs.
            stuck = set(self.stuck if self._record is None else ())
            order = sorted(range(len(keys)), key=lambda case: (case not in stuck, keys[case]))
            is_complete = self._place(order)
        else:
            is_complete = self._dispatcher.place_together(self._task_keys(keys))
        if is_complete:
            self._note(rule)

    def close_gaps(self) -> bool:
        """Tells whether the best solution has been replaced."""
        return self._dispatcher.close_gaps(self._best)

    def partial_plan(self) -> Snapshot:
        return self._dispatcher.snapshot()

    def resume(self, snapshot: Snapshot, placed: Sequence[int]) -> None:
        """Goes on with the stuck cases, of which these have been placed in the snapshot."""
        self._dispatcher.resume(snapshot, placed[-1])
        if self._place([case for case in self.stuck if case not in placed]):
            self._note(self._rule)

    def _place(self, cases: list[int]) -> bool:
        """A case may be waiting for a stock that a later one fills."""
        self.stuck = self._dispatcher.place_cases(cases, _ATTEMPTS_PER_CASE)
        while 0 < len(self.stuck) < len(cases):
            cases, self.stuck = self.stuck, self._dispatcher.place_cases(self.stuck, _ATTEMPTS_PER_CASE)
        return not self.stuck

    def _note(self, rule: PriorityRule) -> None:
        values = self._dispatcher.offer_to(self._best)
        if self._record is None or values <= self._record:
            self._rule, self._record = rule, values

    def _case_keys(self, rule: PriorityRule) -> list[float]:
        latest = max((due for _, due, _, _ in self._cases if due < NEVER), default=0)
        times = [
            release + rule.due_share * (min(due, max(latest, release)) - release)
            for release, due, _, _ in self._cases
        ]
        mean_work = sum(work for *_, work in self._cases) / max(1, len(times)) or 1
        span = max(times, default=0) - min(times, default=0) + self._tables["typical_duration"][0]
        keys = [
            time + span * rule.shortness * work / mean_work + share
            for time, (*_, work), share in zip(times, self._cases, self._shares(), strict=True)
        ]
        if any(deadline < NEVER for _, _, deadline, _ in self._cases):
            # A deadline that lies far behind all others should not hurry its case.
            first = min(deadline for _, _, deadline, _ in self._cases)
            last = max(keys) + 1
            keys = [
                key + last + latest
                if deadline == NEVER
                else key + rule.due_share * min(deadline - first, last + latest)
                for key, (_, _, deadline, _) in zip(keys, self._cases, strict=True)
            ]
        for task in self._tables["past_task"]:
            keys[self._tables["case_of"][task]] -= span * (rule.leaning != "changes")
        return keys

    def _shares(self) -> list[float]:
        """How far along its kind each case is, so that cases that tie are mixed evenly."""
        kinds = self._tables["kind_of"]
        seen = [0] * len(kinds)
        ranks = []
        for kind in kinds:
            ranks.append(seen[kind] + 0.5)
            seen[kind] += 1
        return [rank / seen[kind] for rank, kind in zip(ranks, kinds, strict=True)]

    def _task_keys(self, case_keys: list[float]) -> list[int]:
        tables = self._tables
        if self._objectives[0] == "makespan":
            return tables["priority"].tolist()
        return [
            round(case_keys[case]) - tail
            for case, tail in zip(tables["case_of"], tables["tail"], strict=True)
        ]

    def _varied(self, objective: str) -> PriorityRule:
        draw, rule = self._random, self._rule
        if objective in _LEANINGS and draw.random() < 0.5:
            rule = replace(rule, leaning=objective, cheapest_only=draw.random() < 0.5)
        if objective == "resources":
            rule = replace(rule, closed=self._fewer_pools(), leaning="makespan", cheapest_only=False)
        return replace(
            rule,
            due_share=min(1.0, max(0.0, rule.due_share + draw.gauss(0, 0.2))),
            shortness=(rule.shortness + 0.003) * exp(draw.gauss(0, 0.8)) * (draw.random() < 0.95),
            thrift=(rule.thrift + 0.02) * exp(draw.gauss(0, 0.6)),
            other_runs=draw.choice((0, 2, 6, rule.other_runs, rule.other_runs)),
            case_by_case=rule.case_by_case != (draw.random() < 0.2),
        )

    def _fewer_pools(self) -> tuple[int, ...]:
        """Those that the best plan does without, and a few more."""
        staff = [pool for pool, is_stock in enumerate(self._tables["is_stock"]) if not is_stock]
        used = sorted(set(self._best.snapshot().slot_pools).intersection(staff))
        dropped = self._random.sample(
            used, min(len(used), 1 + int(self._random.expovariate(1) * len(used) / 8))
        )
        return tuple(sorted(set(staff).difference(used).union(dropped)))
