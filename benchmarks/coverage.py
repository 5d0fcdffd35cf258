"""The share of drawn tasks that each mode for choices plans: `python -m benchmarks.coverage FOLDER`."""

import sys
from pathlib import Path
from statistics import mean

import bpmsched


def counts(path: Path, branches: str | None) -> tuple[int, int]:
    """How many tasks of the diagram are planned, and how many it has."""
    problem = bpmsched.load(path, branches=branches)
    plan = bpmsched.solve(problem, time_limit=2, threads=1)
    planned = {(entry.process, entry.activity) for entry in plan.activities}
    return len(planned), sum(len(process.activities) for process in problem.processes)


def main(folder: Path) -> None:
    paths = sorted(path for path in folder.rglob("*") if path.suffix in (".bpmn", ".bpmn2", ".xml"))
    print("| Choices | Diagrams | Share of all tasks | Mean share | Diagrams below half |")
    print("|---|---|---|---|---|")
    for branches in ("fastest", None, "longest"):
        found = []
        for path in paths:
            try:
                planned, drawn = counts(path, branches)
            except bpmsched.InputError:
                continue
            if drawn:
                found.append((planned, drawn))
        shares = [planned / drawn for planned, drawn in found]
        overall = sum(planned for planned, _ in found) / sum(drawn for _, drawn in found)
        below = sum(share < 0.5 for share in shares)
        print(f"| {branches or 'default'} | {len(found)} | {overall:.1%} | {mean(shares):.1%} | {below} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
