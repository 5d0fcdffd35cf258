"""A shop with a changeover, a batch, a rest, a cap and options, and a plan that was typed for it.

Hours count from 8:00. Ann turns A and B from 0 to 2, changes over from 2 to 3, turns C from 3 to 4, and
rests from 4 to 5. The oven bakes A and B from 2 to 4, and C from 4 to 6. The robot packs each for an hour.
"""

from bpmsched.model.plan import Entry, Plan
from bpmsched.planning import reviewed
from tests.support.building import bpmn, load

RESOURCES = """<time unit="hour" start="2027-01-04T08:00"/>
<resource id="Ann" cost="10"/><resource id="Oven" cost="100"/><resource id="Robot"/><resource id="Bob"/>
<stock id="foil" amount="9"/>
<changeover set="Ann" by="product" time="1"/><batch set="Oven" size="3" by="product"/>
<rest set="Ann" length="1" from="12:00" to="13:00"/><cap set="Ann" work="6" per="day"/>
<process>
  <activity ref="Turn"><needs set="Ann"/></activity><activity ref="Bake"><needs set="Oven"/></activity>
  <activity ref="Pack">
    <option id="robot" cost="5"><needs set="Robot"/><takes set="foil" amount="2"/></option>
    <option id="by hand" duration="3"><needs set="Bob"/></option>
  </activity>
</process>"""
ROWS = [{"case": "A", "product": "<b>"}, {"case": "B", "product": "<b>"}, {"case": "C", "product": "gear"}]
STARTS = {"A": (0, 2, 4), "B": (1, 2, 5), "C": (3, 4, 6)}


def ruled_shop(folder, resources=RESOURCES, rows=ROWS, **options):
    return load(folder, bpmn("start > Turn:1 > Bake:2 > Pack:1 > end"), resources, cases=rows, **options)


def typed(problem, starts=STARTS):
    entries = []
    for instance, (turn, bake, pack) in enumerate(starts.values(), 1):
        entries += [
            Entry("main", instance, "Turn", "Turn", 1, turn, turn + 1, ("Ann",)),
            Entry("main", instance, "Bake", "Bake", 1, bake, bake + 2, ("Oven",)),
            Entry(
                "main", instance, "Pack", "Pack", 1, pack, pack + 1, ("Robot",), {"foil": -2}, option="robot"
            ),
        ]
    plan, broken = reviewed(Plan("feasible", activities=tuple(entries)), problem)
    assert broken == []
    return plan
