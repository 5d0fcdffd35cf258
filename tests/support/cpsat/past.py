"""What a replanning may no longer change."""

from itertools import zip_longest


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
                for picks, names in zip((*node.needs, *node.changes), firing.picks, strict=True):
                    model.add_bool_and(picks[name] for name in names)
