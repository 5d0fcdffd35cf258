"""SpiffWorkflow, which shares no code with us, can run what we plan."""

from dataclasses import replace

import pytest

from tests.support.building import bpmn, plan_for
from tests.support.engine import AGREES, DIFFERS, replay, replay_file, replay_seed


@pytest.mark.parametrize("seed", range(24))
def test_some_data_leads_the_engine_along_the_plan_of_a_random_diagram(tmp_path, seed):
    assert replay_seed(seed, tmp_path) == (AGREES, "")


def test_the_engine_follows_the_plans_of_real_diagrams(corpus):
    """The engine starts one error handler of C.9.0 although nothing is thrown."""
    paths = [*(corpus / "bpmn/miwg-reference").glob("*.bpmn"), *(corpus / "bpmn/camunda7").rglob("*.bpmn")]
    verdicts = {path.name: replay_file(path)[0] for path in paths}
    assert [name for name, verdict in verdicts.items() if verdict == DIFFERS] == ["C.9.0.bpmn"]
    assert list(verdicts.values()).count(AGREES) > 0.8 * len(verdicts)


def test_the_engine_refuses_missing_and_early_work(tmp_path):
    model = bpmn("start > A:1 > B:1 > end")
    plan = plan_for(tmp_path, model)
    first, second = plan.activities
    assert replay(model.encode(), plan) == (AGREES, "")
    for entries in [(first,), (first, replace(second, start=0, end=1))]:
        assert replay(model.encode(), replace(plan, activities=entries))[0] == DIFFERS
