"""BIMP. The plan starts on Monday 4 January 2027 at 9:00, and counts minutes."""

import pytest

import bpmsched
from bpmsched.exporters.template import resource_template
from tests.support.building import bpmn, load, warnings_of

TEN_MINUTES = 'type="FIXED" mean="600" arg1="NaN" rawMean="10">'


def model(duration=TEN_MINUTES, amount=1, gap=0, more="", days='toWeekDay="FRIDAY"'):
    data = f"""<processSimulationInfo id="i" processInstances="1" startDateTime="2027-01-04T09:00:00.000Z">
        <arrivalRateDistribution type="FIXED" mean="{gap}">
        <timeUnit>hours</timeUnit></arrivalRateDistribution>
        <timetables><timetable id="t" default="true" name="Office"><rules><rule fromWeekDay="MONDAY" {days}
        fromTime="09:00:00.000+00:00" toTime="17:00:00.000+00:00"/></rules></timetable></timetables>
        <resources><resource id="r" name="Clerk" totalAmount="{amount}"/></resources>
        <elements><element elementId="t1"><durationDistribution {duration}</durationDistribution>
        <resourceIds><resourceId>r</resourceId></resourceIds></element></elements>{more}
        </processSimulationInfo>"""
    return bpmn(
        "start > t1 > end", f'<extensionElements>{data}</extensionElements><task id="t1" name="Check"/>'
    )


def test_plain_data_needs_no_warning(tmp_path):
    assert warnings_of(load(tmp_path, model())) == ""


@pytest.mark.parametrize(
    ("duration", "minutes"),
    [
        ('type="EXPONENTIAL" mean="0" arg1="300">', 5),
        ('type="TRIANGULAR" mean="120" arg1="60" arg2="360">', 3),
        ('type="GAMMA" mean="240" arg1="900" arg2="77">', 4),
        ('type="LOGNORMAL" mean="240" arg1="900">', 4),
        (
            """type="HISTOGRAM" mean="0"><histogramDataBins>
            <histogramData probability="0.5"><distribution type="FIXED" mean="1800"/></histogramData>
            <histogramData probability="0.5"><distribution type="UNIFORM" arg1="3600" arg2="7200"/>
            </histogramData></histogramDataBins>""",
            60,
        ),
    ],
)
def test_a_distribution_counts_as_its_mean(tmp_path, duration, minutes):
    problem = load(tmp_path, model(duration))
    activity = problem.processes[0].activities["t1"]
    assert activity.duration == activity.distribution.mean == minutes
    assert warnings_of(problem) == "A distribution counts as its mean: Check."


@pytest.mark.parametrize(("days", "second_day"), [('toWeekDay="FRIDAY"', 1), ("", 7)])
def test_cases_arrive_in_the_default_timetable(tmp_path, days, second_day):
    """They come every 5 hours. The third would come at 19:00, and so waits for the next working day."""
    (process,) = load(tmp_path, model(gap=5 * 3600, days=days), instances=3).processes
    assert process.releases == {2: 300, 3: second_day * 24 * 60}


def test_an_amount_of_0_is_nobody(tmp_path):
    assert bpmsched.solve(load(tmp_path, model(amount=0)), threads=1).status == "infeasible"


def test_what_is_not_used_is_named(tmp_path):
    more = """<variables><variable name="Amount"/></variables>
        <sequenceFlows><sequenceFlow elementId="start_t1">
        <durationDistribution type="FIXED" mean="60"/></sequenceFlow></sequenceFlows>"""
    warnings = warnings_of(load(tmp_path, model('type="ZIPF" mean="3">', more=more)))
    assert "BIMP's variables is not used." in warnings
    assert "durationDistribution is not used: the flow to Check." in warnings
    assert 'Check (the type "ZIPF" is unknown)' in warnings


def test_a_simulation_draws_what_a_plan_rounds(tmp_path):
    """Its mean is 2.5 minutes, also beside the resource file that `init` writes."""
    problem = load(tmp_path, model('type="EXPONENTIAL" mean="0" arg1="150">'), instances=50)
    (tmp_path / "r.xml").write_bytes(resource_template(problem))
    result = bpmsched.simulate(bpmsched.load(tmp_path / "model.xml", resources=tmp_path / "r.xml"), runs=40)
    assert result.work.low < 2.5 < result.work.high < 2.7
    assert result.assumptions == ()


def test_the_resource_file_replaces_a_distribution(tmp_path):
    def kind(settings):
        drawn = model('type="EXPONENTIAL" mean="0" arg1="300">')
        activity = load(tmp_path, drawn, f"<process>{settings}</process>").processes[0].activities["t1"]
        return activity.duration, activity.distribution and activity.distribution.kind

    assert kind('<activity ref="t1"><varies kind="gamma" deviation="1"/></activity>') == (5, "gamma")
    assert kind('<activity ref="t1" duration="7"/>') == (7, None)
