import pm4py
import pytest

import bpmsched

TREE = "->( 'A [1]', +( 'B [2]', 'C [3]' ), X( 'D [4]', 'E [9]' ), *( 'F [1]', 'G [5]' ) )"
FORMS = {
    "tree": lambda tree: [tree],
    "graph": lambda tree: [pm4py.convert_to_bpmn(tree)],
    "net in a tuple": lambda tree: [pm4py.convert_to_petri_net(tree)],
    "net and markings": pm4py.convert_to_petri_net,
    "no final marking": lambda tree: [(*pm4py.convert_to_petri_net(tree)[:2], None)],
    "bare net": lambda tree: pm4py.convert_to_petri_net(tree)[:1],
}


@pytest.mark.parametrize("form", FORMS)
def test_pm4pys_models_are_planned(tmp_path, form):
    """A, then the longer of B and C, the shorter of D and E, and F once: 1 + 3 + 4 + 1."""
    problem = bpmsched.load(*FORMS[form](pm4py.parse_process_tree(TREE)))
    plan = bpmsched.solve(problem, time_limit=120)
    assert (plan.makespan, sorted(entry.name for entry in plan.activities)) == (9, list("ABCDF"))
    [written] = bpmsched.export(plan, problem, tmp_path / "plan.bpmn")
    assert bpmsched.solve(bpmsched.load(written), time_limit=120).makespan == 9
    assert bpmsched.check(plan, bpmsched.load(*FORMS[form](pm4py.parse_process_tree(TREE)))) == []
