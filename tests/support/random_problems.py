"""Small seeded problems that mix every rule."""

import random
from dataclasses import replace
from fractions import Fraction

from bpmsched.model.calendars import Calendar
from bpmsched.model.clock import Clock
from bpmsched.model.lags import Lag
from bpmsched.model.named_cases import NamedCase
from bpmsched.model.net import Branch, Net, Transition
from bpmsched.model.problem import OBJECTIVES, Activity, Problem, Process
from bpmsched.model.resources import Break, Resource, ResourceSet, Stock
from bpmsched.model.rules import (
    Binding,
    Bound,
    Due,
    DurationOverride,
    Need,
    Per,
    Separation,
    StockChange,
    Take,
)
from bpmsched.unfolding import unfolded

MONDAY = 1_799_020_800
LANGUAGES = ("de", "de", "en", "en", "fr")


def random_problem(seed):
    return Maker(seed).problem()


def with_lags(problem, seed):
    maker = Maker(seed)
    maker.random.seed(f"lags {seed}")
    return maker.with_lags(problem)


def named_problem(seed):
    """With cases that have their own durations, needs, weights, dates and branches."""
    maker = Maker(seed)
    return maker.with_named_cases(maker.problem())


def crowded_problem(seed, most_cases=300, named=False):
    """Many cases, no hard deadline, and every case gives back what it takes."""
    maker = CrowdMaker(seed, most_cases)
    problem = maker.problem()
    return maker.with_named_cases(problem) if named else problem


def has_long_horizon(seed):
    return seed % 5 == 4


class Maker:
    has_deadlines = True
    most_activities = 9
    """With more than about that many in all, a proof can take long."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.long = has_long_horizon(seed)
        self.scale = 500 if self.long else self.random.choice([1, 1, 1, 10])
        self.people = [f"r{n}" for n in range(self.random.randint(2, 5))]
        self.sets = [self.subset(f"set{n}", self.people) for n in range(3)]
        self.stocks = [Stock(f"s{n}", self.random.randint(1, 5)) for n in range(2)]
        self.stock_sets = [ResourceSet("stocks", ("s0", "s1")), ResourceSet("s0", ("s0",))]
        self.has_shifts = self.scale == 1 and self.chance(0.25)
        self.count = 0
        self.hold_share = 0.15

    def calendars(self):
        """Early, late or night shifts, every day."""
        start, end = self.random.choice([(0, 9), (3, 13), (20, 30)])
        shifts = tuple((day, start * 3600, end * 3600) for day in range(7))
        return (Calendar(f"from {start}", shifts),) if self.has_shifts and self.chance(0.7) else ()

    def chance(self, share):
        return self.random.random() < share

    def time(self, low, high):
        value = self.random.randint(low, high) * self.scale
        return value + self.random.randrange(97) * bool(self.long and value)

    def subset(self, name, members):
        return ResourceSet(
            name, tuple(sorted(self.random.sample(members, self.random.randint(1, len(members)))))
        )

    def fresh(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def block(self, size, start, end):
        if size == 1:
            key = self.fresh("a")
            return [
                Transition(
                    key, {start: 1}, {end: 1}, **({"timer": key} if self.chance(0.1) else {"activity": key})
                )
            ]
        left, kind = (
            self.random.randint(1, size - 1),
            self.random.choice(["sequence", "parallel", "parallel", "choice"]),
        )
        p, q, r, s = (self.fresh("p") for _ in range(4))
        if kind == "sequence":
            return self.block(left, start, p) + self.block(size - left, p, end)
        if kind == "choice":
            gates = [
                Transition(f"to{way}", {start: 1}, {way: 1}, branches=(Branch(way, way, start),))
                for way in (p, q)
            ]
            return gates + self.block(left, p, end) + self.block(size - left, q, end)
        gates = [
            Transition(f"split{p}", {start: 1}, {p: 1, q: 1}),
            Transition(f"join{p}", {r: 1, s: 1}, {end: 1}),
        ]
        return gates + self.block(left, p, r) + self.block(size - left, q, s)

    def need(self, others):
        members = self.random.choice(self.sets)
        until = self.random.choice(others) if others and self.chance(self.hold_share) else None
        count = 2 if len(members.members) > 2 and self.chance(0.25) else 1
        return Need(members, count, until, works=not (until and self.chance(0.3)))

    def activity(self, key, others):
        needs = [self.need(others) for _ in range(self.random.choice([0, 1, 1, 1, 1, 2]))]
        changes = [
            StockChange(self.random.choice(self.stock_sets), sign * self.random.randint(1, 2))
            for sign in (-1, 1)
            if self.chance(0.2)
        ]
        overrides = [
            DurationOverride(self.random.choice(self.sets), self.time(1, 5))
            for _ in range(2)
            if self.chance(0.12)
        ]
        if self.chance(0.2):
            person = self.random.choice(self.people)
            overrides.append(DurationOverride(ResourceSet(person, (person,)), self.time(0, 5), personal=True))
        duration = 0 if self.chance(0.07) else self.time(1, 4)
        aggregate = self.random.choice(["max", "max", "min", "mean"])
        return Activity(
            key,
            key,
            duration,
            tuple(needs),
            tuple(changes),
            tuple(overrides),
            aggregate,
            pausable=not self.long and self.chance(0.25),
            cost=Fraction(self.chance(0.1)),
        )

    def process(self, name, most_activities=4):
        transitions = self.block(self.random.randint(2, most_activities), "in", "out")
        keys = [t.activity for t in transitions if t.activity]
        instances = self.random.choice([1, 1, 2])
        bounds = []
        while self.chance(0.35):
            kind = self.random.choice(["earliest", "earliest", "latest", "latest", "strictly"])
            activity = self.random.choice([*keys, None, None])
            edge, instance = self.random.choice(["start", "end"]), self.random.choice([None, instances])
            bounds.append(Bound(edge, kind, self.time(2, 16 if kind == "latest" else 9), activity, instance))
        return Process(
            name,
            name,
            Net((), tuple(transitions), {"in": 1}),
            {key: self.activity(key, [other for other in keys if other != key]) for key in keys},
            instances,
            tuple(bounds),
            dues=tuple(
                Due(self.time(1, 9), Fraction(self.random.randint(1, 4), 2))
                for _ in range(self.random.randint(0, 2))
            ),
            timers={t.timer: self.time(1, 4) for t in transitions if t.timer},
            releases={2: self.time(1, 4)} if self.chance(0.2) else {},
        )

    def with_lags(self, problem):
        """Between any two activities, so also against the flow and across the branches of a choice."""
        processes = tuple(replace(each, rules=(*each.rules, *self.lags(each))) for each in problem.processes)
        return replace(problem, processes=processes)

    def lags(self, process):
        for _ in range(self.random.choice([1, 1, 2, 3]) if len(process.activities) > 1 else 0):
            pair = sorted(self.random.sample(list(process.activities), 2), key=list(process.activities).index)
            least = self.time(-3, 3)
            limits = self.random.choice(
                [(least, None), (None, least + self.time(3, 6)), (least, least + self.time(0, 6))]
            )
            if self.chance(0.2):
                pair, limits = pair[::-1], [None if each is None else -each for each in limits[::-1]]
            yield Lag(*pair, *limits, *self.random.choices(["start", "end"], k=2))

    def duties(self, processes):
        separations, bindings = [], []
        for _ in range(self.random.choice([0, 1, 1, 2])):
            across = self.chance(0.3)
            scope = processes if across else [self.random.choice(processes)]
            members = self.random.choice([*self.sets, self.stock_sets[0]])
            able = [
                (process.id, key)
                for process in scope
                for key, activity in process.activities.items()
                for used in (*(need for need in activity.needs if need.works), *activity.stock_changes)
                if set(used.set.members) & set(members.members)
            ]
            if len(able := list(dict.fromkeys(able))) > 1:
                pair = tuple(self.random.sample(able, 2))
                if self.chance(0.5):
                    separations.append(Separation(pair, members if self.chance(0.4) else None, across))
                else:
                    bindings.append(Binding(pair, members, across))
        return {"separations": tuple(separations), "bindings": tuple(bindings)}

    def problem(self):
        processes = [self.process(f"process{n}") for n in range(self.random.randint(1, 2))]
        starts = [self.time(0, 10) for _ in range(self.random.choice([0, 0, 1, 3]))]
        problem = Problem(
            tuple(processes),
            tuple(
                Resource(name, cost=Fraction(self.random.choice([0, 2, 3, 7]), 2), calendars=self.calendars())
                for name in self.people
            ),
            tuple(self.stocks),
            tuple(Break(self.random.choice(self.sets), start, start + self.time(1, 4)) for start in starts),
            **self.duties(processes),
        )
        without_a_past = [name for name in OBJECTIVES if name != "changes"]
        return replace(
            problem,
            objectives=tuple(self.random.sample(without_a_past, self.random.randint(1, 3))),
            clock=Clock("hour", MONDAY) if self.has_shifts else None,
        )

    def with_named_cases(self, problem):
        spoken = ["de", "en", "de; en", "de; en", "de; en; fr", "DE, fr"]
        first, *others = problem.processes
        room = self.most_activities - sum(each.instances * len(each.activities) for each in problem.processes)
        more = self.random.randint(0, max(0, room) // max(2, len(first.activities)))
        objectives = [
            *self.random.sample(("flowtime", "late", "wip", "tardiness"), 2),
            *problem.objectives[:1],
        ]
        self.random.shuffle(objectives)
        return replace(
            problem,
            processes=(
                self.named(replace(first, instances=first.instances + more)),
                *map(self.named, others),
            ),
            resources=tuple(
                replace(each, attributes={"language": self.random.choice(spoken)})
                for each in problem.resources
            ),
            objectives=tuple(dict.fromkeys(objectives))[: self.random.randint(1, 3)],
        )

    def named(self, process):
        activities = {
            key: replace(
                each,
                needs=tuple(
                    replace(need, match="language") if self.chance(0.3) else need for need in each.needs
                ),
            )
            for key, each in process.activities.items()
        }
        cases = [self.named_case(f"{process.id}-1", process)]
        for number in range(2, process.instances + 1):
            # Cases that differ in just one thing are those that could be mistaken for each other.
            fresh = self.named_case(f"{process.id}-{number}", process)
            differs = self.random.choice(["weight", "attributes", "durations", "name"])
            similar = replace(cases[-1], **{"name": fresh.name, differs: getattr(fresh, differs)})
            cases.append(similar if self.chance(0.5) else fresh)
        dues, bounds, takes, releases = [*process.dues], [*process.bounds], [], dict(process.releases)
        for number, case in enumerate(cases, 1):
            if self.chance(0.5):
                dues.append(Due(self.time(-3, 12), case.weight, number))
            if self.has_deadlines and self.chance(0.1):
                bounds.append(Bound("end", "latest", self.time(6, 20), None, number))
            if process.net.branches and self.chance(0.3):
                takes.append(Take(self.random.choice(process.net.branches).id, number))
            if self.chance(0.2):
                releases[number] = self.time(0, 6)
        return replace(
            process,
            activities=activities,
            named_cases=tuple(cases),
            rules=tuple(
                Per(key, "quantity", Fraction(self.time(1, 2), 2)) for key in activities if self.chance(0.25)
            ),
            dues=tuple(dues),
            bounds=tuple(bounds),
            takes=tuple(takes),
            releases=releases,
        )

    def named_case(self, name, process):
        attributes = {
            "quantity": self.random.choice(["0", "1", "2", "1,5"]),
            "language": self.random.choice(LANGUAGES),
        }
        return NamedCase(
            name,
            Fraction(self.random.choice([0, 1, 2, 2, 2, 3, 8]), 2),
            {key: value for key, value in attributes.items() if self.chance(0.7)},
            {key: self.time(0, 5) for key in process.activities if self.chance(0.25)},
            pausing=frozenset(key for key in process.activities if self.has_shifts and self.chance(0.1)),
            cancelled=self.chance(0.07),
        )


class CrowdMaker(Maker):
    has_deadlines = False

    def __init__(self, seed, most_cases):
        super().__init__(seed)
        self.most_cases = most_cases
        self.people = [f"r{n}" for n in range(self.random.randint(3, 12))]
        self.sets = [self.subset(f"set{n}", self.people) for n in range(4)]
        self.stocks = [Stock(f"s{n}", self.random.randint(2, 7)) for n in range(2)]
        self.has_shifts = self.scale == 1 and self.chance(0.6)
        self.hold_share = self.random.choice([0, 0.15, 0.4])

    def process(self, name):
        process = super().process(name, most_activities=10)
        activities = {key: replace(each, stock_changes=()) for key, each in process.activities.items()}
        net = unfolded(Problem((replace(process, instances=1),))).cases[0].net
        sure = [key for key, steps in net.steps_of.items() if self.is_in_every_run(net, steps[0])]
        for _ in range(self.random.choice([0, 1, 3]) if sure else 0):
            stocks, amount = self.random.choice(self.stock_sets), self.random.randint(1, 2)
            pair = sorted(self.random.choices(sure, k=2), key=sure.index)
            # A plan states only the sum for each stock, which three changes of one set could leave unclear.
            if any(
                sum(len(each.set.members) > 1 for each in activities[key].stock_changes)
                > 1 - (pair[0] == pair[1])
                for key in pair
            ):
                stocks = self.stock_sets[1]
            for key, sign in zip(pair, (-1, 1), strict=True):
                changes = (*activities[key].stock_changes, StockChange(stocks, sign * amount))
                activities[key] = replace(activities[key], stock_changes=changes)
        count = self.random.randint(5, self.most_cases // 2)
        gap = self.time(0, 3)
        return replace(
            process,
            activities=activities,
            instances=count,
            bounds=tuple(
                replace(bound, instance=None) for bound in process.bounds if bound.kind == "earliest"
            ),
            releases={number: number * gap for number in range(1, count + 1)},
        )

    def with_named_cases(self, problem):
        """Cases that need different people could exclude each other through a rule across cases."""
        return replace(
            super().with_named_cases(problem),
            separations=tuple(rule for rule in problem.separations if not rule.across_cases),
            bindings=tuple(rule for rule in problem.bindings if not rule.across_cases),
        )

    def is_in_every_run(self, net, step):
        """Every choice before it has closed again."""
        return not any(
            net.steps[before].branches and not self.joins(net, before, step)
            for before in range(step)
            if net.ancestors[step] >> before & 1
        )

    def joins(self, net, gate, step):
        rivals = [n for n, other in enumerate(net.steps) if other.inputs == net.steps[gate].inputs]
        return all(net.ancestors[step] >> rival & 1 for rival in rivals)

    def duties(self, processes):
        """Rules between the cases of different processes could leave no plan, though each has one alone."""
        found = [Maker.duties(self, [process]) for process in processes for _ in range(2)]
        separations = [rule for each in found for rule in each["separations"]]
        return {
            # Giving to another stock than the one taken from would drain that.
            "separations": tuple(rule for rule in separations if rule.set not in self.stock_sets),
            "bindings": tuple(rule for each in found for rule in each["bindings"]),
        }
