"""Inputs past each limit: a function for the model, the resources, and the limit as the message gives it."""

from tests.support.building import bpmn, pnml

_SHIFTS = '<calendar id="c"><work from="9" to="17"/></calendar><resource id="r" calendar="c"/>'


def _nested(depth, copies=0):
    marker = f"<multiInstanceLoopCharacteristics><loopCardinality>{copies}</loopCardinality>"
    marker += "</multiInstanceLoopCharacteristics>"
    opening = "".join(f'<subProcess id="S{n}">{marker * bool(copies)}' for n in range(depth))
    return bpmn("S0", f'{opening}<task id="T"/>{"</subProcess>" * depth}')


def _loops():
    return bpmn("start > A:1 > B:1 > xor1 > xor2 > end; xor1 > B; xor2 > A")


EXCESSES = {
    "cases": (_loops, '<process instances="1000000000"/>', "0 to 100,000"),
    "steps": (_loops, '<process instances="100000"/>', "500,000 steps"),
    "repeats": (_loops, '<process><repeat flow="xor1_B" times="1000000000"/></process>', "50,000"),
    "nested repeats": (
        _loops,
        '<process><repeat flow="xor1_B" times="5000"/><repeat flow="xor2_A" times="5000"/></process>',
        "500,000 steps",
    ),
    "copies": (lambda: _nested(1, 10**30), None, "50,000 steps"),
    "nested copies": (lambda: _nested(4, 1000), None, "50,000 steps"),
    "sub-processes": (lambda: _nested(200), None, "100"),
    "depth": (lambda: _nested(5000), None, "256"),
    "tokens": (lambda: pnml("i > A:1 > o").replace("<text>1<", "<text>1000000000<"), None, "500,000 steps"),
    "elements": (lambda: bpmn("A", "<task/>" * 1_000_001), None, "1,000,000 XML elements"),
    "tasks": (lambda: bpmn("A", "<task/>" * 500_001), None, "500,000 steps"),
    "resources": (_loops, '<resource id="r" count="1000000000"/>', "100,000 resources"),
    "time": (lambda: bpmn(f"A:{10**30}"), None, "1,000,000,000"),
    "sum of times": (lambda: bpmn("A:900000000 > B:900000000 > C:900000001"), None, "1,000,000,000"),
    "calendar": (lambda: bpmn("A:900000000"), _SHIFTS, "1,600 weeks"),
    "date": (lambda: bpmn("A:900000000"), '<time unit="week"/>', "the year 9998"),
}
