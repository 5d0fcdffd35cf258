"""Runs bpmsched and CP-SAT side by side: `python -m benchmarks.compare FOLDER`."""

import argparse
import csv
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.batch_shops import BatchShop, read_batch_shop, write_batch_shop
from benchmarks.instances import READERS, Project, with_due_dates, write_input
from benchmarks.running import Result, solve_with_ours


def solve(solver: str, project: Project | BatchShop, seconds: float) -> Result:
    if isinstance(project, BatchShop):
        return _solve_batch_shop(solver, project, seconds)
    if solver == "cpsat":
        from benchmarks.peer import solve_with_cpsat

        return solve_with_cpsat(project, seconds)
    with TemporaryDirectory() as folder:
        net, resources = write_input(project, Path(folder))
        return solve_with_ours([net], resources, seconds)


def _solve_batch_shop(solver: str, shop: BatchShop, seconds: float) -> Result:
    """Our plans list no bound on the flow time."""
    if solver == "cpsat":
        from benchmarks.batch_peer import solve_batch_shop

        return solve_batch_shop(shop, seconds)
    with TemporaryDirectory() as folder:
        net, resources = write_batch_shop(shop, Path(folder))
        result = solve_with_ours([net], resources, seconds)
    return result._replace(value=result.value and result.value + shop.weighted_releases, bound=0)


def _gap(result: Result, best: int | None) -> float | None:
    """In percent, and 100 without a plan. None for an instance that has none."""
    if best is None:
        assert result.value is None, "a plan is claimed where there is none"
        return None
    assert (result.bound or 0) <= best, "a bound is claimed above a known plan"
    assert result.value is not None or not result.proved, "a known plan is proved impossible"
    return 100 * ((result.value or 2 * best) / best - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the instances and BEST.tsv")
    parser.add_argument("--only", default="", help="a regular expression for the files to run")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--solver", choices=["ours", "cpsat"], action="append")
    parser.add_argument(
        "--disturbed", action="store_true", help="add a deadline and a break that lie far out"
    )
    parser.add_argument(
        "--tardiness", action="store_true", help="job shops by weighted tardiness, against CP-SAT"
    )
    arguments = parser.parse_args()
    outcomes: dict[tuple[str, str], list[tuple[float | None, Result]]] = defaultdict(list)
    for row in csv.DictReader((arguments.folder / "BEST.tsv").read_text().splitlines(), delimiter="\t"):
        if not re.search(arguments.only, row["file"]) or row["family"] not in (*READERS, "batches"):
            continue
        text = (arguments.folder / row["file"]).read_text()
        if row["family"] == "batches":
            project = read_batch_shop(text)
        else:
            project = replace(READERS[row["family"]](text), is_disturbed=arguments.disturbed)
        best = None if row["best"] == "none" else int(row["best"])
        if arguments.tardiness:
            if row["family"] == "jobshop":
                ours, peer = (
                    solve(solver, with_due_dates(project), arguments.seconds) for solver in ("ours", "cpsat")
                )
                print(
                    f"{row['file']:52} ours {ours} | cpsat {peer} | {ours.value / peer.value - 1:+.1%}",
                    flush=True,
                )
            continue
        line = f"{row['file']:52} best {row['best']:>5}"
        for solver in arguments.solver or ["ours", "cpsat"]:
            result = solve(solver, project, arguments.seconds)
            outcomes[row["family"], solver].append((_gap(result, best), result))
            line += f" | {solver} {result} bound {result.bound:5}"
        print(line, flush=True)
    for (family, solver), results in outcomes.items():
        gap = mean([gap for gap, _ in results if gap is not None] or [0])
        proofs = sum(result.proved for _, result in results)
        print(f"{family:9} {solver:6} mean gap {gap:5.2f}%, {proofs} of {len(results)} proved")


if __name__ == "__main__":
    main()
