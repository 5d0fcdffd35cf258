"""Changeovers, batches, rests, caps and options as they are read, in every form."""

from datetime import time

import openpyxl
import pytest

import bpmsched
from bpmsched.facts.writing import paper_facts
from bpmsched.importers.dates import parse_time_of_day
from bpmsched.model.grouping import Changeover, family_key
from bpmsched.model.working_time import Cap, Rest
from bpmsched.unfolding import unfolded
from tests.importers.test_workbook import meaning
from tests.support.building import SAMPLES, bpmn, load, run_here, warnings_of

MODEL = bpmn("start > Turn:60 > Dig > end")
SHOP = """<time unit="minute" start="2027-01-04T08:00" zone="Europe/Vienna"/>
<calendar id="day"><work from="08:00" to="16:00"/></calendar>
<resource id="lathe" calendar="day"><attribute name="product" value="gear"/></resource>
<resource id="idle"/><stock id="fuel" amount="50"/>
<process><activity ref="Turn"><needs set="lathe"/></activity>
<case id="a"><attribute name="product" value="gear"/><attribute name="holes" value="3"/></case>
<case id="b"><attribute name="product" value="shaft"/><duration activity="Dig" value="7"/></case></process>
"""


def dig(content):
    return f'<process><activity ref="Dig">{content}</activity></process>'


def pairs(*changes):
    inner = "".join(f'<pair from="{one}" to="{other}" time="{length}"/>' for one, other, length in changes)
    return f'<changeover set="lathe" by="product">{inner}</changeover>'


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ('<batch set="lathe" size="0"/>', "1 or more"),
        ('<batch set="lathe"/>', 'lacks the attribute "size"'),
        ('<batch set="lathe" size="2"/><batch set="all" size="3"/>', '"lathe" already has a batch at'),
        ('<batch set="fuel" size="2"/>', 'holds the stock "fuel"'),
        ('<batch set="late" size="2"/>', 'Did you mean "lathe"'),
        ('<batch set="lathe" size="2" by="prodcut"/>', 'Did you mean "product"'),
        ('<rest set="lathe" length="2 h" from="11:00" to="12:30"/>', "longer than its window"),
        ('<rest set="lathe" length="2 h" from="23:30" to="01:00"/>', "longer than its window"),
        ('<rest set="lathe" length="0" from="11:00" to="12:00"/>', "length of this rest is 0"),
        ('<rest set="lathe" length="5" from="11:00" to="12:00" at-once="0"/>', "1 or more"),
        ('<rest set="lathe" length="5" from="noonish" to="12:00"/>', "not a time of day"),
        ('<cap set="lathe" work="0 h"/>', "work of this cap is 0"),
        ('<cap set="lathe" work="30 s"/>', "finer unit"),
        ('<cap set="lathe" work="6 h" per="month"/>', 'Use one of "day" and "week"'),
        ('<changeover set="lathe" by="product"/>', "says nothing"),
        ('<changeover set="lathe" time="-5"/>', "nothing below 0"),
        ('<changeover set="lathe"><pair from="a" to="b"/></changeover>', 'lacks the attribute "time"'),
        (pairs(("1", "gear", 5), ("1.0", "Gear", 6)), "has another time at"),
        (dig('<option id="a"/><option id="A"/>'), 'has the option "A" twice'),
        (dig('<option id="hand"/><needs set="lathe" option="hnad"/>'), 'Did you mean "hand"'),
        (dig('<option id="a"><takes set="lathe"/></option>'), "holds no stock"),
        (dig('<option duration="3"/>'), 'lacks the attribute "id"'),
    ],
)
def test_nonsense_is_refused_with_its_line(tmp_path, rule, message):
    with pytest.raises(bpmsched.InputError, match=f"resources.xml:8: .*{message}") as raised:
        load(tmp_path, MODEL, SHOP + rule)
    assert len(raised.value.messages) == 1


@pytest.mark.parametrize("rule", ['cap work="6"', 'rest length="1" from="11:00" to="14:00"'])
def test_rests_and_caps_need_a_clock(tmp_path, rule):
    with pytest.raises(bpmsched.InputError, match="time is abstract"):
        load(tmp_path, MODEL, f'<resource id="amy"/><{rule} set="amy"/>')


@pytest.mark.parametrize(
    ("rule", "warning"),
    [
        ('<batch set="lathe" size="2" by="holes"/>', "its own name: holes of Turn in case b."),
        (pairs(("gear", "shfat", 5)), '"shfat" (did you mean "shaft"?)'),
        ('<rest set="lathe" length="30" from="15:00" to="17:00"/>', "nobody's shift"),
        ('<cap set="idle" work="6 h"/>', 'no effect: the cap of "idle"'),
        (pairs(("gear", "shaft", 5)) + '<changeover set="all" time="9"/>', "the longest counts"),
        ('<rest set="all" length="2 h" from="11:00" to="14:00" at-once="1"/>', "at most 1 of all"),
    ],
)
def test_what_is_doubtful_is_said(tmp_path, rule, warning):
    assert warning in warnings_of(load(tmp_path, MODEL, SHOP + rule))


def test_a_cap_rounds_down_and_the_others_up(tmp_path):
    rules = """<cap set="all" work="90 s" per="weekly"/><changeover set="lathe" time="90 s"/>
    <rest set="lathe" length="90 s" from="11:00" to="2 pm"/>"""
    changeover, rest, cap = load(tmp_path, MODEL, SHOP + rules).rules
    assert (changeover.time, rest.length, rest.closes) == (2, 2, 14 * 3600)
    assert (cap.work, cap.per, cap.set.members) == (1, "week", ("lathe", "idle"))


def test_families_compare_as_values_do():
    assert family_key("180") == family_key("180,0") != family_key("181")
    assert family_key("Gear ") == family_key("gear")
    assert family_key("0.5") != family_key("1/2")


OPTIONS = dig("""<attribute name="product" value="soil"/><per attribute="holes" time="2"/>
<option id="by hand" duration="480"><needs set="lathe" match="product" until="caseEnd"/></option>
<option id="machine" duration="120" cost="1.5"><blocks set="idle" until="caseEnd"/>
<takes set="fuel" amount="20"/><gives set="fuel"/></option>""")


def test_each_case_has_its_own_options(tmp_path):
    """Case a has 3 holes of 2 minutes each. The column of case b beats both options."""
    problem = load(tmp_path, MODEL, SHOP + OPTIONS)
    one, other = (case.activities["Dig"] for case in unfolded(problem).cases)
    assert [[each.duration for each in own.variants] for own in (one, other)] == [[486, 126], [7, 7]]
    assert [own.options[0].needs[0].set.members for own in (one, other)] == [("lathe",), ()]
    assert "No duration" not in warnings_of(problem)
    assert "Too few resources match" not in warnings_of(problem)


def test_only_an_option_that_names_nobody_gets_the_role_of_the_lane(tmp_path):
    lanes = '<laneSet><lane id="l" name="Worker"><flowNodeRef>Dig</flowNodeRef></lane></laneSet>'
    options = dig('<option id="hand"/><option id="machine"><needs set="digger"/></option>')
    [process] = load(tmp_path, bpmn("Dig:2", lanes), '<resource id="digger"/>' + options).processes
    needs = [[need.set.id for need in each.needs] for each in process.activities["Dig"].variants]
    assert needs == [["Worker"], ["digger"]]


def test_an_activity_pauses_if_one_option_fits_no_shift(tmp_path):
    options = dig(
        '<option id="a" duration="9 h"><needs set="lathe"/></option><option id="b" duration="1 h"/>'
    )
    assert load(tmp_path, MODEL, SHOP + options).processes[0].activities["Dig"].pausable


@pytest.mark.parametrize(("wait", "kept"), [(3, [("fast", 2)]), (1, [("slow", 1), ("fast", 1)])])
def test_a_timer_rules_out_slow_options_or_cuts_all_short(tmp_path, wait, kept):
    timer = f"""<boundaryEvent id="late" attachedToRef="Dig"><timerEventDefinition>
    <timeDuration>PT{wait}M</timeDuration></timerEventDefinition></boundaryEvent>"""
    options = dig('<option id="slow" duration="8 min"/><option id="fast" duration="2 min"/>')
    [case] = unfolded(load(tmp_path, bpmn("start > Dig > end; late > end2", timer), options)).cases
    assert [(each.option, each.duration) for each in case.activities["Dig"].variants] == kept


RULES = """<changeover set="lathe" by="product" time="30"><pair from="gear" to="shaft" time="45"/>
</changeover><changeover set="idle" time="5"/><batch set="idle" size="4" by="product"/>
<rest set="lathe" length="30" from="11:00" to="14:00" at-once="2"/><cap set="lathe" work="360" per="week"/>"""


def test_all_go_out_to_the_facts_and_back(tmp_path):
    problem = load(tmp_path, MODEL, SHOP + OPTIONS + RULES)
    again = load(tmp_path, paper_facts(problem, unfolded(problem)))
    assert (meaning(again.rules), again.clock) == (meaning(problem.rules), problem.clock)
    assert meaning(again.processes[0].activities["Dig"]) == meaning(problem.processes[0].activities["Dig"])
    # The rest is owed only in a shift, so the night from 16:00 to 08:00 must not become a break.
    [calendar] = [calendar for each in again.resources for calendar in each.calendars]
    assert (480, 1440) in calendar.off


def test_inspect_shows_them(tmp_path):
    load(tmp_path, MODEL, SHOP + OPTIONS + RULES)
    shown = " ".join(run_here("inspect", "model.xml", "-r", "resources.xml", cwd=tmp_path).stdout.split())
    assert "Dig machine 120 1.5 1 idle (resources.xml:10) -20 fuel, +1 fuel" in shown
    assert "product: soil" in shown
    assert 'each of "lathe" works at most 360 minutes a week resources.xml:13' in shown


def test_the_builder_adds_them():
    builder = bpmsched.Builder().time("minute").resource("lathe").activity("Turn")
    builder.add("option", activity="Turn", id="fast", duration=2, needs={"lathe": 1})
    builder.add("attribute", activity="Turn", name="product", value="gear")
    builder.add("changeover", set="lathe", by="product", pair={("gear", "gear"): "1 h"})
    builder.add("rest", set="lathe", length=30, from_=time(11), to="14:00", at_once=1)
    problem = bpmsched.load(builder.add("cap", set="lathe", work="6 h"))
    assert [type(rule) for rule in problem.rules] == [Changeover, Rest, Cap]
    assert problem.rules[0].between("gear", "gear") == 60
    assert problem.processes[0].activities["Turn"].with_option("fast").needs[0].set.id == "lathe"


def from_sheet(folder, *rows):
    book = openpyxl.Workbook()
    for name, table in {"Resources": [["Id"], ["lathe"], ["mill"]], "Changeovers": rows}.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(folder / "r.xlsx")
    (folder / "m.bpmn").write_text(MODEL)
    return bpmsched.load(folder / "m.bpmn", resources=folder / "r.xlsx")


def test_a_planner_types_a_changeover_as_rows(tmp_path):
    """An empty Set continues the rule above, and the row for all other changes may stand below."""
    titles = ["Set", "From", "To", "Time"]
    rows = [["lathe", 1, 2, 5], [None, 2, 1, 6], ["mill", 1, 2, 7], ["Lathe", None, None, 30]]
    rules = from_sheet(tmp_path, titles, *rows).rules
    assert [(each.set.id, each.time, [pair.time for pair in each.pairs]) for each in rules] == [
        ("lathe", 30, [5, 6]),
        ("mill", 0, [7]),
    ]
    with pytest.raises(bpmsched.InputError, match="Changeovers!C2: To is empty"):
        from_sheet(tmp_path, titles, ["lathe", 1, None, 5])


@pytest.mark.parametrize(("model", "cases"), [("infusion/treatment.bpmn", 60), ("hardening/parts.bpmn", 200)])
def test_the_samples_leave_nothing_to_assume(model, cases):
    folder = (SAMPLES / model).parent
    problem = bpmsched.load(SAMPLES / model, resources=folder / "resources.xml", cases=folder / "cases.csv")
    assert (problem.processes[0].instances, warnings_of(problem)) == (cases, "")


def test_no_day_has_25_pm():
    assert (parse_time_of_day("1 pm"), parse_time_of_day("25 pm")) == (13 * 3600, None)
