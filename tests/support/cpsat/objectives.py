"""The value of each objective."""

from itertools import product

IN_HALVES = ("cost", "tardiness", "flowtime", "late", "wip")


def _span(oracle, case):
    """No less than from any start of an activity to any end, which CP-SAT can bound with its LP."""
    span, nodes = oracle.model.time(), oracle.nodes[case]
    for first, last in product(nodes, nodes):
        if first.activity:
            oracle.model.add(span >= last.end - first.start).only_enforce_if([first.fires, last.fires])
    return span


def _charge(oracle, name, case):
    """What a case adds to one of the weighted objectives."""
    end, named = oracle.case_ends[case], case.process.named_case(case.instance)
    weight = int(2 * named.weight) if named else 2
    dues = [
        (due.time, int(2 * due.weight)) for due in case.process.dues if due.instance in (None, case.instance)
    ]
    if name == "flowtime":
        return weight * (end - case.release)
    if name == "wip":
        return weight * _span(oracle, case)
    if name == "tardiness":
        return sum(
            own * (oracle.model.extreme("max", [time, end]) - time)
            for time, own in dues
            if time < oracle.horizon
        )
    if not dues:
        return 0
    earliest, is_late = min(time for time, _ in dues), oracle.model.flag()
    oracle.model.add(end <= earliest).only_enforce_if(~is_late)
    return max(own for time, own in dues if time == earliest) * is_late


def _load(oracle, who):
    work = (oracle.model.value_if(leads, node.worked, 0) for node, leads in oracle.leaders[who].items())
    return sum(work) + sum(oracle.changeovers[who].values())


def objective_of(oracle, name):
    """Some count in halves."""
    ends, zero = list(oracle.case_ends.values()), oracle.model.new_constant(0)
    if name in ("makespan", "completion"):
        return oracle.model.extreme("max", [0, *ends]) if name == "makespan" else sum(ends, zero)
    if name in ("tardiness", "flowtime", "late", "wip"):
        return sum((_charge(oracle, name, case) for case in oracle.case_ends), zero)
    if name == "resources":
        return sum(oracle.model.extreme("max", [0, *oracle.jobs(who).values()]) for who in oracle.off)
    loads = {who: _load(oracle, who) for who in oracle.off}
    if name == "balance":
        return oracle.model.extreme("max", list(loads.values()))
    fees = sum(int(2 * node.activity.cost) * node.fires for node in oracle.work)
    return (
        fees
        + sum(int(2 * resource.cost) * loads[resource.id] for resource in oracle.problem.resources)
        + zero
    )
