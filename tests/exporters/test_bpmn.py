from itertools import product

from lxml import etree

import bpmsched
from bpmsched.importers.bpmn.shapes import box_of
from tests.support.building import CASES, ROOT, SAMPLES, bpmn, load, pnml


def annotated(problem, path):
    bpmsched.export(bpmsched.solve(problem), problem, path)
    return etree.parse(path)


def test_annotating_twice_is_the_same_as_once(tmp_path):
    annotated(bpmsched.load(SAMPLES / "first/order.bpmn"), tmp_path / "once.bpmn")
    annotated(bpmsched.load(tmp_path / "once.bpmn"), tmp_path / "twice.bpmn")
    assert (tmp_path / "once.bpmn").read_bytes() == (tmp_path / "twice.bpmn").read_bytes()


def test_notes_cover_no_task_and_follow_their_schema(tmp_path):
    tree = annotated(bpmsched.load(SAMPLES / "first/order.bpmn"), tmp_path / "plan.bpmn")
    boxes = {shape.get("bpmnElement"): box_of(shape) for shape in tree.iter("{*}BPMNShape")}
    notes, tasks = (
        [boxes[each.get("id")] for each in tree.iter(kind)] for kind in ("{*}textAnnotation", "{*}task")
    )
    assert len(notes) == len(tasks) == 5
    assert not any(note.overlaps(task) for note, task in product(notes, tasks))
    schema = etree.XMLSchema(etree.parse(ROOT / "grammars/annotation.xsd"))
    assert [schema.validate(planned) for planned in tree.iter("{*}planned")] == [True] * 5


def test_a_branch_that_is_not_taken_is_grey(tmp_path):
    tree = annotated(bpmsched.load(CASES / "flow/implicit-join.bpmn"), tmp_path / "plan.bpmn")
    fills = {
        s.get("bpmnElement"): s.get("{http://bpmn.io/schema/bpmn/biocolor/1.0}fill")
        for s in tree.iter("{*}BPMNShape")
    }
    assert (fills["A"], fills["B"]) == ("#d9ecff", "#f2f2f2")


def test_a_net_written_as_bpmn_reads_back_the_same(tmp_path):
    """A, then the faster of B and C beside D: 1 + max(2, 3), and E after both."""
    annotated(
        load(tmp_path, pnml("i > A:1 > p > B:2 > q > E:1 > o; p > C:5 > q; A > r > D:3 > s > E")),
        tmp_path / "net.bpmn",
    )
    plan = bpmsched.solve(bpmsched.load(tmp_path / "net.bpmn"))
    assert (plan.makespan, sorted(entry.name for entry in plan.activities)) == (5, ["A", "B", "D", "E"])


def test_several_sources_give_a_file_each(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.bpmn").write_text(bpmn("A:1"))
    problem = bpmsched.load(tmp_path / "a.bpmn", tmp_path / "b.bpmn")
    written = bpmsched.export(bpmsched.solve(problem), problem, tmp_path / "plan.bpmn")
    assert [path.name for path in written] == ["plan.a.bpmn", "plan.b.bpmn"]
    assert [path.read_text().count("<bpmsched:planned") for path in written] == [1, 1]
