import os
import subprocess
import sys

import pytest

from tests.support.building import SAMPLES

SOLVE = ("solve", SAMPLES / "first/order.bpmn", "-o", "p.csv")


def exit_code(arguments, folder, **streams):
    command = [sys.executable, "-m", "bpmsched", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, check=False, **streams).returncode


@pytest.mark.parametrize(("arguments", "code"), [(SOLVE, 0), (["--help"], 0), (["solve", "missing.bpmn"], 2)])
def test_a_closed_pipe_changes_no_exit_code(tmp_path, arguments, code):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        assert exit_code(arguments, tmp_path, stdout=pipe, stderr=pipe) == code
    assert (tmp_path / "p.csv").exists() == (arguments is SOLVE)


def test_there_need_be_no_streams_at_all(tmp_path):
    assert exit_code(SOLVE, tmp_path, preexec_fn=lambda: os.closerange(1, 3)) == 0
    assert "process,instance" in (tmp_path / "p.csv").read_text().splitlines()[0]
