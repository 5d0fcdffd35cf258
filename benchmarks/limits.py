"""The time and memory that it takes to refuse what is past a limit: `python -m benchmarks.limits`."""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

from benchmarks.running import COMMAND
from tests.support.excesses import EXCESSES


def main(folder: Path) -> None:
    for name, (model, resources, _) in EXCESSES.items():
        (folder / "model").write_text(model())
        (folder / "resources").write_text(f"<resources>{resources or ''}</resources>")
        started = monotonic()
        process = subprocess.Popen(
            [*COMMAND, "solve", "model", "-r", "resources"], cwd=folder, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        print(
            f"{name}: exit {os.waitstatus_to_exitcode(status)}, "
            f"{monotonic() - started:.1f} s, {usage.ru_maxrss >> 10} MB"
        )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
