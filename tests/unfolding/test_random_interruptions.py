"""Random nested diagrams, against all their runs as worked out from how they were put together."""

import random
from itertools import count, product
from typing import NamedTuple

import pytest

import bpmsched
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, load
from tests.support.events import boundary, catch, end, sub


class Run(NamedTuple):
    """Times count from the start of its block."""

    ends: tuple[tuple[str, int], ...]
    length: int
    fault: str = ""

    def then(self, other):
        if self.fault:
            return self
        later = tuple((name, time + self.length) for name, time in other.ends)
        return Run(self.ends + later, self.length + other.length, other.fault)

    def until(self, length, fault=""):
        return Run(tuple(each for each in self.ends if each[1] <= length), length, fault)

    def beside(self, other):
        both = Run(self.ends + other.ends, max(self.length, other.length))
        faults = [(run.length, run.fault) for run in (self, other) if run.fault]
        return both.until(*min(faults)) if faults else both


class Block(NamedTuple):
    first: str
    last: str
    flows: str
    extra: str
    runs: list[Run]


class Diagram:
    """No two sums of its lengths are equal, so no race is a tie."""

    def __init__(self, seed):
        self._draw, self._numbers = random.Random(seed), count(1)
        self._lengths = [2**14 * self._draw.randint(1, 4) + 2**power for power in range(14)]

    def task(self):
        name, length = f"T{next(self._numbers)}", self._lengths.pop()
        return Block(name, name, f"{name}:{length}", "", [Run(((name, length),), length)])

    def block(self, size):
        if size == 1:
            return self._draw.choice([self.task, self._failing, self._timer])()
        kind = self._draw.choice(["sequence", "xor", "and", "and", "error", "timer"])
        left = self._draw.randint(1, size - 1)
        one, other = self.block(left), self.block(size - left)
        flows, extra, pairs = (
            f"{one.flows}; {other.flows}",
            one.extra + other.extra,
            product(one.runs, other.runs),
        )
        if kind == "sequence":
            runs = [a.then(b) for a, b in pairs]
            return Block(one.first, other.last, f"{flows}; {one.last} > {other.first}", extra, runs)
        if kind in ("error", "timer"):
            return self._guarded(kind, one, other)
        split, join = f"{kind}{next(self._numbers)}", f"{kind}{next(self._numbers)}"
        flows += "".join(f"; {split} > {each.first}; {each.last} > {join}" for each in (one, other))
        runs = one.runs + other.runs if kind == "xor" else [a.beside(b) for a, b in pairs]
        return Block(split, join, flows, extra, runs)

    def _timer(self):
        name, length = f"t{next(self._numbers)}", self._lengths.pop()
        return Block(name, name, name, catch(f"{name}:{length}"), [Run((), length)])

    def _failing(self):
        task, number, fault = self.task(), next(self._numbers), self._draw.choice(["terminate", "error"])
        flows = f"{task.flows} > xor{number} > stop{number}; xor{number} > xor0{number}"
        runs = [*task.runs, task.runs[0]._replace(fault=fault)]
        return Block(task.first, f"xor0{number}", flows, end(f"stop{number}", fault), runs)

    def _guarded(self, kind, inner, handling):
        number, limit = next(self._numbers), self._lengths.pop()
        host, event, join = f"S{number}", f"e{number}", f"xor{number}"
        extra = sub(host, inner.flows, inner.extra) + handling.extra
        extra += boundary(f"{event}:{limit}" if kind == "timer" else event, host, kind)
        runs = []
        for run in inner.runs:
            if kind == "timer" and run.length > limit:
                runs += [run.until(limit).then(each) for each in handling.runs]
            elif run.fault == kind:
                runs += [run._replace(fault="").then(each) for each in handling.runs]
            else:
                runs.append(run._replace(fault="") if run.fault == "terminate" else run)
        flows = f"{host} > {join}; {event} > {handling.first}; {handling.flows}; {handling.last} > {join}"
        return Block(host, join, flows, extra, runs)


def compare(folder, seed):
    block = Diagram(seed).block(3 + seed % 5)
    lengths = {}
    for run in block.runs:
        work = frozenset(name for name, _ in run.ends)
        lengths[work] = min(run.length, lengths.get(work, run.length))
    for mode in ("fastest", "longest"):
        problem = load(folder, bpmn(block.flows, block.extra), branches=mode)
        net = unfolded(problem).cases[0].net
        for run in net.runs:
            assert frozenset(net.steps[index].activity for index in run) - {None} in lengths
        plan = bpmsched.solve(problem, threads=1, time_limit=60)
        assert frozenset(entry.name for entry in plan.activities) in lengths
        if mode == "fastest" and plan.status == "optimal":
            assert plan.makespan == min(lengths.values())
        else:
            assert plan.makespan in {run.length for run in block.runs}


@pytest.mark.parametrize("seed", [*range(24), 369])
def test_the_plan_is_a_run_and_the_fastest_is_the_shortest(tmp_path, seed):
    compare(tmp_path, seed)
