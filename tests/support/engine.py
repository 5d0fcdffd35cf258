"""Replays planned runs on SpiffWorkflow: `python -m tests.support.engine FOLDER`, or `... 0 500` for seeds.

A plan agrees if the engine offers each task when the plan starts it, and has completed when the plan ends.
"""

import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

from lxml import etree
from SpiffWorkflow.bpmn import BpmnEvent, BpmnWorkflow
from SpiffWorkflow.bpmn.parser import BpmnParser
from SpiffWorkflow.bpmn.script_engine import PythonScriptEngine, TaskDataEnvironment
from SpiffWorkflow.bpmn.specs.event_definitions import SignalEventDefinition
from SpiffWorkflow.util.task import TaskState

import bpmsched
from bpmsched.importers.xml import parse_xml
from tests.support.building import plan_for
from tests.support.engine_models import UnsupportedError, executable, find
from tests.support.random_diagrams import VALUES, random_diagram

AGREES, DIFFERS, NOT_LOADED = "agrees", "differs", "not loaded"


class DisagreementError(Exception):
    pass


class _Replay:
    """Of one pool. Waits end as late as the plan allows, since the engine has no clock."""

    def __init__(self, workflow, root, entries, taken):
        self._workflow, self._entries = workflow, entries
        self._elements = {element.get("id"): element for element in root.iter("{*}*")}
        self._processes = {process.get("id"): process for process in find(root, "process")}
        self._waits = {wait.get("id") for wait in find(root, "manualTask")}
        signals = {signal.get("name") for signal in find(root, "signal")}
        self._handlers = sorted(key for key in taken & signals if key in self._elements)
        self._running, self._unfinished = {}, list(entries)

    def run(self):
        self._advance()
        for time in sorted({time for entry in self._entries for time in (entry.start, entry.end)}):
            for nth in [nth for nth in self._running if self._entries[nth].end == time]:
                self._end(nth)
            self._start([nth for nth, entry in enumerate(self._entries) if entry.start == time])
        while not self._workflow.is_completed() and self._let_something_happen(()):
            pass
        if not self._workflow.is_completed():
            left = sorted({task.task_spec.bpmn_id for task in self._ready()})
            raise DisagreementError(
                f"the engine still offers {', '.join(left)}" if left else "the engine is stuck"
            )

    def _ready(self):
        tasks = self._workflow.get_tasks(state=TaskState.READY)
        return [task for task in tasks if task not in self._running.values()]

    def _advance(self):
        """A handler occurs at once, unless it interrupts work that the plan has yet to finish."""
        self._workflow.do_engine_steps()
        for key in list(self._handlers):
            if key in self._handlers and not self._work_ended_by(key):
                self._signal(key)

    def _work_ended_by(self, key):
        handler = self._elements[key]
        if handler.get("cancelActivity") == "false" or any(
            start.get("isInterrupting") == "false" for start in find(handler, "startEvent")
        ):
            return []
        host = self._elements.get(handler.get("attachedToRef"), handler.getparent())
        inside = ids_within(host, self._processes) - ids_within(handler, self._processes)
        return [entry for entry in self._unfinished if task_of(entry) in inside]

    def _signal(self, key):
        event = BpmnEvent(SignalEventDefinition(key))
        self._handlers.remove(key)
        if not self._workflow.event_manager.catch(event, internal=False):
            self._handlers.append(key)
            return False
        self._advance()
        return True

    def _let_something_happen(self, wanted):
        waits = [task for task in self._ready() if task.task_spec.bpmn_id in self._waits]
        if waits:
            min(waits, key=lambda task: not _leads_to(task.task_spec, wanted)).run()
            self._advance()
            return True
        return any(self._signal(key) for key in list(self._handlers))

    def _start(self, due):
        """Work that takes no time ends at once, and may let other work of this moment start."""
        while due:
            offered = {task.task_spec.bpmn_id: task for task in reversed(self._ready())}
            nth = next((nth for nth in due if task_of(self._entries[nth]) in offered), None)
            if nth is None:
                wanted = [task_of(self._entries[nth]) for nth in due]
                if not self._let_something_happen(wanted):
                    raise DisagreementError(f"the engine does not offer {wanted[0]}")
                continue
            due.remove(nth)
            self._running[nth] = offered[task_of(self._entries[nth])]
            if self._entries[nth].end == self._entries[nth].start:
                self._end(nth)

    def _end(self, nth):
        entry = self._entries[nth]
        for key in list(self._handlers):
            if key in self._handlers and self._work_ended_by(key) == [entry]:
                self._signal(key)
        self._unfinished.remove(entry)
        task = self._running.pop(nth)
        if task.state == TaskState.READY:
            task.run()
        self._advance()


def _leads_to(spec, keys):
    found = [spec]
    for each in found:
        found += [after for after in each.outputs if after not in found]
    return any(each.bpmn_id in keys for each in found)


def task_of(entry):
    return entry.activity.partition("@")[0]


def ids_within(element, processes):
    """With those of the processes that it calls."""
    found = {each.get("id") for each in element.iter("{*}*")}
    for call in find(element, "callActivity"):
        found |= ids_within(processes[call.get("calledElement")], processes)
    return found


def replay(data, plan, variables=None):
    """The verdict and its reason. With `variables`, the engine evaluates the diagram's own conditions."""
    root = etree.fromstring(etree.tostring(parse_xml(data, "", [])))
    taken = {branch.flow for branch in plan.branches}
    pools = []
    try:
        executable(root, taken, keep_conditions=variables is not None)
        parser = BpmnParser()
        parser.add_bpmn_xml(root)
        processes = {process.get("id"): process for process in find(root, "process")}
        called = {call.get("calledElement") for call in find(root, "callActivity")}
        for key in sorted(processes.keys() - called):
            own = ids_within(processes[key], processes)
            if entries := [entry for entry in plan.activities if task_of(entry) in own]:
                engine = PythonScriptEngine(TaskDataEnvironment(variables or {}))
                workflow = BpmnWorkflow(parser.get_spec(key), parser.get_subprocess_specs(key), engine)
                pools.append(_Replay(workflow, root, entries, taken))
        if not pools:
            raise UnsupportedError("no planned task")
    except Exception as error:
        return NOT_LOADED, _reason(error)
    try:
        for pool in pools:
            pool.run()
    except Exception as error:
        return DIFFERS, _reason(error)
    return AGREES, ""


def _reason(error):
    return f"{type(error).__name__}: {' '.join(str(error).split())[:90]}"


def replay_file(path):
    try:
        plan = bpmsched.solve(bpmsched.load(path), threads=1)
    except bpmsched.InputError:
        return "refused by us", ""
    return replay(path.read_bytes(), plan)


def replay_seed(seed, folder):
    """It agrees if some values of the variables make the engine follow the plan."""
    model = random_diagram(seed)
    plan = plan_for(folder, model, branches=(None, "fastest", "longest")[seed % 3])
    for values in product(*VALUES.values()):
        verdict = replay(model.encode(), plan, dict(zip(VALUES, values, strict=True)))
        if verdict[0] != DIFFERS:
            break
    return verdict


def main(arguments):
    verdicts = Counter()
    with tempfile.TemporaryDirectory() as folder:
        if len(arguments) == 2:
            results = ((seed, replay_seed(seed, Path(folder))) for seed in range(*map(int, arguments)))
        else:
            paths = sorted(
                p for p in Path(arguments[0]).rglob("*") if p.suffix in (".bpmn", ".bpmn2", ".xml")
            )
            results = ((path.relative_to(arguments[0]), replay_file(path)) for path in paths)
        for name, (verdict, reason) in results:
            verdicts[verdict] += 1
            if verdict != AGREES:
                print(name, verdict, reason, sep="\t", flush=True)
    print(dict(verdicts))


if __name__ == "__main__":
    main(sys.argv[1:])
