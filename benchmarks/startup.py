"""Times `--help` and the railway scenario: `python -m benchmarks.startup`."""

from statistics import median

from benchmarks.running import timed
from bpmsched.shipped import shipped_folder

RAILWAY = shipped_folder("samples") / "railway"

if __name__ == "__main__":
    for command in (["--help"], ["solve", RAILWAY / "tests.pnml", "-r", RAILWAY / "resources.xml"]):
        print(f"{command[0]}: {median(timed(*command) for _ in range(5)):.2f} s")
