"""A real Dask scheduler and worker processes, on the loopback address and in a folder without the models."""

import json
import os
import socket
import subprocess
import sys
from time import sleep

import pytest
from distributed import Client

from tests.support.building import ROOT
from tests.support.repositories import (
    NEVER_GROUNDED,
    batch,
    chains,
    fill,
    grounding_below,
    plans,
    start_batch,
    summary,
)

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self.start("dask_scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        while not (text := "".join(path.read_text() for path in folder.glob("scheduler.json"))).endswith("}"):
            assert self.scheduler.poll() is None
            sleep(0.05)
        self.address = json.loads(text)["address"]

    def start(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *LOOPBACK, *arguments]
        environment = {**os.environ, "PYTHONPATH": f"{self.folder}{os.pathsep}{ROOT}"}
        self.processes.append(
            subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]

    def workers(self, count):
        started = [
            self.start("dask_worker", self.address, "--nthreads", "1", "--no-nanny") for _ in range(count)
        ]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return started


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


def test_the_jobs_of_a_killed_worker_run_again_and_the_plans_are_the_same(tmp_path, cluster):
    """The run cannot end before the test ends the grounding, so the kill always comes in the middle."""
    fill(
        tmp_path / "in",
        {
            "m05-endless.lp": NEVER_GROUNDED,
            "resources.xml": '<resources><process instances="2"/></resources>',
            **chains(20),
        },
    )
    workers = cluster.workers(2)
    running = start_batch(tmp_path, "--cluster", cluster.address)
    _, busy = grounding_below(*workers)
    busy.kill()
    again, _ = grounding_below(*(worker for worker in workers if worker is not busy))
    again.kill()
    running.communicate()
    assert (running.returncode, [row["status"] for row in summary(tmp_path).values()].count("optimal")) == (
        1,
        20,
    )
    (tmp_path / "out").rename(tmp_path / "remote")
    assert batch(tmp_path, "--exclude", "*.lp").returncode == 0
    assert plans(tmp_path / "remote") == plans(tmp_path / "out")


def test_a_worker_with_another_version_is_refused(tmp_path, cluster):
    fill(cluster.folder, {"bpmsched/__init__.py": '__version__ = "0.0.1"'})
    fill(tmp_path / "in", chains(1))
    cluster.workers(1)
    done = batch(tmp_path, "--cluster", cluster.address)
    assert (done.returncode, "has bpmsched 0.0.1" in done.stderr) == (2, True)


def test_a_scheduler_that_is_lost_is_a_clear_error(tmp_path, cluster):
    fill(tmp_path / "in", {"a.lp": NEVER_GROUNDED})
    workers = cluster.workers(1)
    running = start_batch(tmp_path, "--cluster", cluster.address)
    grounding_below(*workers)
    assert running.poll() is None
    cluster.scheduler.kill()
    errors = running.communicate()[1]
    assert (running.returncode, "was lost" in errors, "Traceback" in errors) == (2, True, False), errors


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path):
    fill(tmp_path / "in", chains(1))
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        done = batch(tmp_path, "--cluster", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert (done.returncode, "no Dask scheduler" in done.stderr, len(done.stderr.splitlines())) == (
        2,
        True,
        1,
    )
