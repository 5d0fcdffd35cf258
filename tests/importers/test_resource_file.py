import pytest

from bpmsched import InputError
from bpmsched.importers.resources.schema import schema_text
from tests.support.building import SAMPLES, bpmn, load, plan_for, pnml

MODEL = bpmn("Approve:2 > Ship:3")


@pytest.mark.parametrize(
    ("resources", "message"),
    [
        (
            '\n<resorce id="a"/>',
            'resources.xml:2: <resources> has no element <resorce>. Did you mean "resource"?',
        ),
        ('<resource id="a" cuont="2"/>', 'has no attribute "cuont". Did you mean "count" or "cost"?'),
        ('<resource id="a" count="two"/>', 'count="two" in <resource> is not valid. Write a whole number'),
        ("<resource/>", 'lacks the attribute "id"'),
        ('<resource id="a"/><stock id="a" amount="1"/>', "is used twice"),
        (
            '<process><activity ref="Aprove"/></process>',
            'no activity "Aprove" in process "main". Did you mean "Approve"?',
        ),
        (
            '<process><activity ref="Ship"><needs set="x"/></activity></process>',
            'no set, role, resource or stock "x"',
        ),
        ('<process><activity ref="Ship" duration="soon"/></process>', "is not a length of time"),
        ('<process><ends latest="9" instance="2"/></process>', "has no case 2"),
        ('<process instances="1000000000"/>', "limit"),
        ('<break from="5" to="2"/>', "ends before it starts"),
        ("<minimize>makspan</minimize>", 'Did you mean "makespan"?'),
    ],
)
def test_mistake_is_named_with_its_fix(tmp_path, resources, message):
    with pytest.raises(InputError) as error:
        load(tmp_path, MODEL, resources)
    assert message in str(error.value)


def test_all_unknown_references_are_reported_at_once(tmp_path):
    with pytest.raises(InputError) as error:
        load(
            tmp_path,
            MODEL,
            '<process><activity ref="X"/><activity ref="Y"/></process><break set="z" from="0" to="1"/>',
        )
    assert len(error.value.messages) == 3


def test_names_match_in_any_case_and_units_are_numbered(tmp_path):
    resources = '<resource id="rig" count="2"><role>Test  Rig</role></resource>'
    plan = plan_for(
        tmp_path,
        MODEL,
        resources + '<process><activity ref=" SHIP "><needs set="test rig" count="2"/></activity></process>',
    )
    assert plan.activities[1].resources == ("rig#1", "rig#2")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "windows-1252"])
def test_any_usual_encoding_gives_the_same_name(tmp_path, encoding):
    import bpmsched

    (tmp_path / "m.bpmn").write_bytes(
        ('\r\n<?xml version="1.0" encoding="UTF-8"?>' + bpmn("Prüfen:2")).encode(encoding)
    )
    assert bpmsched.solve(bpmsched.load(tmp_path / "m.bpmn")).activities[0].name == "Prüfen"


def test_entities_are_refused(tmp_path):
    with pytest.raises(InputError, match="entity declarations are refused"):
        load(tmp_path, '<!DOCTYPE d [<!ENTITY e "x">]>' + MODEL)


def test_errors_of_form_value_and_reference_are_reported_together(tmp_path):
    lines = [
        '<resource id="a" count="two"/>',
        "<stok/>",
        '<break from="soon" to="9"/>',
        '<process><activity ref="X"/></process>',
    ]
    with pytest.raises(InputError) as error:
        load(tmp_path, MODEL, "\n".join(lines))
    assert [message.split(":")[1] for message in error.value.messages] == ["1", "2", "3", "4"]


def test_probabilities_share_out_the_cases(tmp_path):
    shares = '<process instances="4"><branch flow="xor1_A" probability="0,25"/></process>'
    plan = plan_for(tmp_path, bpmn("start > xor1 > A:1; xor1 > B:9"), shares)
    assert sorted(entry.name for entry in plan.activities) == ["A", "B", "B", "B"]


def test_the_schema_is_that_of_the_declarations():
    """Make it anew with `python -m bpmsched.importers.resources.schema`."""
    assert (SAMPLES.parent / "grammars/resources.xsd").read_text(encoding="utf-8") == schema_text()


def test_a_due_date_that_no_objective_reads_is_said_to_have_no_effect(tmp_path):
    def warnings(objective):
        problem = load(tmp_path, bpmn("start > A:5 > end"), f'<process><due at="5"/></process>{objective}')
        return [str(each) for each in problem.assumptions if "Due dates have no effect" in str(each)]

    assert warnings("")
    assert not warnings("<minimize>tardiness</minimize>")


def test_time_off_from_a_time_of_day_needs_its_end(tmp_path):
    with pytest.raises(InputError, match=r'is no plain day\. Give its end in the attribute "to"'):
        load(
            tmp_path, bpmn("start > A > end"), '<resource id="ann"><off from="2027-01-04T08:00"/></resource>'
        )


def test_two_statements_of_time_add_up_unless_they_disagree(tmp_path):
    model, first = bpmn("start > A:2 > end"), '<time unit="hour" start="2027-01-04T08:00"/>'
    clock = load(tmp_path, model, first + '<time zone="Europe/Vienna"/>').clock
    assert (clock.unit, clock.at(0).isoformat()) == ("hour", "2027-01-04T08:00:00+01:00")
    with pytest.raises(InputError, match="the unit is set twice"):
        load(tmp_path, model, first + '<time unit="day"/>')


def test_until_finds_an_unnamed_transition_in_any_letter_case(tmp_path):
    net = pnml("i > A:2 > p > Tau > q > B:9 > o")
    rules = '<resource id="x"/><process><activity ref="A"><needs set="x" until="{}"/></activity></process>'
    for spelling in ("Tau", "tau"):
        activities = load(tmp_path, net, rules.format(spelling)).processes[0].activities
        assert activities["A"].needs[0].until == "Tau" in activities
