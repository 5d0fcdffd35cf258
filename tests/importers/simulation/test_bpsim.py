"""BPSim. The plan starts on Monday 4 January 2027 at midnight, and counts minutes."""

from collections import Counter

import pytest
from lxml import etree

import bpmsched
from bpmsched.model.digest import digest_of
from bpmsched.model.time_off import time_off
from tests.support.building import definitions, flow, load, warnings_of

DAY = 24 * 60
START = '<Start><DateTimeParameter value="2027-01-04T00:00:00"/></Start>'
GROUPS = {
    "Control": "Probability Condition InterTriggerTimer TriggerCount",
    "Cost": "FixedCost UnitCost",
    "Resource": "Selection Availability Quantity Role",
    "Priority": "Interruptible Priority",
    "Time": """TransferTime QueueTime WaitTime SetUpTime ProcessingTime ValidationTime ReworkTime LagTime
        Duration ElapsedTime""",
}


def value(text, **attributes):
    return etree.tostring(etree.Element("StringParameter", value=str(text), **attributes), encoding=str)


def given(key, **parameters):
    """A value is XML, or else a constant."""
    parts = []
    for name, own in parameters.items():
        group = next(group for group, names in GROUPS.items() if name in names.split())
        inner = own if str(own).startswith("<") else value(own)
        parts.append(f"<{group}Parameters><{name}>{inner}</{name}></{group}Parameters>")
    return f'<ElementParameters elementRef="{key}">{"".join(parts)}</ElementParameters>'


def calendar(key, *events):
    lines = "".join("BEGIN:VEVENT\n" + "\n".join(event.split()) + "\nEND:VEVENT\n" for event in events)
    return f'<Calendar id="{key}">BEGIN:VCALENDAR\n{lines}END:VCALENDAR</Calendar>'


def hours(start, end, rule="FREQ=DAILY", day=4):
    return f"DTSTART:202701{day:02}T{start:02}0000 DTEND:202701{day:02}T{end:02}0000 RRULE:{rule}"


def model(*data, chain="start > A > end", nodes="", more="", scenarios=""):
    return definitions(
        f'<resource id="r" name="Clerk"/><resource id="s" name="Scanner"/>{more}'
        f'<process id="main">{flow(chain, nodes)}</process><relationship><extensionElements><BPSimData>'
        f'<Scenario id="S"><ScenarioParameters>{START}</ScenarioParameters>{"".join(data)}</Scenario>'
        f"{scenarios}</BPSimData></extensionElements></relationship>"
    )


def starts(problem, name="A"):
    plan = bpmsched.solve(problem, threads=1)
    assert bpmsched.check(plan, problem) == []
    return sorted(entry.start for entry in plan.activities if entry.name == name)


def task(problem):
    return problem.processes[0].activities["A"]


CLERKS_HOUR = given("A", ProcessingTime=60, Selection="getResource('r', 1)")


@pytest.mark.parametrize(
    ("distribution", "minutes"),
    [
        ('<GammaDistribution shape="2" scale="5"/>', 10),
        ('<WeibullDistribution shape="0.5" scale="5"/>', 10),
        ('<BetaDistribution shape="1" scale="3" timeUnit="hour"/>', 15),
        ('<BinomialDistribution trials="40" probability="0.25"/>', 10),
        ('<ErlangDistribution k="3" mean="12"/>', 12),
        ('<PoissonDistribution mean="600" timeUnit="s"/>', 10),
        ('<LogNormalDistribution mean="9" standardDeviation="4"/>', 9),
        ('<TruncatedNormalDistribution mean="10" standardDeviation="60" min="0" max="1.79E308"/>', 52),
        (f"<EnumParameter>{value(4)}{value('PT1H')}</EnumParameter>", 32),
        (
            f'<UserDistribution discrete="true"><UserDistributionDataPoint probability="0.25">{value(4)}'
            f'</UserDistributionDataPoint><UserDistributionDataPoint probability="0.75">{value(8)}'
            "</UserDistributionDataPoint></UserDistribution>",
            7,
        ),
    ],
)
def test_a_distribution_is_planned_with_its_mean_and_kept_in_units(tmp_path, distribution, minutes):
    problem = load(tmp_path, model(given("A", ProcessingTime=distribution)))
    draws = [task(problem).distribution.quantile((step + 0.5) / 2000) for step in range(2000)]
    assert task(problem).duration == minutes
    assert sum(draws) / 2000 == pytest.approx(minutes, rel=0.01)
    assert "is not used" not in warnings_of(problem)


def test_the_spread_is_outside_the_digest(tmp_path):
    lengths = ('<UniformDistribution min="5" max="15"/>', 10)
    assert len({digest_of(load(tmp_path, model(given("A", ProcessingTime=each)))) for each in lengths}) == 1


def test_the_parts_of_the_work_add_up_after_those_of_the_wait(tmp_path):
    """Both cases wait 100 + 20 without the clerk, who then works 30 + 10 + 20 for each."""
    times = {"WaitTime": 100, "TransferTime": 20, "SetUpTime": 30, "ProcessingTime": 10, "ReworkTime": 20}
    problem = load(tmp_path, model(given("A", Selection="getResource('r', 1)", **times)), instances=2)
    assert (starts(problem), warnings_of(problem)) == ([120, 180], "")


def test_each_copy_of_a_named_case_waits(tmp_path):
    copies = """<task id="A" name="A"><multiInstanceLoopCharacteristics isSequential="true">
        <loopCardinality>${n}</loopCardinality></multiInstanceLoopCharacteristics></task>"""
    text = model(given("A", WaitTime=5, ProcessingTime=10), nodes=copies)
    assert starts(load(tmp_path, text, cases=[{"case": "x", "n": 3}])) == [5, 20, 35]


def test_a_message_comes_after_its_time(tmp_path):
    event = '<intermediateCatchEvent id="reply"><messageEventDefinition/></intermediateCatchEvent>'
    timer = given("reply", InterTriggerTimer='<UniformDistribution min="10" max="30"/>')
    problem = load(tmp_path, model(timer, chain="start > reply > A", nodes=event))
    assert starts(problem) == [20]
    assert problem.processes[0].timer_distributions["reply"].quantile(0.25) == pytest.approx(15)


@pytest.mark.parametrize(("work", "expected"), [(4, ([], [9])), (8, ([10], []))])
def test_a_boundary_timer_runs_while_its_task_waits(tmp_path, work, expected):
    """The task waits 5. With 8 of work it is not done when the timer goes off at 10, and with 4 it is."""
    event = '<boundaryEvent id="late" attachedToRef="A"><timerEventDefinition/></boundaryEvent>'
    data = given("A", WaitTime=5, ProcessingTime=work), given("late", InterTriggerTimer=10)
    problem = load(tmp_path, model(*data, chain="start > A > C; late > B", nodes=event))
    assert (starts(problem, "B"), starts(problem, "C")) == expected


def test_a_terminate_event_ends_a_wait(tmp_path):
    stop = '<endEvent id="stop"><terminateEventDefinition/></endEvent>'
    data = given("A", WaitTime=50, ProcessingTime=5), given("B", ProcessingTime=10)
    problem = load(tmp_path, model(*data, chain="start > and > A; and > B > stop", nodes=stop))
    assert starts(problem) == []
    assert bpmsched.solve(problem, threads=1).makespan == 10


def test_the_default_value_counts_and_the_others_are_named(tmp_path):
    lengths = value(5, validFor="c") + value(50)
    problem = load(tmp_path, model(given("A", ProcessingTime=lengths), calendar("c", hours(9, 12))))
    assert task(problem).duration == 50
    assert "at all hours: ProcessingTime of A." in warnings_of(problem)


@pytest.mark.parametrize("name", [name for names in GROUPS.values() for name in names.split()])
@pytest.mark.parametrize("key", ["A", "r", "start", "end", "xor_A", "main", "xor"])
def test_every_parameter_changes_the_problem_or_is_named(tmp_path, key, name):
    def read(*extra):
        base = {"ProcessingTime": 60, "Selection": "getResource('r', 1)"}
        return load(
            tmp_path, model(*extra, given("A", **base), chain="start > xor > A > end; xor > B"), instances=2
        )

    plain, changed = read(), read(given(key, **{name: 7}))
    assert digest_of(plain) != digest_of(changed) or warnings_of(plain) != warnings_of(changed)


def test_unknown_fields_are_named_with_their_task(tmp_path):
    odd = given("A", Priority=3, ProcessingTime=value(5, skew="2"))
    warnings = warnings_of(load(tmp_path, model(odd, "<Weather>rain</Weather>")))
    for field in (
        "Priority is not used: A.",
        "@skew in ProcessingTime is not used: A.",
        "Weather is not used.",
    ):
        assert field in warnings


def test_references_may_have_a_prefix(tmp_path):
    shares = given("tns:xor_A", Probability=0.1), given("tns:xor_B", Probability=0.9)
    plan = bpmsched.solve(load(tmp_path, model(*shares, chain="xor > A; xor > B"), instances=10), threads=1)
    assert Counter(entry.name for entry in plan.activities) == {"A": 1, "B": 9}


def test_the_probability_of_an_event_is_that_of_its_branch(tmp_path):
    nodes = '<eventBasedGateway id="race"/>' + "".join(
        f'<intermediateCatchEvent id="{key}"><messageEventDefinition/></intermediateCatchEvent>'
        for key in "yn"
    )
    text = model(given("y", Probability=0.25), chain="race > y > A; race > n > B", nodes=nodes)
    assert len(starts(load(tmp_path, text, instances=8))) == 2


def test_another_scenario_fills_gaps_in_its_own_unit(tmp_path):
    asked = given("A", ProcessingTime="<ResultRequest>mean</ResultRequest>", Selection="getResource('r')")
    other = (
        f'<Scenario id="T"><ScenarioParameters baseTimeUnit="hour"/>{given("A", ProcessingTime=2)}</Scenario>'
    )
    results = f'<Scenario id="R" result="S">{CLERKS_HOUR}{given("r", Quantity=9)}</Scenario>'
    problem = load(tmp_path, model(asked, scenarios=results + other))
    assert (task(problem).duration, len(problem.resources)) == (120, 1)


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        ("bpsim:getResource('r', 1)", [0, 10, 20, 30]),
        ("getResource('Scanner', 2)", [0, 0, 10, 10]),
        ("orResource(getResource('r', 1), getResource('s', 1))", [0, 0, 0, 0]),
        ("orResource(getResource('r', 1), getResource('s', 2))", [0, 0, 0, 10]),
        ("(getResource('r', 1), getResource('s', 1))", [0, 10, 20, 30]),
        ("getResourceByRoles(('copy', 'scan'), 2)", [0, 0, 10, 10]),
        ("getResourceByRoles('copy', 1)", [0, 0, 0, 0]),
    ],
)
def test_selections_from_one_clerk_and_four_scanners(tmp_path, selection, expected):
    staff = given("r", Role="copy"), given("s", Quantity=4, Role=value("copy") + value("scan"))
    text = model(given("A", ProcessingTime=10, Selection=selection), *staff)
    assert starts(load(tmp_path, text, instances=4)) == expected


@pytest.mark.parametrize("selection", ["getResource('r', getProperty('n'))", "((((", "(" * 500 + ")" * 500])
def test_a_selection_that_cannot_be_read_is_named(tmp_path, selection):
    assert "Selection of A (it may only call" in warnings_of(
        load(tmp_path, model(given("A", Selection=selection)))
    )


def test_a_performer_has_the_quantity_of_its_resource(tmp_path):
    performed = '<task id="A" name="A"><performer><resourceRef>r</resourceRef></performer></task>'
    text = model(given("A", ProcessingTime=10), given("r", Quantity=3), nodes=performed)
    assert starts(load(tmp_path, text, instances=3)) == [0, 0, 0]


def test_a_quantity_of_0_is_nobody(tmp_path):
    problem = load(tmp_path, model(CLERKS_HOUR, given("r", Quantity=0)))
    assert bpmsched.solve(problem, threads=1).status == "infeasible"
    assert "head count of 0" in warnings_of(problem)


def test_costs_have_their_own_units(tmp_path):
    """The clerk costs 30 for the hour and 7 for the use. The task costs 60 minutes at 2, and 1."""
    costs = given("r", UnitCost=value(30, timeUnit="hour"), FixedCost=7), given("A", UnitCost=2, FixedCost=1)
    plan = bpmsched.solve(load(tmp_path, model(CLERKS_HOUR, *costs), minimize=["cost"]), threads=1)
    assert plan.objectives["cost"] == 158


def test_each_process_has_the_arrivals_of_its_own_start(tmp_path):
    other = f'<process id="other">{flow("start2 > B")}</process>'
    timers = given("start", InterTriggerTimer=10), given("start2", InterTriggerTimer=1000)
    problem = load(tmp_path, model(*timers, more=other), instances=3)
    assert (starts(problem), starts(problem, "B")) == ([0, 10, 20], [0, 1000, 2000])


def test_the_gap_between_arrivals_follows_the_calendar(tmp_path):
    """An hour by default, and 20 minutes from 1:00 to 2:00."""
    timer = given("start", InterTriggerTimer=value(60) + value(20, validFor="c"))
    problem = load(tmp_path, model(timer, calendar("c", hours(1, 2))), instances=6)
    assert starts(problem) == [0, 60, 80, 100, 120, 180]


def working(problem, until):
    """The days and hours at which a stretch of working time starts or ends, for each resource."""
    found = time_off(problem, until * DAY)
    edges = {key: [edge for gap in gaps for edge in gap][1:-1] for key, gaps in found.items()}
    return {key: [divmod(edge // 60, 24) for edge in own] for key, own in edges.items()}


@pytest.mark.parametrize(
    ("events", "days", "expected"),
    [
        ([hours(8, 12), hours(13, 17)], 1, [(0, 8), (0, 12), (0, 13), (0, 17)]),
        ([hours(9, 17, "FREQ=WEEKLY", day=6)], 10, [(2, 9), (2, 17), (9, 9), (9, 17)]),
        ([hours(9, 17, "FREQ=WEEKLY;INTERVAL=2")], 20, [(0, 9), (0, 17), (14, 9), (14, 17)]),
        ([hours(9, 17, "FREQ=DAILY;COUNT=2")], 30, [(0, 9), (0, 17), (1, 9), (1, 17)]),
        ([hours(9, 17, "FREQ=MONTHLY;BYDAY=1MO")], 30, [(0, 9), (0, 17), (28, 9), (28, 17)]),
        ([hours(9, 17) + " EXDATE:20270105T090000"], 3, [(0, 9), (0, 17), (2, 9), (2, 17)]),
        (["DTSTART:20270110T220000 DURATION:PT8H RRULE:FREQ=WEEKLY"], 9, [(6, 22), (7, 6)]),
    ],
)
def test_recurrences_are_followed(tmp_path, events, days, expected):
    quantity = given("r", Quantity=value(0) + value(1, validFor="c"))
    problem = load(tmp_path, model(CLERKS_HOUR, quantity, calendar("c", *events)))
    assert working(problem, days) == {"Clerk": expected}
    assert starts(problem) == [expected[0][0] * DAY + expected[0][1] * 60]


def test_a_calendar_keeps_its_zone(tmp_path):
    """9:00 in Vienna is 3:00 in New York."""
    event = "DTSTART;TZID=Europe/Vienna:20200106T090000 DURATION:PT8H RRULE:FREQ=DAILY"
    text = model(CLERKS_HOUR, given("r", Quantity=value(1, validFor="c")), calendar("c", event))
    assert load(tmp_path, text).clock.zone == "Europe/Vienna"
    assert starts(load(tmp_path, text)) == [540]
    assert starts(load(tmp_path, text, '<time unit="minute" zone="America/New_York"/>')) == [180]


def test_the_default_quantity_holds_outside_the_calendar(tmp_path):
    """Two clerks work at first, one from 1:00 to 2:00, and then two again."""
    quantity = given("r", Quantity=value(2) + value(1, validFor="c"))
    problem = load(tmp_path, model(CLERKS_HOUR, quantity, calendar("c", hours(1, 2))), instances=5)
    assert starts(problem) == [0, 0, 60, 120, 120]


def test_availability_cuts_the_hours(tmp_path):
    clerk = given("r", Quantity=value(1, validFor="day"), Availability=value("false", validFor="lunch"))
    text = model(CLERKS_HOUR, clerk, calendar("day", hours(9, 17)), calendar("lunch", hours(12, 13)))
    assert working(load(tmp_path, text), 1) == {"Clerk": [(0, 9), (0, 12), (0, 13), (0, 17)]}


@pytest.mark.parametrize(
    "event",
    ["DTSTART:soon", "SUMMARY:x", hours(9, 17, "FREQ=SECONDLY"), hours(9, 17, "FREQ=DAILY;INTERVAL=0")],
)
def test_a_calendar_that_cannot_be_read_is_named(tmp_path, event):
    text = model(CLERKS_HOUR, given("r", Quantity=value(1, validFor="c")), calendar("c", event))
    assert "cannot be read, so it is ignored: the calendar c" in warnings_of(load(tmp_path, text))
