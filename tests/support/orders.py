"""Three orders with awkward names, of which one turner can finish only two on their day."""

from tests.support.building import bpmn, load

NAMES = ["0017", "=1+1", "<b>"]
ROWS = [
    {"Order": "0017", "Product": "gear", "Size": "12", "Release": "", "Due": "2027-01-04 11:00"},
    {"Order": "=1+1", "Product": "shaft", "Size": "007", "Release": "", "Due": "2027-01-04 13:00"},
    {"Order": "<b>", "Product": "", "Size": "=2", "Release": "2027-01-04 12:00", "Due": "2027-01-04"},
]
STAFF = (
    '<time unit="minute" start="2027-01-04T08:00"/>'
    '<calendar id="day"><work days="Mon-Fri" from="08:00" to="16:00"/></calendar>'
    '<resource id="Ann" calendar="day"/><process><activity ref="Turn"><needs set="Ann"/></activity></process>'
)


def orders(folder, rows=ROWS, **options):
    return load(folder, bpmn("start > Turn:180 > end"), STAFF, cases=rows, minimize=["tardiness"], **options)
