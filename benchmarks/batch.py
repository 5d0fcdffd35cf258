"""Measures the batch: `python -m benchmarks.batch [CORPUS]`. With a corpus, only that is planned."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

import psutil

from benchmarks.running import COMMAND
from bpmsched.batch.jobs import Means, Recipe
from bpmsched.batch.local import local_runner
from bpmsched.batch.running import Batch, run_batch
from bpmsched.model.limits import usable_cores
from bpmsched.shipped import shipped_folder


def corpus(folder: Path, out: Path) -> None:
    started, batch = (
        monotonic(),
        Batch(folder, out, Recipe((".csv", ".html"), time_limit=2), Means(1, 2048, 19)),
    )
    tally = run_batch(batch, local_runner(usable_cores()), lambda tally, row: None)
    print(f"{dict(tally.statuses)} in {monotonic() - started:.1f} s")
    print("in the workers:", ", ".join(f"{stage} {seconds:.1f} s" for stage, seconds in tally.stages.items()))


def repository(folder: Path, count: int) -> Path:
    """Copies of the first sample, each with a duration of its own, 100 to a folder."""
    sample = shipped_folder("samples") / "first"
    model = (sample / "order.bpmn").read_text(encoding="utf-8")
    for number in range(count):
        path = folder / f"{number // 100}/order-{number}.bpmn"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(model.replace(" min]", f"{number % 10} min]", 1), encoding="utf-8")
    (folder / "resources.xml").write_bytes((sample / "resources.xml").read_bytes())
    return folder


def measure(title: str, count: int, *arguments: object) -> None:
    started, own, total = monotonic(), 0, 0
    command = [*COMMAND, "batch", *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.returncode is None:
        try:
            sizes = [each.memory_info().rss for each in (process, *process.children(recursive=True))]
            own, total = max(own, sizes[0]), max(total, sum(sizes))
        except psutil.Error:
            pass
        with suppress(psutil.TimeoutExpired):
            process.wait(0.25)
    seconds = monotonic() - started
    assert process.returncode == 0
    print(
        f"{title}: {seconds:.1f} s, {count / seconds:.0f} a second, {own >> 20} "
        f"MB, with workers {total >> 20} MB"
    )


def main(scratch: Path) -> None:
    small, large = repository(scratch / "small", 1000), repository(scratch / "large", 10_000)
    for turn, jobs in enumerate((1, 2) * 3):
        measure(f"1,000 models, {jobs} jobs", 1000, small, "--out", scratch / f"out-{turn}", "--jobs", jobs)
    for title in ("10,000 models, 2 jobs", "the same again"):
        measure(title, 10_000, large, "--out", scratch / "out", "--jobs", 2)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        corpus(Path(sys.argv[1]), Path(name)) if sys.argv[1:] else main(Path(name))
