"""The wheel, in a new environment outside the checkout."""

import os
import pty
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.support.building import ROOT, SAMPLES, run

RAILWAY = ["samples/railway/tests.pnml", "-r", "samples/railway/resources.xml", "--time-limit", "120"]
INSTALL = [sys.executable, "-m", "pip", "--python", "new/bin/python", "install", "--no-compile"]


@pytest.fixture
def call(tmp_path):
    """Runs a command beside a new environment, and gives all that it printed."""
    if not os.environ.get("BPMSCHED_INSTALL"):
        pytest.skip("BPMSCHED_INSTALL is not set, and installing takes the network and a minute")
    venv.create(tmp_path / "new")

    def call(*command, **variables):
        environment = os.environ | {"BPMSCHED_UNCOMPILED": ""} | variables
        return subprocess.check_output(
            command, cwd=tmp_path, env=environment, stderr=subprocess.STDOUT, text=True
        )

    return call


def test_the_wheel_is_compiled_and_plans_the_railway(tmp_path, call):
    # This builds the wheel from the sdist, so it tries both. Optimising would take most of the test's time.
    call(sys.executable, "-m", "build", "--outdir", "dist", ROOT, CFLAGS="-O0")
    call(*INSTALL, *tmp_path.glob("dist/*.whl"))
    call("new/bin/bpmsched", "samples")
    outputs = [f"--output=plan.{suffix}" for suffix in ("html", "xlsx", "pdf")]
    printed = call("new/bin/bpmsched", "solve", *RAILWAY, *outputs)
    assert "makespan 61, proved optimal" in printed
    assert "C compiler" not in printed
    assert "1 model: 1 optimal" in call(
        "new/bin/python", "-m", "bpmsched", "batch", "samples/first", "--out", "plans", "--instances", "1"
    )
    assert list(tmp_path.glob("new/lib/*/site-packages/bpmsched/py.typed"))


def test_without_a_compiler_it_installs_and_plans_with_one_warning(call):
    call(*INSTALL, "--no-deps", ROOT, CC="no-such-compiler")
    # The libraries are borrowed, which spares a second download.
    libraries = {"PYTHONPATH": sysconfig.get_path("purelib")}
    call("new/bin/bpmsched", "samples", **libraries)
    printed = call("new/bin/bpmsched", "solve", *RAILWAY, **libraries)
    assert "makespan 61, proved optimal" in printed
    assert printed.count("without a C compiler") == 1


def test_samples_never_replace_your_work(tmp_path):
    assert [run("samples", cwd=tmp_path).returncode for _ in "ab"] == [0, 0]
    (tmp_path / "samples/first/resources.xml").write_text("mine")
    assert (
        run("samples", cwd=tmp_path).returncode,
        (tmp_path / "samples/first/resources.xml").read_text(),
    ) == (2, "mine")


def test_the_shell_completes_commands():
    asking = {"_BPMSCHED_COMPLETE": "complete_bash", "COMP_WORDS": "bpmsched ex", "COMP_CWORD": "1"}
    assert run(env=os.environ | asking).stdout.split() == ["export"]


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_no_color_is_kept_on_a_terminal(no_color, coloured):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "bpmsched", "solve", SAMPLES / "absent.bpmn"]
    subprocess.run(command, stderr=theirs, env=os.environ | {"NO_COLOR": no_color, "TERM": "xterm"})
    assert (b"\x1b[" in os.read(ours, 1000)) == coloured
