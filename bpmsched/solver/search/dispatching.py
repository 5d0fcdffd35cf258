"""Builds whole plans from priority rules, and varies the rule that did best."""

from collections.abc import Sequence
from dataclasses import replace
from math import exp
from random import Random

from bpmsched.solver.compile.lowering import Lowered
from bpmsched.solver.compile.priority_rule import PriorityRule
from bpmsched.solver.core import Best, Dispatcher, Placer
from bpmsched.solver.instance.objectives import OF_THE_EARLIER_PLAN
from bpmsched.solver.instance.snapshot import Snapshot
from bpmsched.solver.instance.tasks import SUMS_OF_ENDS
from bpmsched.solver.search.case_order import CaseOrder

_LEANINGS = ("cost", "balance", "resources")
_DELAYING = ("wip", "late")
_ATTEMPTS_PER_CASE = 24
_ROUNDS_OF_MENDING = 5

# The first fits what has lost its place into the gaps. The others let it push back what comes after it.
_REPAIRS = (
    PriorityRule(leaning="changes", thrift=0.0, grouping=0.0, other_runs=0),
    PriorityRule(leaning="changes", thrift=0.0, case_by_case=False, keeps_teams=True),
    PriorityRule(leaning="changes", thrift=0.0, case_by_case=False),
)


class Dispatching:
    def __init__(self, lowered: Lowered, placer: Placer, best: Best, random: Random) -> None:
        self._tables = lowered.tables
        self._objectives = [name for name in lowered.objectives if name not in OF_THE_EARLIER_PLAN] or [
            "makespan"
        ]
        self._dispatcher, self._best, self._random = Dispatcher(placer, best), best, random
        self.case_order = CaseOrder(lowered)
        self._groups = lowered.groups
        self._record: tuple[int, ...] | None = None
        self._rule = PriorityRule()
        if self._objectives[0] in _LEANINGS:
            self._rule = PriorityRule(leaning=self._objectives[0], cheapest_only=True)
        self.first_rules = self._first_rules()
        """Those that are still to be tried before any is varied."""
        self._hurry: dict[int, float] = {}
        """A case that misses a deadline goes earlier each time."""
        self.stuck: list[int] = []
        """The cases that the last attempt could not place."""

    def _first_rules(self) -> list[PriorityRule]:
        rules = [self._rule, replace(self._rule, case_by_case=False)]
        if {*SUMS_OF_ENDS, "late"}.intersection(self._objectives):
            rules += [replace(self._rule, shortness=shortness) for shortness in (0.5, 0.1, 5.0)]
        if self._groups:
            rules += [replace(self._rule, grouping=grouping) for grouping in (4.0, 16.0)]
        if self._tables["option_step"] and self._objectives[0] != "cost":
            rules += [replace(rule, options="balanced") for rule in rules[:2]]
        # A large problem may have time for few rules, but these are too slow to give its first plan.
        rules[1:1] = [replace(self._rule, leaning=name) for name in self._objectives[:1] if name in _DELAYING]
        later = [name for name in self._objectives[1:] if name in _LEANINGS]
        rules += [replace(self._rule, leaning=name, cheapest_only=True) for name in later]
        return [*_REPAIRS, *rules] if self._tables["has_earlier_plan"][0] else rules

    def step(self, objective: str) -> None:
        rule = self.first_rules.pop(0) if self.first_rules else self._varied(objective)
        if rule.leaning == "changes":
            self._repair(rule)
        else:
            self._build(rule)

    def varied_repair(self) -> Snapshot | None:
        """A repair of the earlier plan, which may miss deadlines. None if some case could not be placed."""
        [rule] = self._random.choices(_REPAIRS, (6, 1, 1))
        rule = replace(rule, thrift=self._random.expovariate(2), skip_share=self._random.choice((0, 0, 0.3)))
        return self._dispatcher.snapshot() if self._repair(rule) else None

    def step_case_by_case(self) -> None:
        self._build(replace(self._rule, case_by_case=True))

    def step_like(self, draft: Snapshot) -> None:
        """With the draft's branches, and its tasks in the order of their middles."""
        self._dispatcher.resume(draft, ())
        self._dispatcher.begin(replace(self._rule, options="kept"))
        if self._dispatcher.place_together(
            [start + end for start, end in zip(draft.starts, draft.ends, strict=True)]
        ):
            self._note(self._rule)

    def close_gaps(self) -> bool:
        """Tells whether the best solution has been replaced."""
        return self._dispatcher.close_gaps(self._best)

    def partial_plan(self) -> Snapshot:
        return self._dispatcher.snapshot()

    def resume(self, snapshot: Snapshot, placed: Sequence[int]) -> None:
        """Goes on with the stuck cases, of which these have been placed in the snapshot."""
        self._dispatcher.resume(snapshot, placed)
        if self._place([case for case in self.stuck if case not in placed]):
            self._note(self._rule)

    def _build(self, rule: PriorityRule) -> None:
        self._dispatcher.begin(rule)
        keys = self.case_order.keys(rule)
        for case, share in self._hurry.items():
            keys[case] *= share
        if rule.case_by_case or len(keys) == 1:
            # What was stuck goes first, before others take what it needs.
            stuck = set(self.stuck if self._record is None else ())
            order = sorted(range(len(keys)), key=lambda case: (case not in stuck, keys[case]))
            is_complete = self._place(self.case_order.after_their_leaders(order))
        else:
            is_complete = self._dispatcher.place_together(self._task_keys(keys))
        if is_complete:
            self._note(rule)

    def _repair(self, rule: PriorityRule) -> bool:
        """Tells whether all cases are placed."""
        dispatcher, order = self._dispatcher, self.case_order
        dispatcher.begin(rule)
        if rule.case_by_case:
            cases = order.after_their_leaders(order.as_earlier)
            # Until these are complete, what they hold or have taken seems to be gone for good.
            holders = [case for case in cases if self._tables["holds_now"][case]]
            if holders:
                dispatcher.release_places()
                dispatcher.hold_places([case for case in cases if not self._tables["is_entangled"][case]])
                if not dispatcher.place_together(order.earlier_order, holders):
                    dispatcher.place_cases(holders, _ATTEMPTS_PER_CASE)
            dispatcher.hold_places(cases)
            is_complete = self._place(cases)
            for _ in range(_ROUNDS_OF_MENDING):
                if is_complete and (cases := dispatcher.take_out_faults()):
                    is_complete = self._place(cases)
        else:
            is_complete = dispatcher.place_together(order.earlier_order)
        if is_complete:
            dispatcher.offer_to(self._best)
        return is_complete

    def _place(self, cases: list[int]) -> bool:
        """A case may be waiting for a stock that a later one fills."""
        self.stuck = self._dispatcher.place_cases(cases, _ATTEMPTS_PER_CASE)
        while 0 < len(self.stuck) < len(cases):
            cases, self.stuck = self.stuck, self._dispatcher.place_cases(self.stuck, _ATTEMPTS_PER_CASE)
        return not self.stuck

    def _note(self, rule: PriorityRule) -> None:
        values = self._dispatcher.offer_to(self._best)
        for case in self._dispatcher.late_cases() if values[0] and not self.first_rules else ():
            self._hurry[case] = self._hurry.get(case, 1.0) * self._random.uniform(0.9, 1.0)
        if self._record is None or values <= self._record:
            self._rule, self._record = rule, values

    def _task_keys(self, case_keys: list[float]) -> list[int]:
        tables = self._tables
        if self._objectives[0] == "makespan" or (self._record and self._record[0] > 0):
            pairs = zip(tables["case_of"], tables["priority"], strict=True)
            return [round(priority * self._hurry.get(case, 1)) for case, priority in pairs]
        return [
            round(case_keys[case]) - tail
            for case, tail in zip(tables["case_of"], tables["tail"], strict=True)
        ]

    def _varied(self, objective: str) -> PriorityRule:
        draw, rule = self._random, self._rule
        if objective in _LEANINGS and draw.random() < 0.5:
            rule = replace(rule, leaning=objective, cheapest_only=draw.random() < 0.5)
        if objective in _DELAYING and draw.random() < 0.5:
            rule = replace(rule, leaning=objective)
        if objective == "resources" and self._record:
            rule = replace(rule, closed=self._fewer_pools(), leaning="makespan", cheapest_only=False)
        if self._groups:
            rule = replace(rule, grouping=(rule.grouping + 0.1) * exp(draw.gauss(0, 0.7)))
        if self._tables["option_step"] and draw.random() < 0.3:
            rule = replace(rule, options="balanced" if rule.options == "lightest" else "lightest")
        if self._record is None and draw.random() < 0.5:
            return replace(rule, saves_stock=True, other_runs=12)
        return replace(
            rule,
            due_share=min(1.0, max(0.0, rule.due_share + draw.gauss(0, 0.2))),
            shortness=(rule.shortness + 0.003) * exp(draw.gauss(0, 0.8)) * (draw.random() < 0.95),
            thrift=(rule.thrift + 0.02) * exp(draw.gauss(0, 0.6)) * (draw.random() < 0.9),
            skip_share=draw.choice((0, 0, 0, 0.3)),
            other_runs=rule.other_runs if rule.saves_stock else draw.choice((0, 2, 6, rule.other_runs)),
            case_by_case=rule.case_by_case != (draw.random() < 0.2),
        )

    def _fewer_pools(self) -> tuple[int, ...]:
        """Those that the best plan does without and a few more. Sometimes idle ones take their place."""
        draw = self._random
        staff = {pool for pool, is_stock in enumerate(self._tables["is_stock"]) if not is_stock}
        used = sorted(staff.intersection(self._best.snapshot().slot_pools))
        idle = sorted(staff.difference(used))
        hired = draw.sample(idle, min(len(idle), draw.choice((0, 0, 1, 2))))
        count = len(hired) + (draw.random() < 0.8) + int(draw.expovariate(1) * len(used) / 8)
        return tuple(sorted({*idle, *draw.sample(used, min(len(used), count))}.difference(hired)))
