"""Cases that the resource file names, and the rules that read their attributes."""

from fractions import Fraction

import pytest

import bpmsched
from bpmsched import InputError
from bpmsched.facts.writing import paper_facts
from bpmsched.unfolding import unfolded
from tests.support.building import bpmn, load, plan_for

ONE_STEP = bpmn("start > Turn:10 > end")
CHOICE = bpmn("start > xor1 > Harden:7 > end; xor1 > Polish:2 > end")
CLERKS = """
<resource id="ann"><role>Clerk</role><attribute name="language" value="de, en"/></resource>
<resource id="bob"><role>Clerk</role><attribute name="language" value="fr"/></resource>"""


def element(tag, inside, fields):
    attributes = " ".join(f'{key}="{value}"' for key, value in fields.items())
    return f"<{tag} {attributes}>{inside}</{tag}>"


def case(name, inside="", has=None, **fields):
    inside += "".join(f'<attribute name="{key}" value="{value}"/>' for key, value in (has or {}).items())
    return element("case", inside, {"id": name, **fields})


def process(*parts, **fields):
    return element("process", "".join(parts), fields)


def lengths(plan):
    return {entry.case: entry.end - entry.start for entry in plan.activities}


def test_time_per_quantity_adds_to_whichever_duration_applies(tmp_path):
    """10 + 3 * 2, the case's own 4 + 0.5 * 2, and the usual 10 where there is no quantity."""
    rules = process(
        '<activity ref="Turn"><per attribute="Quantity" time="2"/></activity>',
        case("A", has={"quantity": 3}),
        case("B", '<duration activity="Turn" value="4"/>', has={"quantity": "0,5"}),
        case("0017"),
    )
    plan = plan_for(tmp_path, ONE_STEP, rules)
    assert lengths(plan) == {"A": 16, "B": 5, "0017": 10}
    assert any("quantity of 0017" in str(each).lower() for each in plan.assumptions)


def test_nothing_is_said_of_an_activity_that_a_case_does_not_reach(tmp_path):
    rules = process(
        '<activity ref="Harden"><per attribute="teeth" time="1"/></activity>',
        case("gear", '<take flow="xor1_Harden"/>', has={"teeth": 3}),
        case("shaft", '<take flow="xor1_Polish"/>'),
    )
    assert plan_for(tmp_path, CHOICE, rules).assumptions == ()


def test_a_need_is_matched_to_the_case(tmp_path):
    """Ann alone speaks English and German, so she does two cases while Bob waits."""
    cases = [case(name, has={"language": name}) for name in ("de", "EN", "fr")]
    rules = process('<activity ref="Turn"><needs set="Clerk" match="language"/></activity>', *cases)
    plan = plan_for(tmp_path, ONE_STEP, CLERKS + rules)
    assert {entry.case: entry.resources for entry in plan.activities} == {
        "de": ("ann",),
        "EN": ("ann",),
        "fr": ("bob",),
    }
    assert plan.objectives == {"flowtime": 40}


def test_a_conflict_names_the_release_and_deadline_of_one_case_alone(tmp_path):
    rules = process(case("A-1", release=3, deadline=40), case("A-2", release=5, deadline=14))
    conflict = plan_for(tmp_path, ONE_STEP, rules).conflict
    assert len(conflict) == 2
    assert all("case A-2" in line for line in conflict)


def test_due_dates_count_from_each_release_unless_a_case_has_its_own(tmp_path):
    rules = process('<due after="4"/>', case("A", release=5, weight=3), case("B", release=1, due=30))
    dues = load(tmp_path, ONE_STEP, rules).processes[0].dues
    assert {(due.instance, due.time, due.weight) for due in dues} == {(1, 9, 3), (2, 30, 1)}


def test_within_bounds_each_arrival(tmp_path):
    """The second case arrives at 8, waits for Ann until 10, and ends 12 after its release."""
    rules = '<activity ref="Turn"><needs set="ann"/></activity><ends within="{}"/>'
    statuses = [
        plan_for(tmp_path, ONE_STEP, CLERKS + process(rules.format(limit), instances="2", every="8")).status
        for limit in (12, 11)
    ]
    assert statuses == ["optimal", "infeasible"]


def test_a_case_that_is_overdue_at_the_start_counts_all_its_lateness(tmp_path):
    """It was due two hours before the start, and takes 10."""
    clock = '<time unit="hour" start="2027-01-04T08:00"/>'
    plan = plan_for(tmp_path, ONE_STEP, clock + process(case("A", due="2027-01-04T06:00")))
    assert plan.objectives["tardiness"] == plan.cases[0].late == 12


def test_takes_follow_attributes_and_a_cases_own_branch_beats_them(tmp_path):
    rules = process(
        '<take flow="xor1_Harden" attribute="size" at-least="10"/>',
        '<take flow="xor1_Polish" attribute="size" below="10"/>',
        case("big", has={"size": 10}),
        case("small", has={"size": 9.5}),
        case("special", '<take flow="xor1_Polish"/>', has={"size": 99}),
        case("gone", status="Cancelled"),
    )
    plan = plan_for(tmp_path, CHOICE, rules)
    assert {entry.case: entry.name for entry in plan.activities} == {
        "big": "Harden",
        "small": "Polish",
        "special": "Polish",
    }


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (case("A") + case("a"), 'the case "a" stands twice'),
        (case("A", weight="heavy"), 'weight="heavy" in <case> is not valid'),
        (case("A", '<duration activity="Trun" value="1"/>'), 'Did you mean "Turn"'),
        ('<take flow="start_Turn" attribute="size"/>', "an attribute and a test go together"),
        (
            '<activity ref="Turn"><per attribute="quantty" time="1"/></activity>'
            + case("A", has={"quantity": 1}),
            'no case has the attribute "quantty". Did you mean "quantity"',
        ),
        (
            '<activity ref="Turn"><per attribute="size" time="1"/></activity>'
            + case("A", has={"size": "XL"}),
            'size of case A is "XL", which is no number',
        ),
    ],
)
def test_nonsense_is_refused_with_its_line(tmp_path, rules, message):
    with pytest.raises(InputError, match=f"resources.xml:1: .*{message}"):
        load(tmp_path, ONE_STEP, process(rules))


def test_cases_go_out_to_the_facts_and_back(tmp_path):
    rules = process(
        '<activity ref="Harden"><needs set="Clerk" match="language" until="caseEnd"/>',
        '<per attribute="size" time="90 s"/></activity>',
        '<take flow="xor1_Harden" attribute="size" above="1"/><ends within="500"/>',
        case("gone", status="cancelled", due=1),
        case("A &quot;1&quot;).", weight=2.5, due="2027-01-04T07:00", has={"size": 3, "language": "de"}),
        case("0017", '<duration activity="Harden" value="1"/>', release=2, has={"size": 2, "language": "en"}),
        case("C", due=1, has={"size": 0}),
    )
    clock = '<time unit="minute" start="2027-01-04T08:00"/><break set="Clerk" from="1" to="3"/>'
    problem = load(tmp_path, CHOICE, clock + CLERKS + rules)
    again = load(tmp_path, paper_facts(problem, unfolded(problem)))
    plans = [bpmsched.solve(each, threads=1) for each in (problem, again)]
    # After the break, A takes 7 + 5 until 15, which is 75 late at 2.5. C ends at 2, and 0017 at 19.
    assert plans[0].objectives == plans[1].objectives == {"tardiness": 188.5, "flowtime": 56.5}
    assert lengths(plans[0]) == lengths(plans[1]) == {'A "1").': 12, "0017": 4, "C": 2}


def test_the_builder_adds_any_element():
    builder = bpmsched.Builder().activity("Turn", 10)
    builder.add("resource", id="ann", role=["Clerk"], attribute={"language": "de"})
    builder.add("resource", id="bob", role="Clerk", off=[{"from_": 0, "to": 5}], attribute={"language": "fr"})
    builder.add("needs", activity="Turn", set="Clerk", match="language")
    builder.add("per", activity="Turn", attribute="pages", time=0.5)
    builder.add("case", id="A", weight=2, attribute={"language": "fr", "pages": 4})
    builder.add("minimize", text="completion")
    problem = bpmsched.load(builder)
    (entry,) = bpmsched.solve(problem, threads=1).activities
    assert (entry.case, entry.resources, entry.start, entry.end) == ("A", ("bob",), 5, 17)
    assert (problem.objectives, problem.processes[0].named_cases[0].weight) == (("completion",), Fraction(2))


@pytest.mark.parametrize(
    ("element", "fields", "message"),
    [
        ("caze", {}, 'Did you mean "case"'),
        ("case", {"id": "A", "wieght": 1}, 'Did you mean "weight"'),
        ("per", {"attribute": "a", "time": 1}, "is about an activity"),
    ],
)
def test_the_builder_refuses_what_no_declaration_has(element, fields, message):
    with pytest.raises(InputError, match=message):
        bpmsched.Builder().add(element, **fields)


@pytest.mark.parametrize("status", ["storno", "annullato"])
def test_a_table_and_the_resource_file_cancel_by_the_same_words(tmp_path, status):
    in_xml = load(tmp_path, bpmn("A:1"), f'<process><case id="a" status="{status}"/><case id="b"/></process>')
    in_table = load(tmp_path, bpmn("A:1"), cases=[{"case": "a", "status": status}, {"case": "b"}])
    for problem in (in_xml, in_table):
        assert [each.cancelled for each in problem.processes[0].named_cases] == [True, False]
