"""Two turners, and cases of one activity of two hours."""

import bpmsched
from tests.support.building import bpmn, load

AWAY = '<off from="2027-01-04" to="2027-01-08"/>'


def shop(folder, rows=None, ann="", bob="", start="2027-01-04T08:00", model="Turn:2", **options):
    """The best plan and its problem. `ann` and `bob` are put into their elements, and None leaves one out."""
    staff = "".join(
        f'<resource id="{name}"><role>Turner</role>{more}</resource>'
        for name, more in (("Ann", ann), ("Bob", bob))
        if more is not None
    )
    resources = (
        f'<time unit="hour" start="{start}" zone="UTC"/>{staff}'
        '<process><activity ref="Turn"><needs set="Turner"/></activity></process>'
    )
    problem = load(folder, bpmn(model), resources, cases=rows, **options)
    return bpmsched.solve(problem, time_limit=120, threads=1), problem


def stored(planned, path, **wishes):
    return bpmsched.export(*planned, path, **wishes)[0]
