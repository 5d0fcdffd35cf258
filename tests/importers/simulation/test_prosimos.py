"""Prosimos. The plan starts on a Monday at midnight, and counts minutes."""

import json
from collections import Counter

import pytest
from scipy import stats

import bpmsched
from tests.support.building import bpmn, warnings_of

DAY = 24 * 60


def period(day="MONDAY", begin="09:00:00", end="17:00:00", **more):
    return {"from": day, "to": day, "beginTime": begin, "endTime": end, **more}


def distribution(name, *values):
    return {"distribution_name": name, "distribution_params": [{"value": value} for value in values]}


@pytest.fixture
def read(tmp_path):
    def read(duration=None, periods=None, chain="start > t1", nodes="", instances=1, **more):
        clerk = {"id": "r", "name": "Ann", "amount": "1", "calendar": "c", "assigned_tasks": ["t1"]}
        own = {"resource_id": "r", **(duration or distribution("fix", 600))}
        data = {
            # Simod lists a resource once for each of its tasks.
            "resource_profiles": [{"id": key, "resource_list": [clerk]} for key in "pq"],
            "resource_calendars": [{"id": "c", "time_periods": [period()] if periods is None else periods}],
            "task_resource_distribution": [{"task_id": "t1", "resources": [own]}],
        }
        (tmp_path / "p.json").write_text(json.dumps(data | more))
        (tmp_path / "m.bpmn").write_text(bpmn(chain, f'<task id="t1" name="Check"/>{nodes}'))
        return bpmsched.load(tmp_path / "m.bpmn", resources=tmp_path / "p.json", instances=instances)

    return read


def first_start(problem):
    return min(entry.start for entry in bpmsched.solve(problem, threads=1).activities)


@pytest.mark.parametrize(
    ("duration", "reference", "low", "high"),
    [
        (distribution("expon", 900, 300, 1200), stats.expon(300, 600), 300, 1200),
        (distribution("norm", 600, 900, 0, 9000), stats.norm(600, 900), 0, 9000),
        (distribution("gamma", 600, 180_000, 60, 900), stats.gamma(2, scale=300), 60, 900),
        (distribution("uniform", 60, 180), stats.uniform(60, 120), 60, 180),
        ({"distribution_name": "uniform", "distribution_params": [60, 180]}, stats.uniform(60, 180), 60, 240),
        (distribution("lognorm", 0.8, 290, 310, 300, 1000), stats.lognorm(0.8, 290, 310), 300, 1000),
        (distribution("triang", 0.2, 60, 600, 0, 500), stats.triang(0.2, 60, 600), 60, 500),
        (distribution("exponnorm", 4.5, 1030, 68, 980, 2000), stats.exponnorm(4.5, 1030, 68), 980, 2000),
    ],
)
def test_a_mean_is_that_of_the_values_within_the_bounds(read, duration, reference, low, high):
    problem = read(duration)
    kept = problem.processes[0].activities["t1"].overrides[0].distribution
    assert float(kept.mean) * 60 == pytest.approx(reference.expect(lb=low, ub=high, conditional=True))
    assert kept.quantile(0.5) * 60 == pytest.approx(
        reference.ppf((reference.cdf(low) + reference.cdf(high)) / 2)
    )
    assert "A distribution counts as its mean: Check." in warnings_of(problem)


def test_an_hour_may_have_one_digit(read):
    assert first_start(read(periods=[period("TUESDAY", "9:00:00.000")])) == DAY + 540


def test_a_calendar_without_periods_has_no_working_time(read):
    problem = read(periods=[])
    assert bpmsched.solve(problem, threads=1).status == "infeasible"
    assert "so it does no work: Ann." in warnings_of(problem)


def test_nobody_works_in_a_fuzzy_period_of_probability_0(read):
    periods = [period(begin="02:00:00", end="03:00:00", probability=0), period(probability=0.8)]
    periods.append(period(begin="04:00:00", end="05:00:00"))
    problem = read(periods=periods, model_type="FUZZY")
    assert first_start(problem) == 540
    assert "with some probability" in warnings_of(problem)


def test_a_path_without_a_value_gets_the_rest(read):
    paths = [{"path_id": "xor_t1", "value": "0.3"}, {"path_id": "xor_B", "condition_id": "big"}]
    gateways = [{"gateway_id": "xor", "probabilities": paths}]
    problem = read(chain="xor > t1; xor > B", instances=10, gateway_branching_probabilities=gateways)
    assert Counter(entry.name for entry in bpmsched.solve(problem, threads=1).activities) == {
        "Check": 3,
        "B": 7,
    }
    assert "condition_id is not used: xor." in warnings_of(problem)


def test_cases_arrive_by_a_histogram_in_their_calendar(read):
    """The mean gap is 0.75 * 20 + 0.25 * 100 = 40 minutes, and cases arrive on Mondays from 9:00 to 10:00."""
    histogram = {"cdf": [0.75, 1], "bin_midpoints": [1200, 6000]}
    (process,) = read(
        instances=3,
        arrival_time_distribution={"distribution_name": "histogram_sampling", "histogram_data": histogram},
        arrival_time_calendar=[period(end="10:00:00")],
    ).processes
    assert process.releases == {1: 540, 2: 580, 3: 7 * DAY + 540}
    assert process.arrivals[0].gap.quantile(0.9) == pytest.approx(100)


def test_a_message_event_waits(read):
    event = '<intermediateCatchEvent id="reply"><messageEventDefinition/></intermediateCatchEvent>'
    waits = [{"event_id": "reply", **distribution("fix", 10 * 3600)}]
    assert first_start(read(chain="start > reply > t1", nodes=event, event_distribution=waits)) == 600


def test_what_is_not_used_is_named(read):
    more = {
        "batch_processing": [{"task_id": "t1"}],
        "prioritisation_rules": [{"a": 1}],
        "case_attributes": [],
    }
    warnings = warnings_of(read(distribution("cauchy", 1), **more))
    assert "batch_processing is not used: Check." in warnings
    assert "prioritisation_rules is not used." in warnings
    assert 'Check ("cauchy" with 1 parameters is unknown)' in warnings
    assert "case_attributes" not in warnings


def test_other_json_is_refused(read):
    with pytest.raises(bpmsched.InputError, match='"resource_profiles" is missing or wrong'):
        read(resource_profiles=3)
