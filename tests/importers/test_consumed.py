from lxml import etree

from bpmsched.importers.consumed import ConsumedXml, JsonField
from bpmsched.model.messages import sentences


def test_xml_that_was_not_read_is_named_at_its_outermost_element():
    root = etree.fromstring(
        '<net><task id="A" rank="2" note=""><time>3</time><setup><mean>1</mean></setup><box x="1"/><none/>'
        "</task></net>"
    )
    consumed, task = ConsumedXml(), root[0]
    assert (consumed.attribute(task, "id"), consumed.text_of(task, "time")) == ("A", "3")
    consumed.ignore(task.find("box"))
    assert sentences(consumed.report(root, "Tool", "m.xml", lambda _: "Check")) == (
        "Tool's task/@rank is not used: Check.",
        "Tool's setup is not used: Check.",
    )


def test_json_that_was_not_read_is_named_with_its_owner():
    root = JsonField({"tasks": [{"id": "A", "rank": 0, "x": 1}], "batches": [{"size": 2}], "rules": []})
    for task in root["tasks"]:
        task.subject = task["id"].text()
        task.ignore("x")
        assert not task["missing"]["inner"]
    assert sentences(root.report("Tool", "p.json")) == (
        "Tool's rank is not used: A.",
        "Tool's batches is not used.",
    )
