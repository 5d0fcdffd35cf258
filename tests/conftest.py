import os
import sys
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pytest

import bpmsched
from tests.support.building import AWKWARD_LABELS, SAMPLES, bpmn, first_plan, load

# Some containers forbid cached bytecode. Each command that a test starts would then compile the package.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


def _folder(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} does not name a folder of other people's files")
    return Path(os.environ[variable])


@pytest.fixture
def corpus():
    return _folder("BPMSCHED_CORPUS")


@pytest.fixture
def benchmark_instances():
    return _folder("BPMSCHED_BENCHMARKS")


@pytest.fixture
def public_logs():
    return _folder("BPMSCHED_LOGS")


@pytest.fixture
def bpmn_js():
    return _folder("BPMSCHED_BPMN_JS")


@pytest.fixture(params=["grid", "difference"])
def time(request):
    """Each representation of time."""
    return request.param


@pytest.fixture(scope="session")
def railway_plan():
    problem = bpmsched.load(SAMPLES / "railway/tests.bpmn", resources=SAMPLES / "railway/resources.xml")
    return bpmsched.solve(problem, time_limit=120, threads=1), problem


@pytest.fixture(scope="session")
def clinic_plan():
    """It has shifts, pauses, costs, and a night in which the clocks change."""
    problem = bpmsched.load(SAMPLES / "clinic/visit.bpmn", resources=SAMPLES / "clinic/resources.xml")
    return first_plan(problem), problem


@pytest.fixture(scope="session")
def awkward_plan(tmp_path_factory):
    """Each of the awkward labels names a task, and the resource that does it."""
    tasks = "".join(f'<task id="T{n}" name={quoteattr(label)}/>' for n, label in enumerate(AWKWARD_LABELS))
    resources = '<time unit="hour" start="2027-01-04T08:00"/>' + "".join(
        f'<resource id={quoteattr(label)}/><process><activity ref="T{n}" duration="2"><needs '
        f"set={quoteattr(label)}/></activity></process>"
        for n, label in enumerate(AWKWARD_LABELS)
    )
    chain = " > ".join(f"T{n}" for n in range(len(AWKWARD_LABELS)))
    problem = load(tmp_path_factory.mktemp("awkward"), bpmn(chain, tasks), resources)
    return bpmsched.solve(problem, threads=1), problem
