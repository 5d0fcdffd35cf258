"""The simulation against the formulas of queueing theory."""

from dataclasses import replace
from math import factorial

import pytest

from bpmsched.model.distributions import exponential
from bpmsched.model.problem import ArrivalRate
from bpmsched.simulation import running, simulated
from tests.support.building import bpmn, load


def queue(folder, servers, gap, service, varies, cases=2000):
    resources = f"""<resource id="clerk" count="{servers}"/>
    <process instances="{cases}" every="{gap}">
    <activity ref="Serve"><needs set="clerk"/></activity></process>"""
    problem = load(folder, bpmn(f"start > Serve:{service} > end"), resources)
    [process] = problem.processes
    serve = replace(process.activities["Serve"], distribution=exponential(service) if varies else None)
    process = replace(process, arrivals=(ArrivalRate(exponential(gap)),), activities={"Serve": serve})
    return replace(problem, processes=(process,))


def erlang_wait(servers, gap, service):
    offered = service / gap
    queued = offered**servers / factorial(servers) * servers / (servers - offered)
    chance = queued / (queued + sum(offered**busy / factorial(busy) for busy in range(servers)))
    return chance * service / (servers - offered)


@pytest.mark.parametrize(("servers", "gap", "service"), [(1, 10, 6), (3, 10, 20), (8, 2, 11)])
def test_m_m_c(tmp_path, servers, gap, service):
    result = simulated(queue(tmp_path, servers, gap, service, varies=True), runs=60, threads=1)
    assert result.flowtime.low < service + erlang_wait(servers, gap, service) < result.flowtime.high
    assert result.flowtime.high < 1.03 * result.flowtime.mean
    assert result.sets[0].load.mean == pytest.approx(service / gap / servers, rel=0.02)


def test_m_m_1_has_exponential_flow_times(tmp_path):
    """With a mean of 6 / (1 - 0.6) = 15, they reach 15 ln 2 in half of the cases and 15 ln 10 in a tenth."""
    flowtime = simulated(queue(tmp_path, 1, 10, 6, varies=True), runs=60, threads=1).flowtime
    assert (flowtime.p50, flowtime.p90) == pytest.approx((10.4, 34.5), rel=0.03)


def test_m_d_1(tmp_path):
    """By Pollaczek and Khinchine the wait is 0.7 * 7 / (2 * 0.3), which is half that of M/M/1."""
    result = simulated(queue(tmp_path, 1, 10, 7, varies=False), runs=60, threads=1)
    assert result.sets[0].waiting.low < 0.7 * 7 / 0.6 < result.sets[0].waiting.high
    assert (result.work.low, result.work.high) == (7, 7)


def test_a_seed_gives_one_result_on_any_number_of_cores(tmp_path, monkeypatch):
    """The first process is made to wait for its workers, so that they do get runs."""
    problem = queue(tmp_path, 2, 10, 15, varies=True, cases=50)
    alone = simulated(problem, runs=70, threads=1)
    assert simulated(problem, runs=70, threads=1, seed=1) != alone
    exchange = running._Workers.exchange
    monkeypatch.setattr(running, "_SECONDS_TO_START_A_WORKER", 0)
    monkeypatch.setattr(
        running._Workers,
        "exchange",
        lambda self, waiting, blocks: exchange(self, waiting, blocks or len(waiting) > 5),
    )
    assert simulated(problem, runs=70, threads=3) == alone
