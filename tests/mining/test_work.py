from datetime import timedelta

import pytest

from bpmsched.mining.events import Event
from bpmsched.mining.work import traces_of
from tests.support.logs import MONDAY


def event(activity, minute, transition="complete", resource="ann", case="1"):
    return Event(case, activity, MONDAY + timedelta(minutes=minute), None, resource, transition, "", "")


def names(events, modelled=()):
    return [[work.activity for work in trace] for trace in traces_of(events, [], modelled)]


@pytest.mark.parametrize("abort", ["ate_abort", "pi_abort"])
def test_an_aborted_execution_ends(abort):
    """The second start pairs with the completion: 10 minutes, and not 310."""
    notes = []
    events = [event("A", 0, "start"), event("A", 5, abort), event("A", 300, "start"), event("A", 310)]
    [[work]] = traces_of(events, notes)
    assert work.end - work.start == timedelta(minutes=10)
    assert [note.subject for note in notes] == ["1 that start work which is aborted"]


@pytest.mark.parametrize(("first", "last"), [("Start", "End"), ("ARTIFICIAL_START", "[end]"), ("▶", "■")])
def test_artificial_events_are_no_work(first, last):
    assert names([event(first, 0, resource=first), event("A", 0), event(last, 9, resource="")]) == [["A"]]


def test_real_work_may_be_called_start_or_finish():
    assert names([event("Start", 0, "start"), event("Start", 5), event("A", 9)]) == [["Start", "A"]]
    assert names([event("A", 0), event("Finish", 5), event("B", 9)]) == [["A", "Finish", "B"]]
    assert names([event("Finish", 0), event("Finish", 5, resource="bob", case="2")]) == [["Finish"]] * 2
    assert names([event("Start", 0), event("A", 9)], modelled=["start"]) == [["Start", "A"]]
