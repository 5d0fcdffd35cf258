"""What a replanning may no longer change."""

from itertools import zip_longest

from tests.support.cpsat.reading import ways_of


def keep_the_past(oracle, runs):
    """A choice stays open only as long as nothing but waiting work lies on its branch."""
    model, now = oracle.model, oracle.now
    for nodes, run in zip_longest(oracle.nodes.values(), runs, fillvalue=()):
        fired, waited_for = {(firing.step, firing.option): firing for firing in run}, set()
        for node in reversed(nodes):
            firing = fired.get((node.index, node.activity.option if node.activity else ""))
            if node.activity and not (firing and firing.start < now):
                model.add(node.start >= now)
                waited_for.update(node.step.inputs if firing else ())
            elif firing and not node.activity and waited_for.intersection(node.step.outputs):
                waited_for.update(node.step.inputs)
            elif firing and firing.start < now:
                model.add(node.fires == 1)
                model.add(node.start == firing.start)
                model.add(node.end == firing.end)
                for picks, names in zip((*node.needs, *node.changes), firing.picks, strict=True):
                    model.add_bool_and(picks[name] for name in names)


def keep_told_rests(oracle, told):
    """One that is over has been taken. Any other begins no earlier than now, unless it has begun."""
    for rest in oracle.rests:
        for each in told:
            if each.resource == rest.name and each.start in rest.window:
                if each.end <= oracle.now:
                    oracle.model.add(rest.start == each.start)
                else:
                    oracle.model.add(rest.start >= min(each.start, oracle.now))


def next_work(unfolding, runs, now):
    """Each resource with the case and step that the runs have next on it. A batch has several."""
    waiting = []
    for case, run in zip(unfolding.cases, runs, strict=False):
        for firing in run:
            key = case.net.steps[firing.step].activity
            if key is not None and now <= firing.start < firing.end:
                [way] = (way for way in ways_of(case)[key] if way.option == firing.option)
                teams = (team for need, team in zip(way.needs, firing.picks, strict=False) if need.works)
                waiting += [(name, firing.start, case, firing.step) for team in teams for name in team]
    return [
        (name, case, step)
        for name, start, case, step in waiting
        if not any(other[0] == name and other[1] < start for other in waiting)
    ]
