import pytest

import bpmsched
from tests.support.building import bpmn, load


@pytest.mark.parametrize(
    ("start", "now", "warned"),
    [("08:00", "09:00", True), ("00:00", "09:00", False), ("08:00", "9 h", False)],
)
def test_a_now_that_looks_like_a_time_of_day_is_explained(tmp_path, start, now, warned):
    """Nine hours after 08:00 it is 17:00. After midnight, both readings agree."""
    problem = load(tmp_path, bpmn("A:2"), f'<time unit="minute" start="2027-01-04T{start}"/>', now=now)
    plan = bpmsched.solve(problem, threads=1)
    assert plan.activities[0].start == 540
    assert any("Now is: 2027-01-04 17:00" in each for each in plan.assumptions) == warned
