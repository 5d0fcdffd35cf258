"""What is learnt of times and people, before any calibration."""

import pytest

import bpmsched
from bpmsched.exporters.template import resource_template
from bpmsched.loading.reading import read_problem
from bpmsched.mining.events import read_events
from bpmsched.mining.history import History, Tuning
from bpmsched.mining.work import traces_of
from bpmsched.model.options import Options
from tests.support.building import bpmn, first_plan
from tests.support.logs import DAY, Job, Row, in_office_hours, log_text, played, weekdays


@pytest.fixture
def learn(tmp_path):
    def problem(rows, flow, instances=1, has_starts=True):
        log, model, resources = (tmp_path / name for name in ("log.csv", "m.bpmn", "r.xml"))
        log.write_text(log_text(rows, has_starts))
        model.write_text(bpmn(flow))
        history = History(traces_of(read_events(log, []), []), bpmsched.load(model), "log", [])
        settings = history.settings(Tuning())
        resources.write_bytes(resource_template(read_problem([model], settings, Options()), settings))
        return bpmsched.load(model, resources=resources, instances=instances)

    return problem


def lags(problem):
    return {(lag.first, lag.second): lag.at_least for lag in problem.processes[0].rules}


def caps(problem):
    return {cap.set.id: (cap.work, cap.per) for cap in problem.rules}


def test_a_duration_is_the_mean_with_its_spread(learn):
    """Seven in ten take 10 minutes and three take 400: 127 on average, with a deviation of 179."""
    rows = [Row(n, "A", t, t + (10 if n % 10 < 7 else 400), "ann") for n, t in enumerate(weekdays(30))]
    activity = learn(rows, "A").processes[0].activities["A"]
    assert (activity.duration, activity.distribution.kind) == (127, "lognormal")
    # The median of a lognormal is its mean over the root of 1 + (179 / 127)².
    assert activity.distribution.quantile(0.5) == pytest.approx(73.6, abs=0.2)


def test_somebody_seen_twice_is_no_fast_full_timer(learn):
    """All take the mean of 57 minutes, and temp gets one such piece a week."""
    rows = [Row(n, "A", t, t + 60, "ann") for n, t in enumerate(weekdays(40))]
    rows += [Row(f"t{n}", "A", t, t + 5, "temp") for n, t in enumerate(weekdays(2))]
    problem = learn(rows, "A", instances=10)
    assert (problem.processes[0].activities["A"].paces, caps(problem)) == ({}, {"temp": (58, "week")})
    assert {entry.end - entry.start for entry in first_plan(problem).activities} == {57}


def test_chance_gives_nobody_a_pace_of_their_own(learn):
    rows = played(lambda _: [Job("A", ["ann", "bob", "cy"], 20)], cases=120, gap=30)
    assert learn(rows, "A").processes[0].activities["A"].paces == {}


def test_two_hours_spread_over_the_day_are_a_cap(learn):
    """A quarter is added to the mean, so that queues can shrink."""
    rows = [Row(f"{t}-{h}", "A", t + h * 60, t + h * 60 + 60, "ann") for t in weekdays(20) for h in (0, 7)]
    assert caps(learn(rows, "A")) == {"ann": (150, "day")}


def test_two_who_follow_each_other_add_up_to_little_more_than_one(learn):
    """Each works 4 hours a day for half of the log: 2 on average, and a quarter more."""
    days = enumerate(weekdays(40))
    rows = [
        Row(f"{n}-{h}", "A", t + h * 60, t + h * 60 + 60, "ann" if n < 20 else "bob")
        for n, t in days
        for h in (0, 2, 5, 7)
    ]
    assert caps(learn(rows, "A")) == {"ann": (150, "day"), "bob": (150, "day")}


def test_whoever_does_three_things_at_once_counts_as_three(learn):
    rows = [Row(f"{t}-{n}", "A", t, t + 240, "oven") for t in weekdays(10) for n in range(3)]
    problem = learn(rows, "A")
    assert (len(problem.resources), problem.processes[0].activities["A"].duration) == (3, 240)


def test_a_wait_beside_idle_staff_is_a_lag(learn):
    rows = [Row(t, "A", t, t + 30, "ann") for t in weekdays(20)]
    rows += [Row(t, "B", t + 7 * DAY, t + 7 * DAY + 30, "bob") for t in weekdays(20)]
    assert lags(learn(rows, "A > B")) == {("A", "B"): 7 * DAY - 30}


def test_a_queue_and_a_night_are_no_lag(learn):
    """Four cases are opened each evening, and bob does them one after the other in the morning."""
    rows = []
    for day in range(15):
        for n in range(4):
            opened, done = in_office_hours(480 * day + 420 + n), in_office_hours(480 * (day + 1) + 60 * n)
            rows += [Row(opened, "A", opened, opened + 1, "ann"), Row(opened, "B", done, done + 60, "bob")]
    assert lags(learn(rows, "A > B")) == {}


def test_a_lag_holds_in_each_round_of_a_loop(learn):
    """It names no first activity, since both A and B come before B."""
    rows = [Row(t, name, t + 60 * n, t + 60 * n + 10) for t in weekdays(10) for n, name in enumerate("ABBB")]
    assert lags(learn(rows, "A > xor1 > B > xor2 > end; xor2 > xor1")) == {(None, "B"): 50}


def test_work_in_either_order_gets_one_lag_that_can_hold(learn):
    rows = [
        Row(t, name, t + 120 * n, t + 120 * n + 20)
        for day, t in enumerate(weekdays(10))
        for n, name in enumerate("AB" if day % 2 else "BA")
    ]
    problem = learn(rows, "and1 > A > and2; and1 > B > and2")
    [entry, other] = first_plan(problem).activities
    assert (list(lags(problem).values()), abs(entry.start - other.start)) == ([100], 120)


def test_cases_arrive_at_random_within_their_hours(learn):
    rows = played(lambda _: [Job("A", [], 15)], cases=400, gap=30)
    [rate] = learn(rows, "A").processes[0].arrivals
    assert (rate.gap.kind, float(rate.gap.mean)) == ("exponential", pytest.approx(30, rel=0.1))
    assert rate.calendar.shifts == tuple((day, 9 * 3600, 17 * 3600) for day in range(5))


def test_long_gaps_between_completions_are_mostly_waiting(learn):
    """Nine gaps of 20 minutes, and one of five hours that counts as 80: 26 on average."""
    rows = [Row(t, "A", t, t) for t in weekdays(10)]
    rows += [Row(t, "B", t, t + (20 if n else 300)) for n, t in enumerate(weekdays(10))]
    assert learn(rows, "A > B", has_starts=False).processes[0].activities["B"].duration == 26
