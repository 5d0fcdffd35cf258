"""Small problems with plans that are written by hand, to test the checker without the solver."""

from itertools import pairwise

from bpmsched.checker import check_plan, measured
from bpmsched.model.plan import Entry, Plan
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, load

MIDNIGHT = '<time unit="minute" start="2027-01-04T00:00"/>'


def shop(folder, activities, rest, time=MIDNIGHT, flow=None, process="", **options):
    """`activities` maps `A:60` to what its element holds, or to a resource. They run side by side."""
    elements = []
    for key, inner in activities.items():
        name, _, attributes = key.partition(" ")
        inner = inner if inner.startswith("<") or not inner else f'<needs set="{inner}"/>'
        elements.append(f'<activity ref="{name.partition(":")[0]}" {attributes}>{inner}</activity>')
    flow = flow or ";".join(f"start > and1 > {key.split()[0]} > and2 > end" for key in activities)
    flow = ";".join(dict.fromkeys(_arcs(flow)))
    return load(folder, bpmn(flow), f"{time}{rest}<process>{process}{''.join(elements)}</process>", **options)


def _arcs(flow):
    for chain in flow.split(";"):
        nodes = [node.strip() for node in chain.split(">")]
        yield from (f"{one} > {other}" for one, other in pairwise(nodes))


def minutes(text):
    """`25:30` is half past one on the second day."""
    hours, _, rest = text.partition(":")
    return 60 * int(hours) + int(rest or 0)


def span(text):
    return tuple(map(minutes, text.split("-")))


def row(text, **fields):
    """`A2 8-9,9:30-10 ann bob` is A in case 2, which pauses at nine."""
    key, times, *team = text.split()
    stretches = tuple(map(span, times.split(",")))
    start, end = stretches[0][0], stretches[-1][1]
    fields["stretches"] = stretches if stretches[1:] else ()
    return Entry("main", int(key[1:] or 1), key[0], key[0], 1, start, end, tuple(team), **fields)


def plan(*rows, **fields):
    return Plan(
        "feasible", activities=tuple(row(each) if isinstance(each, str) else each for each in rows), **fields
    )


def faults(problem, *rows, as_listed=False, **fields):
    return "\n".join(check_plan(plan(*rows, **fields), problem, unfolded(problem), as_listed))


def completed(problem, *rows, **fields):
    """The plan must be valid, and the checker must accept the lists that it has filled in itself."""
    assert faults(problem, *rows, **fields) == ""
    whole = measured(plan(*rows, **fields), problem, unfolded(problem))
    assert check_plan(whole, problem, unfolded(problem), as_listed=True) == []
    return whole


def times(interludes):
    return [
        f"{each.resource} {each.start // 60}:{each.start % 60:02}-{each.end // 60}:{each.end % 60:02}"
        for each in interludes
    ]
