"""`<varies>` and random arrivals, from each form of the resource file to the draws."""

from statistics import fmean, pstdev

import pytest

import bpmsched
from bpmsched.model.messages import InputError
from bpmsched.simulation import simulated
from tests.support.building import bpmn, load

OFFICE = """<time unit="minute" start="2027-01-04T00:00"/>
<calendar id="office"><work days="Mon-Fri" from="09:00" to="17:00"/></calendar>"""


def visit(folder, inside, duration='duration="40"', around="", process=""):
    activity = f'<activity ref="Visit" {duration}>{inside}</activity>'
    return load(folder, bpmn("start > Visit > end"), f"{around}<process {process}>{activity}</process>")


def moments(distribution):
    draws = [distribution.quantile((nth + 0.5) / 1000) for nth in range(1000)]
    return fmean(draws), pstdev(draws)


@pytest.mark.parametrize(
    ("varies", "deviation"),
    [
        ('kind="exponential"', 40),
        ('kind="lognormal" deviation="10"', 10),
        ('kind="normal" deviation="10"', 10),
        ('kind="gamma" deviation="10"', 10),
        ('kind="uniform" min="10" max="70"', 60 / 12**0.5),
        # The mode is 3 * 40 - 20 - 70 = 30.
        ('kind="triangular" min="20" max="70"', ((400 + 900 + 4900 - 600 - 1400 - 2100) / 18) ** 0.5),
    ],
)
def test_the_duration_stays_the_mean(tmp_path, varies, deviation):
    activity = visit(tmp_path, f"<varies {varies}/>").processes[0].activities["Visit"]
    assert activity.duration == 40
    assert moments(activity.distribution) == pytest.approx((40, deviation), rel=0.01)


def test_a_wide_normal_keeps_its_mean_without_negative_draws(tmp_path):
    problem = visit(tmp_path, '<varies kind="normal" deviation="40"/>')
    distribution = problem.processes[0].activities["Visit"].distribution
    assert distribution.quantile(0) >= 0
    assert moments(distribution)[0] == pytest.approx(40, rel=0.01)
    assert "cut off at 0" in problem.assumptions[0].text


def test_bounds_alone_give_the_duration(tmp_path):
    problem = visit(tmp_path, '<varies kind="triangular" min="30 min" max="1h"/>', duration="")
    assert problem.processes[0].activities["Visit"].duration == 45


@pytest.mark.parametrize(
    ("varies", "message"),
    [
        ('kind="gamma"', "needs a deviation"),
        ('kind="uniform" min="10"', "needs a max"),
        ('kind="exponential" deviation="5"', "has no deviation"),
        ('kind="normal" deviation="5" max="90"', "has no max"),
        ('kind="uniform" min="70" max="10"', "min above its max"),
        ('kind="uniform" min="10" max="50"', "its mean is 30 units, but it is given as 40"),
        ('kind="triangular" min="30" max="90"', "between 50 units and 70 units"),
        ('kind="lognormall" deviation="5"', 'Did you mean "lognormal"'),
    ],
)
def test_what_cannot_vary_so_is_refused_in_its_line(tmp_path, varies, message):
    with pytest.raises(InputError, match=rf"xml:\d+: .*{message}"):
        visit(tmp_path, f"<varies {varies}/>")


def test_resources_and_options_vary_around_their_own_means(tmp_path):
    inside = """<needs set="ann"/><duration resource="ann" value="80"/><option id="quick" duration="20"/>
    <varies kind="gamma" deviation="10"/>"""
    activity = visit(tmp_path, inside, around='<resource id="ann"/>').processes[0].activities["Visit"]
    assert moments(activity.overrides[0].distribution) == pytest.approx((80, 20), rel=0.01)
    assert moments(activity.with_option("quick").distribution) == pytest.approx((20, 5), rel=0.01)


def test_a_case_varies_around_its_own_duration():
    """The deviation of 0.25 is that at the cases' mean of 2.5."""
    model = (
        bpmsched.Builder().activity("Visit").add("varies", activity="Visit", kind="normal", deviation=0.25)
    )
    problem = bpmsched.load(model, cases=[{"case": "a", "Visit": 2}, {"case": "b", "Visit": 3}])
    result = simulated(problem, runs=200, threads=1)
    assert [case.flowtime for case in result.cases] == pytest.approx([2, 3], rel=0.03)
    assert result.flowtime.percentiles[92] == pytest.approx(3.3, abs=0.07)


def test_arrivals_count_only_the_hours_of_their_calendar(tmp_path):
    """Five hours after Monday 14:00 it is Tuesday 11:00."""
    problem = visit(tmp_path, "", around=OFFICE, process='instances="4" every="5h" calendar="office"')
    assert list(problem.processes[0].releases.values()) == [9 * 60, 14 * 60, 35 * 60, 40 * 60]


def test_exponential_arrivals_keep_their_rate_in_working_time(tmp_path):
    """The 21st case comes after 20 working hours on average, which is on Wednesday at 13:00."""
    process = 'instances="21" every="1h" arrivals="exponential" calendar="office"'
    result = simulated(visit(tmp_path, "", around=OFFICE, process=process), runs=100, threads=1)
    assert result.is_random
    assert result.cases[-1].release / 60 == pytest.approx(48 + 13, abs=4)


def test_arrivals_need_their_mean(tmp_path):
    with pytest.raises(InputError, match='Give that in "every"'):
        visit(tmp_path, "", process='arrivals="exponential"')
