import os
from pathlib import Path

import pytest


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


@pytest.fixture(params=["grid", "difference"])
def time(request):
    """Each representation of time."""
    return request.param
