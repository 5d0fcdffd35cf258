"""Times `--help` and the railway scenario: `python -m benchmarks.startup`."""

from pathlib import Path
from statistics import median

from benchmarks.running import timed

RAILWAY = Path(__file__).parent.parent / "samples" / "railway"

if __name__ == "__main__":
    for command in (["--help"], ["solve", RAILWAY / "tests.pnml", "-r", RAILWAY / "resources.xml"]):
        print(f"{command[0]}: {median(timed(*command) for _ in range(5)):.2f} s")
