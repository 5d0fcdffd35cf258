"""Batches and changeovers."""

from collections import defaultdict
from itertools import combinations

from bpmsched.model.grouping import Batch, Changeover
from bpmsched.model.working_time import Cap
from tests.support.cpsat.reading import family, rules_on
from tests.support.cpsat.working_time import periods


def may_join(problem, node):
    return any(rules_on(problem, Batch, name) for name, _ in node.works_with())


def batches(oracle):
    """For each resource, whether two nodes are in one batch on it, and whether a node is the first of its
    batch there. Work by itself is the first of its own."""
    model, mates, leaders = oracle.model, defaultdict(dict), {}
    for name in oracle.off:
        jobs = leaders[name] = oracle.jobs(name)
        for rule in rules_on(oracle.problem, Batch, name):
            for one, other in combinations(jobs, 2):
                if family(one, rule.by) == family(other, rule.by):
                    together = mates[name][one, other] = model.flag()
                    model.add_bool_and(jobs[one], jobs[other]).only_enforce_if(together)
                    _coincide(model, one, other, together)
            leaders[name] = {}
            for node, works in jobs.items():
                before = [flag for (_, other), flag in mates[name].items() if other is node]
                model.add(sum(before) < rule.size)
                leaders[name][node] = model.all_of(works, *(~flag for flag in before))
    _last_as_long_as_the_longest(oracle, mates)
    return mates, leaders


def _coincide(model, one, other, together):
    model.add(one.alone > 0).only_enforce_if(together)
    model.add(other.alone > 0).only_enforce_if(together)
    for part in ("start", "end", "worked"):
        model.add(getattr(one, part) == getattr(other, part)).only_enforce_if(together)
    for piece in sorted(one.pauses.keys() | other.pauses.keys()):
        model.add(one.pauses.get(piece, 0) == other.pauses.get(piece, 0)).only_enforce_if(together)


def _last_as_long_as_the_longest(oracle, mates):
    """A node that takes longer than it would alone has a mate that is nearer to one that does not."""
    model, nodes = oracle.model, [node for node in oracle.work if may_join(oracle.problem, node)]
    distances = {node: model.new_int_var(0, len(nodes), "") for node in nodes}
    for node in nodes:
        reasons = [~model.holds(node.worked - node.alone, 1)]
        for pair, together in (each for own in mates.values() for each in own.items()):
            if node in pair:
                mate = pair[0] if node is pair[1] else pair[1]
                reasons.append(reason := model.flag())
                model.add_implication(reason, together)
                model.add(distances[mate] < distances[node]).only_enforce_if(reason)
        model.add(node.worked >= node.alone)
        model.add_bool_or(reasons)


def changeovers(oracle, name):
    """How long the resource changes over before each node. That of a batch is given to its first."""
    model, rules = oracle.model, rules_on(oracle.problem, Changeover, name)
    if not rules:
        return {}
    jobs = {
        node: model.all_of(works, model.holds(node.worked, 1)) for node, works in oracle.jobs(name).items()
    }
    lengths = {}
    for node, works in jobs.items():
        earlier = {
            other: model.all_of(works, flag, model.holds(node.start - other.end, 0))
            for other, flag in jobs.items()
            if other is not node
        }
        last_end = model.extreme("max", [0, *(model.value_if(f, n.end, 0) for n, f in earlier.items())])
        asked = [
            time * model.all_of(is_earlier, model.holds(other.end - last_end, 0))
            for other, is_earlier in earlier.items()
            if (time := max(_time(rule, other, node) for rule in rules))
        ]
        lengths[node] = model.extreme("max", [0, *asked])
    paid = {}
    for node, leads in oracle.leaders[name].items():
        mates = [(set(pair) - {node}, flag) for pair, flag in oracle.mates[name].items() if node in pair]
        longest = model.extreme(
            "max", [lengths[node], *(model.value_if(flag, lengths[mate], 0) for [mate], flag in mates)]
        )
        model.add(_room_before(oracle, name, node) >= longest).only_enforce_if(model.holds(longest, 1))
        paid[node] = model.value_if(leads, longest, 0)
    return paid


def _time(rule, before, after):
    families = family(before, rule.by), family(after, rule.by)
    for pair in rule.pairs:
        if (pair.before.lower(), pair.after.lower()) == families:
            return pair.time
    return 0 if families[0] == families[1] else rule.time


def _is_expected(oracle, name, node):
    """Only a changeover to what the earlier plan has next can have begun before now."""
    rules = rules_on(oracle.problem, Changeover, name)
    return any(
        all(family(other, rule.by) == family(node, rule.by) for rule in rules)
        for other in oracle.work
        if (name, other.case, other.index) in oracle.next_work
    )


def _room_before(oracle, name, node):
    """The working time since the resource was last occupied, less its rests."""
    model, edges = oracle.model, [0]
    for use in oracle.uses[name]:
        if use.node is not node:
            has_length, is_before = (
                model.holds(use.end - use.node.start, 1),
                model.holds(node.start - use.end, 0),
            )
            edges.append(model.value_if(model.all_of(use.pick, has_length, is_before), use.end, 0))
    for rule in rules_on(oracle.problem, Cap, name):
        edges += [since * model.holds(node.start, since) for since, _ in periods(oracle, rule)]
    if oracle.now and not _is_expected(oracle, name, node):
        edges.append(oracle.now * model.holds(node.start, oracle.now))
    since = model.extreme("max", edges)
    away = sum(model.overlap(since, node.start, *gap) for gap in oracle.off[name])
    for rest in (rest for rest in oracle.rests if rest.name == name):
        is_inside = model.holds(rest.end - since, 1), model.holds(node.start - rest.start, 1)
        away += rest.rule.length * model.all_of(rest.is_taken, *is_inside)
    return node.start - since - away
