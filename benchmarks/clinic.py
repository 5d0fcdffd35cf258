"""The first plan of the clinic sample: `python -m benchmarks.clinic`."""

import resource
import subprocess
from time import monotonic

from benchmarks.running import COMMAND
from bpmsched.shipped import shipped_folder

CLINIC = shipped_folder("samples") / "clinic"

if __name__ == "__main__":
    inputs = [str(CLINIC / "visit.bpmn"), "-r", str(CLINIC / "resources.xml")]
    started = monotonic()
    done = subprocess.run(
        [*COMMAND, "solve", *inputs, "--time-limit", "1"],
        capture_output=True,
        text=True,
        check=True,
    )
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(
        f"{done.stdout.splitlines()[-1]}\n{monotonic() - started:.2f} s, largest process {megabytes:.0f} MB"
    )
