from bpmsched.model.clock import Clock
from bpmsched.solver.core.basics import NEVER
from bpmsched.solver.core.calendars import Calendars
from bpmsched.solver.instance.timetable import Timetable
from tests.support.random_problems import MONDAY

WEEK = 168


def nine_to_five(*off):
    shifts = tuple((day, 9 * 3600, 17 * 3600) for day in range(5))
    return Timetable(frozenset([shifts]), frozenset(off), Clock("hour", MONDAY), 1600 * WEEK)


def test_work_waits_for_a_shift_that_is_long_enough_or_pauses():
    """From 15:00 on Friday, three hours fit only on Monday. With a pause, one of them is left for Monday."""
    calendars, friday = Calendars([nine_to_five()], ()), 4 * 24
    assert calendars.fit(0, friday + 15, 3, NEVER) == WEEK + 9
    assert calendars.finish(0, friday + 15, 3) == WEEK + 10
    assert calendars.fit(0, 0, 9, NEVER) == NEVER


def test_a_calendar_is_rolled_out_only_as_far_as_it_is_asked():
    timetable = nine_to_five((10 * WEEK, 100 * WEEK))
    calendars = Calendars([timetable], ())
    assert calendars.fit(0, 0, 8, NEVER) == 9
    assert timetable.ends[-1] < 2 * WEEK
    assert calendars.fit(0, 10 * WEEK, 8, NEVER) == 100 * WEEK + 9
