"""The flow of each case, who does what, and the rules that need no more than that."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

from bpmsched.model.lags import Lag
from tests.support.cpsat import grouping, working_time
from tests.support.cpsat.model import Model
from tests.support.cpsat.reading import horizon_of, matches, time_off, ways_of


@dataclass(eq=False)
class Node:
    """A step of a case, in one of its options."""

    case: object
    index: int
    step: object
    activity: object
    fires: object
    start: object
    end: object
    alone: object = 0
    """How long it takes outside a batch."""
    worked: object = 0
    needs: list = field(default_factory=list)
    changes: list = field(default_factory=list)
    pauses: dict = field(default_factory=dict)
    """Whether it pauses in each piece of time in which it might."""

    def works_with(self):
        return [
            (name, pick)
            for need, picks in zip(self.activity.needs, self.needs, strict=True)
            if need.works
            for name, pick in picks.items()
        ]


class Use(NamedTuple):
    """A resource is occupied from the start of the node to `end`, if it is picked."""

    node: Node
    end: object
    pick: object
    works: bool


class Oracle:
    def __init__(self, problem, unfolding, now=0, next_work=()):
        self.problem, self.now, self.next_work = problem, now, next_work
        self.horizon = horizon_of(problem, unfolding) + now
        self.model = Model(self.horizon)
        self.off = {each.id: time_off(problem, each, self.horizon) for each in problem.resources}
        self.nodes, self.case_ends, self.uses = {}, {}, defaultdict(list)
        self.shares = {}
        """How long a node is worked on in a period."""
        for case in unfolding.cases:
            self.flow(case)
        self.work = [node for nodes in self.nodes.values() for node in nodes if node.activity]
        self.allocation()
        self.durations()
        self.rests = working_time.possible_rests(self)
        working_time.lay_work_around_pauses(self)
        self.mates, self.leaders = grouping.batches(self)
        self.occupation()
        self.changeovers = {name: grouping.changeovers(self, name) for name in self.off}
        working_time.keep_rests(self)
        working_time.keep_caps(self)
        for family in (self.breaks, self.stocks, self.duties, self.bounds, self.lags):
            family()

    def jobs(self, name):
        """The nodes on which a resource may work, each with whether it does."""
        picks = {node: [pick for who, pick in node.works_with() if who == name] for node in self.work}
        return {node: self.model.any_of(own) for node, own in picks.items() if own}

    def flow(self, case):
        add, ways = self.model.add, ways_of(case)
        nodes = [
            Node(case, index, step, activity, self.model.flag(), self.model.time(), self.model.time())
            for index, step in enumerate(case.net.steps)
            for activity in ways.get(step.activity, [None])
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
                self.model.value_if(n.fires, n.end, 0)
                for n in nodes
                if set(n.step.outputs) & set(node.step.inputs)
            ]
            ready = self.model.extreme("max", [case.release, node.step.not_before, *arrivals])
            add(node.start >= ready if node.activity else node.start == ready).only_enforce_if(node.fires)
            if not node.activity:
                add(node.end == node.start + node.step.wait).only_enforce_if(node.fires)
        self.nodes[case] = nodes
        self.case_ends[case] = self.model.extreme(
            "max", [self.model.value_if(node.fires, node.end, 0) for node in nodes]
        )

    def allocation(self):
        for node in self.work:
            node.needs = [
                {name: self.model.flag() for name in need.set.members} for need in node.activity.needs
            ]
            node.changes = [
                {name: self.model.flag() for name in change.set.members}
                for change in node.activity.stock_changes
            ]
            for need, picks in zip(node.activity.needs, node.needs, strict=True):
                self.model.add(sum(picks.values()) == need.count * node.fires)
                for resource in self.problem.resources:
                    if resource.id in picks and not matches(resource, need, node.case):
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
            node.worked = node.alone = self.model.time()
            if not paces:
                self.model.add(node.alone == activity.duration)
            elif activity.aggregate == "mean":
                self.model.add_linear_constraint(
                    size * node.alone - sum(pace * pick for pace, pick in paces), 0, size - 1
                )
            else:
                neutral = 0 if activity.aggregate == "max" else max(pace for pace, _ in paces)
                self.model.add(
                    node.alone
                    == self.model.extreme(
                        activity.aggregate, [self.model.value_if(pick, pace, neutral) for pace, pick in paces]
                    )
                )
            if grouping.may_join(self.problem, node):
                node.worked = self.model.time()

    def occupation(self):
        for node in self.work:
            nodes = self.nodes[node.case]
            for need, picks in zip(node.activity.needs, node.needs, strict=True):
                end = node.end
                if need.until:
                    steps = node.case.net.next_occurrences(node.index, need.until)
                    enders = [other for other in nodes if other.index in steps]
                    starts = [self.model.value_if(ender.fires, ender.start, self.horizon) for ender in enders]
                    end = self.model.extreme(
                        "max", [end, self.model.extreme("min", [self.case_ends[node.case], *starts])]
                    )
                for name, pick in picks.items():
                    self.uses[name].append(Use(node, end, pick, need.works))
        for name, uses in self.uses.items():
            for one, other in combinations(uses, 2):
                start, other_start = one.node.start, other.node.start
                apart = [
                    one.end <= other_start,
                    other.end <= start,
                    one.end <= start,
                    other.end <= other_start,
                ]
                conditions = [one.pick, other.pick]
                if (together := self.mates[name].get((one.node, other.node))) is not None:
                    conditions.append(~together)
                self.model.one_of(apart, conditions)

    def breaks(self):
        for node in (node for node in self.work if not node.activity.pausable):
            for name, pick in node.works_with():
                for start, end in self.off[name]:
                    self.model.one_of([node.end <= start, node.start >= end, node.worked == 0], [pick])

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
                    counts = self.model.flag()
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
        return self.model.extreme("max", [0, *(picks[name] for picks in exact or parts if name in picks)])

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
        starts = [self.model.value_if(node.fires, node.start, self.horizon) for node in work]
        return self.model.extreme("min", [self.case_ends[case], *starts])
