"""Random models with many tangled loops, as miners find them: `python -m tests.support.tangles 0 200`."""

import random
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from time import process_time

import bpmsched
from tests.support.building import bpmn, load, pnml

SHAPES = ("dense", "near", "hubs", "parallel", "inclusive")


def _arcs(shuffle, shape, size):
    """Between numbered stations. A chain through all of them makes sure that a run completes."""
    arcs = set(pairwise(range(size + 1)))
    hubs = shuffle.sample(range(size), 4)
    for origin in range(size):
        for _ in range(shuffle.randint(1, 10 if shape == "dense" else 5)):
            if shape == "near":
                target = min(size, max(0, origin + shuffle.randint(-8, 8)))
            else:
                target = shuffle.randint(0, size)
            arcs.add((shuffle.choice(hubs) if shape == "hubs" and shuffle.random() < 0.5 else origin, target))
    return sorted(arcs)


def diagram(seed, shape, size):
    shuffle = random.Random(seed)
    chains = ["start > xor0", f"xor{2 * size} > end"]
    for station in range(size):
        entry, task, way_out = (
            f"xor{2 * station}",
            f"T{station}:{shuffle.randint(1, 9)}",
            f"xor{2 * station + 1}",
        )
        if shape in ("parallel", "inclusive") and station % 3 == 0:
            kind = "and" if shape == "parallel" else "or"
            split, join = f"{kind}{2 * station}", f"{kind}{2 * station + 1}"
            chains += [f"{entry} > {split} > {task} > {join} > {way_out}", f"{split} > U{station}:2 > {join}"]
        else:
            chains.append(f"{entry} > {task} > {way_out}")
    chains += [f"xor{2 * origin + 1} > xor{2 * target}" for origin, target in _arcs(shuffle, shape, size)]
    return bpmn("; ".join(chains))


def net(seed, shape, size):
    """In the parallel shapes, two tangles run side by side."""
    shuffle = random.Random(seed)
    sides = "ab" if shape in ("parallel", "inclusive") else "a"
    size //= len(sides)
    chains = ["i > TauStart", "TauEnd > o"]
    for side in sides:
        chains += [f"TauStart > {side}in0", f"{side}in{size} > TauEnd"]
        chains += [f"{side}in{n} > T{side}{n}:{shuffle.randint(1, 9)} > {side}out{n}" for n in range(size)]
        chains += [f"{side}out{a} > Tau{side}{a}x{b} > {side}in{b}" for a, b in _arcs(shuffle, shape, size)]
    return pnml("; ".join(chains))


def main(first, last):
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, last):
            shuffle = random.Random(seed)
            build, shape = shuffle.choice([diagram, net]), shuffle.choice(SHAPES)
            size, branches = shuffle.choice([12, 24, 40, 70]), shuffle.choice([None, "longest"])
            started = process_time()
            problem = load(Path(folder), build(seed, shape, size), branches=branches)
            plan = bpmsched.solve(problem, threads=1)
            assert plan.activities, seed
            found = f"{plan.status}, {len(plan.activities)} activities, {process_time() - started:.1f} s"
            print(seed, build.__name__, shape, size, branches, found, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
