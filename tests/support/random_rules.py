"""Seeded problems with changeovers, batches, rests, caps and options, on top of every other rule."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

from bpmsched.model.clock import Clock
from bpmsched.model.grouping import Batch, Changeover, Pair
from bpmsched.model.problem import Option
from bpmsched.model.resources import ResourceSet
from bpmsched.model.rules import StockChange
from bpmsched.model.working_time import Cap, Rest
from tests.support.random_problems import MONDAY, CrowdMaker, Maker

KINDS = ("changeover", "batch", "rest", "cap", "option")
PRODUCTS = ("gear", "Gear", "shaft", "pin")
HOUR = 3600


def kinds_asked(arguments):
    """`--rules` asks for all kinds, and `--rules=batch,rest` for some."""
    for argument in arguments:
        flag, _, kinds = argument.partition("=")
        if flag == "--rules":
            return tuple(kinds.split(",")) if kinds else KINDS
    return ()


def ruled_problem(seed, kinds=KINDS):
    """It has some of those kinds. Every other seed has named cases, and every third has lags."""
    maker = _SmallMaker(seed)
    problem = maker.ruled(kinds, named=seed % 2)
    return maker.with_lags(problem) if seed % 3 == 0 else problem


def ruled_crowd(seed, kinds, most_cases, named):
    return _RuledCrowdMaker(seed, most_cases).ruled(kinds, named)


def without(problem, kind):
    """None if it has no such rule. Of each activity's options, the first is left."""
    if kind != "option":
        rules = tuple(rule for rule in problem.rules if type(rule).__name__.lower() != kind)
        return replace(problem, rules=rules) if rules != problem.rules else None
    processes = tuple(
        replace(
            process, activities={k: replace(a, options=a.options[:1]) for k, a in process.activities.items()}
        )
        for process in problem.processes
    )
    return replace(problem, processes=processes) if processes != problem.processes else None


def has_pinned_rests(problem):
    """Whether work could pause for a rest. The solver then fixes them first, and may miss the optimum."""
    resting = {name for rule in problem.rules_of(Rest) for name in rule.set.members}
    return any(
        need.works and resting.intersection(need.set.members)
        for process in problem.processes
        for key, activity in process.activities.items()
        if activity.pausable or any(key in case.pausing for case in process.named_cases)
        for variant in activity.variants
        for need in variant.needs
    )


class _RuleMaker(Maker):
    def ruled(self, kinds, named):
        count = min(len(kinds), self.random.choice([1, 2, 2, 3, 3, 5]))
        self.kinds = self.random.sample(kinds, count)
        self.has_days = "rest" in self.kinds or "cap" in self.kinds
        if self.has_days:
            self.long, self.scale, self.has_shifts = False, 1, self.chance(0.35)
        self.may_pause = "rest" not in self.kinds or self.chance(0.3)
        self.first_hour = self.random.choice([0, 0, 4, 8, 19, 24 * 6 + 17])
        problem = self.problem()
        if self.has_days or self.has_shifts:
            problem = replace(problem, clock=Clock("hour", MONDAY + self.first_hour * HOUR))
        problem = self.with_named_cases(problem) if named else problem
        makers = {"changeover": self.changeover, "rest": self.rest, "cap": self.cap}
        rules = self.batches() if "batch" in self.kinds else []
        for kind in (kind for kind in makers if kind in self.kinds):
            rules += [makers[kind](problem) for _ in range(self.random.choice([1, 1, 1, 2]))]
        self.random.shuffle(rules)
        return replace(problem, rules=tuple(rules))

    def members(self):
        everybody = ResourceSet("all", tuple(self.people))
        return self.random.choice([*self.sets, everybody, everybody])

    def activity(self, key, others):
        activity = super().activity(key, others)
        activity = replace(
            activity,
            needs=activity.needs or (self.need(others),),
            pausable=activity.pausable and self.may_pause,
            attributes={"product": self.random.choice(PRODUCTS)} if self.chance(0.5) else {},
        )
        if "option" not in self.kinds or self.chance(0.4):
            return activity
        options = [
            self.option(f"way{n}", activity, others) for n in range(self.random.choice([1, 2, 2, 2, 3]))
        ]
        return replace(activity, needs=activity.needs[: self.random.randint(0, 1)], options=tuple(options))

    def option(self, key, activity, others):
        change = StockChange(self.random.choice(self.stock_sets), self.random.choice([-2, -1, -1, 1]))
        needs = [self.need(others) for _ in range(self.random.choice([0, 1, 1, 1]))]
        return Option(
            key,
            self.time(0 if self.chance(0.2) else 1, 5) if self.chance(0.75) else None,
            tuple(replace(need, match="language") if self.chance(0.15) else need for need in needs),
            # A plan states only the sum for each stock, which three changes could leave unclear.
            (change,) if len(activity.stock_changes) < 2 and self.chance(0.25) else (),
            Fraction(self.random.choice([0, 0, 1, 6]), 2),
        )

    def named_case(self, name, process):
        case = super().named_case(name, process)
        own = {"product": self.random.choice(PRODUCTS)} if self.chance(0.8) else {}
        pausing = case.pausing if self.may_pause else frozenset()
        return replace(case, attributes={**case.attributes, **own}, pausing=pausing)

    def changeover(self, problem):
        by = self.random.choice([None, "product", "product"])
        names = [key for process in problem.processes for key in process.activities]
        families = names if by is None else [*PRODUCTS[1:], *names[:1]]
        directions = list(product(families, families))
        count = min(len(directions), self.random.choice([0, 0, 1, 2, 4]))
        pairs = tuple(Pair(*each, self.time(0, 4)) for each in self.random.sample(directions, count))
        return Changeover(self.members(), by, self.time(0 if pairs else 1, 3), pairs)

    def batches(self):
        """A resource has one such rule at most."""
        first = self.members()
        others = ResourceSet("others", tuple(name for name in self.people if name not in first.members))
        return [
            Batch(members, self.random.choice([1, 2, 2, 2, 3, 4]), self.random.choice([None, "product"]))
            for members in ([first, others] if others.members and self.chance(0.5) else [first])
        ]

    def rest(self, problem):
        """Its window is early in the plan, and sometimes open at time 0 or over midnight."""
        length = self.random.choice([1, 1, 2, 2, 3])
        opens = self.first_hour + self.random.randint(-1, 5)
        closes = opens + length + self.random.choice([0, 1, 1, 2, 3])
        at_once = self.random.choice([None, None, 1, 1, 2])
        return Rest(self.members(), length, opens % 24 * HOUR, closes % 24 * HOUR, at_once)

    def cap(self, problem):
        """It leaves room for little more than the longest activity."""
        activities = [each for process in problem.processes for each in process.activities.values()]
        longest = max([2, *(each.least_duration for each in activities)])
        if self.chance(0.2):
            return Cap(self.members(), longest + self.random.randint(2, 5), "week")
        return Cap(self.members(), longest + self.random.choice([0, 0, 1, 2]))


class _SmallMaker(_RuleMaker):
    """Few people, and cases that meet at them."""

    most_activities = 6

    def __init__(self, seed):
        super().__init__(seed)
        self.people = self.people[: self.random.choice([1, 2, 2, 3, 3, 4])]
        self.sets = [self.subset(f"set{n}", self.people) for n in range(3)]
        self.stocks = [replace(stock, amount=stock.amount + 3) for stock in self.stocks]

    def ruled(self, kinds, named):
        """Most objectives are often 0 whatever the rules, but any delay shows in the completion."""
        problem = super().ruled(kinds, named)
        if "completion" in problem.objectives or self.chance(0.3):
            return problem
        return replace(problem, objectives=(*problem.objectives[:-1], "completion"))

    def activity(self, key, others):
        """Among so few, a second need could seldom be filled."""
        activity = super().activity(key, others)
        members = {name for need in activity.needs for name in need.set.members}
        if len(members) < sum(need.count for need in activity.needs):
            return replace(activity, needs=activity.needs[:1])
        return activity

    def duties(self, processes):
        return super().duties(processes) if len(self.people) > 1 and self.chance(0.5) else {}

    def process(self, name):
        """The first has the most cases, and a second only gets what room they leave."""
        size = self.random.choice([2, 2, 3, 3, 4]) if name == "process0" else 2
        process = super().process(name, most_activities=size)
        instances = max(1, self.room // max(1, len(process.activities)))
        instances = min(instances, self.random.choice([2, 3, 3, 4]))
        self.room -= instances * len(process.activities)
        bounds = tuple(
            replace(bound, instance=bound.instance and instances)
            for bound in process.bounds
            if self.chance(0.5)
        )
        return replace(process, instances=instances, bounds=bounds)

    def with_named_cases(self, problem):
        named = super().with_named_cases(problem)
        first, *others = named.resources
        return replace(named, resources=(replace(first, attributes={"language": "de; en; fr"}), *others))

    def problem(self):
        self.room = self.random.choice([4, 5, 6])
        if "changeover" in self.kinds and self.chance(0.7):
            # With enough people, each keeps to one family.
            self.people = self.people[: self.random.choice([1, 1, 2])]
            self.sets = [self.subset(f"set{n}", self.people) for n in range(3)]
        return super().problem()


class _RuledCrowdMaker(_RuleMaker, CrowdMaker):
    def option(self, key, activity, others):
        return replace(super().option(key, activity, others), stock_changes=())

    def cap(self, problem):
        """A case that runs alone needs no first changeover, so the cap leaves room for one."""
        if self.chance(0.3):
            return Cap(self.members(), self.random.randint(30, 50), "week")
        return Cap(self.members(), self.random.randint(13 if "changeover" in self.kinds else 6, 16))
