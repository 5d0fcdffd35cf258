"""An independent model of a problem in CP-SAT, written from the meaning of each rule."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, pairwise, product, zip_longest
from math import ceil

from ortools.sat.python import cp_model

from bpmsched.model.lags import Lag
from bpmsched.model.rules import Per

IN_HALVES = ("cost", "tardiness", "flowtime", "late", "wip")


@dataclass(eq=False)
class Node:
    case: object
    step: object
    activity: object
    fires: object
    start: object
    end: object
    worked: object = 0
    needs: list = field(default_factory=list)
    changes: list = field(default_factory=list)

    def works_with(self):
        return [
            (name, pick)
            for need, picks in zip(self.activity.needs, self.needs, strict=True)
            if need.works
            for name, pick in picks.items()
        ]


def optimum(problem, unfolding, runs=(), now=0):
    """The best value of each objective in turn, or None if there is no plan.

    `runs` has the firings of a valid plan for the first cases. What they start before `now` stays.
    """
    oracle = Oracle(problem, unfolding, now)
    if now:
        oracle.keep_the_past(runs, now)
    solver, values = cp_model.CpSolver(), {}
    solver.parameters.num_workers = 1
    for name in problem.objectives:
        objective = oracle.objective(name)
        solver.parameters.linearization_level = 2 if "wip" in problem.objectives else 1
        oracle.model.minimize(objective)
        status = solver.solve(oracle.model)
        if status == cp_model.INFEASIBLE:
            return None
        assert status == cp_model.OPTIMAL
        oracle.model.add(objective <= solver.value(objective))
        values[name] = float(Fraction(solver.value(objective), 2 if name in IN_HALVES else 1))
    return values


def has_plan(problem, unfolding):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    return solver.solve(Oracle(problem, unfolding).model) != cp_model.INFEASIBLE


class Oracle:
    def __init__(self, problem, unfolding, now=0):
        self.problem, self.model = problem, cp_model.CpModel()
        self.horizon = _horizon(problem, unfolding) + now
        self.off = {
            resource.id: [
                (pause.start, pause.end) for pause in problem.breaks if resource.id in pause.set.members
            ]
            + [
                gap
                for calendar in resource.calendars
                for gap in _between_daily_shifts(calendar, self.horizon)
            ]
            for resource in problem.resources
        }
        self.nodes, self.case_ends = {}, {}
        for case in unfolding.cases:
            self.flow(case)
        self.work = [node for nodes in self.nodes.values() for node in nodes if node.activity]
        for family in (
            self.allocation,
            self.durations,
            self.occupation,
            self.breaks,
            self.stocks,
            self.duties,
            self.bounds,
            self.lags,
        ):
            family()

    def keep_the_past(self, runs, now):
        """A choice stays open only as long as nothing but waiting work lies on its branch."""
        for nodes, run in zip_longest(self.nodes.values(), runs, fillvalue=()):
            fired, waited_for = {firing.step: firing for firing in run}, set()
            for index, node in reversed(list(enumerate(nodes))):
                firing = fired.get(index)
                if node.activity and not (firing and firing.start < now):
                    self.model.add(node.start >= now)
                    waited_for.update(node.step.inputs if firing else ())
                elif firing and not node.activity and waited_for.intersection(node.step.outputs):
                    waited_for.update(node.step.inputs)
                elif firing and firing.start < now:
                    self.model.add(node.fires == 1)
                    self.model.add(node.start == firing.start)
                    for picks, names in zip((*node.needs, *node.changes), firing.picks, strict=True):
                        self.model.add_bool_and(picks[name] for name in names)

    def time(self):
        return self.model.new_int_var(0, self.horizon, "")

    def flag(self):
        return self.model.new_bool_var("")

    def value_if(self, flag, value, otherwise):
        result = self.time()
        self.model.add(result == value).only_enforce_if(flag)
        self.model.add(result == otherwise).only_enforce_if(~flag)
        return result

    def extreme(self, kind, values):
        result = self.time()
        getattr(self.model, f"add_{kind}_equality")(result, values)
        return result

    def flow(self, case):
        add, activities = self.model.add, _activities_of(case)
        nodes = [
            Node(case, step, activities.get(step.activity), self.flag(), self.time(), self.time())
            for step in case.net.steps
        ]
        for place in {
            case.net.goal,
            *case.net.initial,
            *(p for step in case.net.steps for p in step.outputs),
        }:
            marked = (place in case.net.initial) + sum(
                node.fires for node in nodes if place in node.step.outputs
            )
            add(marked <= 1)
            add(
                marked
                == (place == case.net.goal) + sum(node.fires for node in nodes if place in node.step.inputs)
            )
        for node in nodes:
            arrivals = [
                self.value_if(n.fires, n.end, 0) for n in nodes if set(n.step.outputs) & set(node.step.inputs)
            ]
            ready = self.extreme("max", [case.release, node.step.not_before, *arrivals])
            add(node.start >= ready if node.activity else node.start == ready).only_enforce_if(node.fires)
            if not node.activity:
                add(node.end == node.start + node.step.wait).only_enforce_if(node.fires)
        self.nodes[case] = nodes
        self.case_ends[case] = self.extreme("max", [self.value_if(node.fires, node.end, 0) for node in nodes])

    def allocation(self):
        for node in self.work:
            node.needs = [{name: self.flag() for name in need.set.members} for need in node.activity.needs]
            node.changes = [
                {name: self.flag() for name in change.set.members} for change in node.activity.stock_changes
            ]
            for need, picks in zip(node.activity.needs, node.needs, strict=True):
                self.model.add(sum(picks.values()) == need.count * node.fires)
                for resource in self.problem.resources:
                    if resource.id in picks and not _matches(resource, need, node.case):
                        self.model.add(picks[resource.id] == 0)
            for picks in node.changes:
                self.model.add(sum(picks.values()) == node.fires)
            for resource in self.problem.resources:
                self.model.add_at_most_one(picks[resource.id] for picks in node.needs if resource.id in picks)

    def durations(self):
        for node in self.work:
            activity, paces, size = node.activity, [], 0
            own = {}
            for personal in (False, True):
                for name in (resource.id for resource in self.problem.resources):
                    if found := [
                        o.duration
                        for o in activity.overrides
                        if o.personal == personal and name in o.set.members
                    ]:
                        own[name] = max(found)
            for need, picks in zip(activity.needs, node.needs, strict=True):
                if need.works and own.keys() & picks.keys():
                    paces += [(own.get(name, activity.duration), pick) for name, pick in picks.items()]
                    size += need.count
            node.worked = self.time()
            if not paces:
                self.model.add(node.worked == activity.duration)
            elif activity.aggregate == "mean":
                self.model.add_linear_constraint(
                    size * node.worked - sum(pace * pick for pace, pick in paces), 0, size - 1
                )
            else:
                neutral = 0 if activity.aggregate == "max" else max(pace for pace, _ in paces)
                self.model.add(
                    node.worked
                    == self.extreme(
                        activity.aggregate, [self.value_if(pick, pace, neutral) for pace, pick in paces]
                    )
                )
            self.elapsed(node)

    def elapsed(self, node):
        """A pausable activity is longer by each piece of time off that it spans."""
        picks, idle = node.works_with(), 0
        edges = (
            sorted({time for name, _ in picks for gap in self.off[name] for time in gap})
            if node.activity.pausable
            else []
        )
        for start, end in pairwise(edges):
            if away := [
                pick for name, pick in picks if any(first <= start < last for first, last in self.off[name])
            ]:
                applies, spans, misses = self.flag(), self.flag(), self.flag()
                self.model.add_max_equality(applies, away)
                self.model.add(spans + misses == applies)
                self.model.add(node.start < start).only_enforce_if(spans)
                self.model.add(node.end > end).only_enforce_if(spans)
                self.one_of([node.end <= start, node.start >= end, node.worked == 0], [misses])
                self.model.add(node.worked > 0).only_enforce_if(spans)
                idle += (end - start) * spans
        self.model.add(node.end == node.start + node.worked + idle).only_enforce_if(node.fires)

    def occupation(self):
        spans = defaultdict(list)
        for node in self.work:
            nodes = self.nodes[node.case]
            for need, picks in zip(node.activity.needs, node.needs, strict=True):
                end = node.end
                if need.until:
                    enders = [
                        nodes[step] for step in node.case.net.next_occurrences(nodes.index(node), need.until)
                    ]
                    starts = [self.value_if(ender.fires, ender.start, self.horizon) for ender in enders]
                    end = self.extreme(
                        "max", [end, self.extreme("min", [self.case_ends[node.case], *starts])]
                    )
                for name, pick in picks.items():
                    spans[name].append((node.start, end, pick))
        for uses in spans.values():
            for (start, end, pick), (other_start, other_end, other) in combinations(uses, 2):
                self.one_of(
                    [end <= other_start, other_end <= start, end <= start, other_end <= other_start],
                    [pick, other],
                )

    def one_of(self, constraints, conditions):
        flags = [self.flag() for _ in constraints]
        for flag, constraint in zip(flags, constraints, strict=True):
            self.model.add(constraint).only_enforce_if(flag)
        self.model.add_bool_or(flags).only_enforce_if(conditions)

    def breaks(self):
        for node in (node for node in self.work if not node.activity.pausable):
            for name, pick in node.works_with():
                for start, end in self.off[name]:
                    self.one_of([node.end <= start, node.start >= end, node.worked == 0], [pick])

    def stocks(self):
        for stock in self.problem.stocks:
            events = [
                (node.start if change.amount < 0 else node.end, change.amount, picks[stock.id])
                for node in self.work
                for change, picks in zip(node.activity.stock_changes, node.changes, strict=True)
                if stock.id in picks
            ]
            for time, _, _ in events:
                level = stock.amount
                for other, amount, pick in events:
                    counts = self.flag()
                    if amount < 0:
                        self.model.add(other > time).only_enforce_if([pick, ~counts])
                    else:
                        self.model.add(other <= time).only_enforce_if(counts)
                        self.model.add_implication(counts, pick)
                    level += amount * counts
                self.model.add(level >= 0)

    def pairs(self, rule):
        named = [node for node in self.work if (node.case.process.id, node.activity.id) in rule.activities]
        return [
            (one, other)
            for one, other in combinations(named, 2)
            if rule.across_cases or one.case is other.case
        ]

    def duties(self):
        for rule in self.problem.separations:
            members = rule.set.members if rule.set else [resource.id for resource in self.problem.resources]
            for one, other in self.pairs(rule):
                if one.activity.id != other.activity.id:
                    for name in members:
                        self.model.add(self.gets(one, name) + self.gets(other, name) <= 1)
        for rule in self.problem.bindings:
            for (one, other), name in product(self.pairs(rule), rule.set.members):
                self.model.add(
                    self.gets(one, name, rule.set) == self.gets(other, name, rule.set)
                ).only_enforce_if([one.fires, other.fires])

    def gets(self, node, name, preferred=None):
        parts = [
            picks for need, picks in zip(node.activity.needs, node.needs, strict=True) if need.works
        ] + node.changes
        exact = [picks for picks in parts if preferred and set(picks) == set(preferred.members)]
        return self.extreme("max", [0, *(picks[name] for picks in exact or parts if name in picks)])

    def bounds(self):
        for case, nodes in self.nodes.items():
            work = [node for node in nodes if node.activity]
            for bound in (bound for bound in case.process.bounds if bound.instance in (None, case.instance)):
                if bound.activity:
                    times = [
                        (getattr(node, bound.edge), [node.fires])
                        for node in work
                        if node.activity.id == bound.activity
                    ]
                elif bound.edge == "end":
                    times = [(self.case_ends[case], [])]
                else:
                    first = self.first_start(case)
                    times = [(first, [node.fires]) for node in work]
                for time, conditions in times:
                    rule = {
                        "strictly": time == bound.time,
                        "earliest": time >= bound.time,
                        "latest": time <= bound.time,
                    }
                    self.model.add(rule[bound.kind]).only_enforce_if(conditions)

    def lags(self):
        """For nets in which no activity is repeated."""
        for case, nodes in self.nodes.items():
            for rule in (rule for rule in case.process.rules if isinstance(rule, Lag)):
                for first, second in product(nodes, nodes):
                    if (first.step.activity, second.step.activity) == (rule.first, rule.second):
                        gap = getattr(second, rule.to_edge) - getattr(first, rule.from_edge)
                        least = -self.horizon if rule.at_least is None else rule.at_least
                        most = self.horizon if rule.at_most is None else rule.at_most
                        holds = self.model.add_linear_constraint(gap, least, most)
                        holds.only_enforce_if([first.fires, second.fires])

    def first_start(self, case):
        """Its end, if it has no activity."""
        work = [node for node in self.nodes[case] if node.activity]
        starts = [self.value_if(node.fires, node.start, self.horizon) for node in work]
        return self.extreme("min", [self.case_ends[case], *starts])

    def span(self, case):
        """No less than from any start of an activity to any end, which CP-SAT can bound with its LP."""
        span, nodes = self.time(), self.nodes[case]
        for first, last in product(nodes, nodes):
            if first.activity:
                self.model.add(span >= last.end - first.start).only_enforce_if([first.fires, last.fires])
        return span

    def charge(self, name, case):
        """What a case adds to one of the weighted objectives."""
        end, named = self.case_ends[case], case.process.named_case(case.instance)
        weight = int(2 * named.weight) if named else 2
        dues = [
            (due.time, int(2 * due.weight))
            for due in case.process.dues
            if due.instance in (None, case.instance)
        ]
        if name == "flowtime":
            return weight * (end - case.release)
        if name == "wip":
            return weight * self.span(case)
        if name == "tardiness":
            return sum(
                own * (self.extreme("max", [time, end]) - time) for time, own in dues if time < self.horizon
            )
        if not dues:
            return 0
        earliest, is_late = min(time for time, _ in dues), self.flag()
        self.model.add(end <= earliest).only_enforce_if(~is_late)
        return max(own for time, own in dues if time == earliest) * is_late

    def objective(self, name):
        """Some count in halves."""
        ends, zero = list(self.case_ends.values()), self.model.new_constant(0)
        if name in ("makespan", "completion"):
            return self.extreme("max", [0, *ends]) if name == "makespan" else sum(ends, zero)
        if name in ("tardiness", "flowtime", "late", "wip"):
            return sum((self.charge(name, case) for case in self.case_ends), zero)
        jobs = {
            r: [(node, pick) for node in self.work for who, pick in node.works_with() if who == r]
            for r in self.off
        }
        if name == "resources":
            return sum(self.extreme("max", [0, *(pick for _, pick in own)]) for own in jobs.values())
        loads = {
            who: sum(self.value_if(pick, node.worked, 0) for node, pick in own) for who, own in jobs.items()
        }
        if name == "balance":
            return self.extreme("max", list(loads.values()))
        fees = sum(int(2 * node.activity.cost) * node.fires for node in self.work)
        return (
            fees
            + sum(int(2 * resource.cost) * loads[resource.id] for resource in self.problem.resources)
            + zero
        )


def _activities_of(case):
    """With the durations of this case. Nothing is taken from `Case.activities`."""
    named = case.process.named_case(case.instance)
    if named is None:
        return case.process.activities
    own = {}
    for key, activity in case.process.activities.items():
        amounts = (
            rule.time * Fraction(named.attributes.get(rule.attribute, "0").replace(",", "."))
            for rule in case.process.rules
            if isinstance(rule, Per) and rule.activity == key
        )
        extra = ceil(sum(amounts))
        overrides = () if key in named.durations else activity.overrides
        own[key] = replace(
            activity,
            duration=named.durations.get(key, activity.duration) + extra,
            overrides=tuple(replace(each, duration=each.duration + extra) for each in overrides),
            pausable=activity.pausable or key in named.pausing,
        )
    return own


def _matches(resource, need, case):
    named = case.process.named_case(case.instance)
    if named is None or need.match not in named.attributes:
        return True
    return named.attributes[need.match] in re.split("[;,] ", resource.attributes[need.match].lower())


def _between_daily_shifts(calendar, horizon):
    _, start, end = calendar.shifts[0]
    return [(day + end // 3600, day + 24 + start // 3600) for day in range(-48, horizon, 24)]


def _horizon(problem, unfolding):
    fixed = [pause.end for pause in problem.breaks] + [
        b.time for process in problem.processes for b in process.bounds
    ]
    fixed += [step.not_before for case in unfolding.cases for step in case.net.steps]
    total = max([0, *fixed, *(case.release for case in unfolding.cases)])
    for case in unfolding.cases:
        total += sum(case.process.timers.values())
        lags = (rule for rule in case.process.rules if isinstance(rule, Lag))
        total += sum(abs(rule.at_least or 0) + abs(rule.at_most or 0) for rule in lags)
        total += sum(
            max([a.duration, *(o.duration for o in a.overrides)]) for a in _activities_of(case).values()
        )
    days = sum(len(case.process.activities) for case in unfolding.cases) + 4 if problem.clock else 0
    return 2 * total + 1 + 24 * days
