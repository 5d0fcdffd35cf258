from datetime import UTC, datetime

import pytest

from bpmsched.importers.draft import TimerTime
from bpmsched.importers.timers import defined_time
from bpmsched.model.timers import Period

TWO_DAYS = Period(seconds=2 * 86400)
NINE = datetime(2027, 1, 11, 9, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "P2D",
            "PT48H",
            "'P2D'",
            '="P2D"',
            '=@"P2D"',
            '= duration("P2D")',
            "${'P2D'}",
            '#{"P2D"}',
            "2d###1h",
        ),
        *(
            "R/P2D",
            "R3/P2D",
            "R3/P2D/2030-01-01T00:00:00Z",
            '=cycle(3, duration("P2D"))',
            '="P" + string(2) + "D"',
        ),
        *("timedelta(days=2)", "datetime.timedelta(1, hours=2 * 12)", "${Duration.ofHours(48)}"),
        *(
            '=now() + duration("P2D")',
            "${dateTime().plusDays(2).toDate()}",
            '=2 * @"P1D"',
            '=@"P1D" + @"PT24H"',
        ),
        "datetime.now() + timedelta(days=2)",
    ],
)
def test_two_days(text):
    assert defined_time(text) == TimerTime(TWO_DAYS)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2027-01-11T09:00:00Z",
            "2027-01-11T10:00:00.000+01:00",
            "2027-01-11T10:00:00+01:00[Europe/Berlin]",
        ),
        *('=date and time("2027-01-11T10:00:00@Europe/Berlin")', '=@"2027-01-11T09:00:00Z"'),
        *("'2027-01-11T09:00:00Z'", "2027-01-09T09:00:00Z/P2D", '=@"2027-01-09T09:00:00Z" + @"P2D"'),
        "R1/2027-01-11T09:00:00Z/P1D",
    ],
)
def test_a_date(text):
    assert defined_time(text) == TimerTime(moment=NINE)


def test_cycles_months_and_local_dates():
    assert defined_time("R3/2027-01-11T09:00:00Z/P2D") == TimerTime(TWO_DAYS, NINE, 3)
    assert defined_time("R/2027-01-11T10:00:00+01:00[Europe/Berlin]/P2D") == TimerTime(TWO_DAYS, NINE)
    assert defined_time("P1Y2M2D") == TimerTime(Period(14) + TWO_DAYS)
    assert defined_time("datetime(2027, 1, 11, 9)") == TimerTime(moment=datetime(2027, 1, 11, 9))


@pytest.mark.parametrize(
    "text",
    [
        *(
            "",
            "500",
            "${delay}",
            "=duration(delay)",
            "0 0 9 * * ?",
            "-P1D",
            "_undefined",
            "R0/P1D",
            "=due.date()",
        ),
        *("open('x')", "'P1D' * 10**9", "(" * 400, "timedelta(days=x)", "timedelta(eons=1)", "\0", "1e999"),
        *("2027-01-11T09:00:00@Mars/Olympus", "datetime(2027, 13, 1)", "R/2027-01-11/2027-01-12T00:00Z"),
    ],
)
def test_what_is_no_constant(text):
    assert defined_time(text) is None
