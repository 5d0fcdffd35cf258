"""What was read from the models, as plain data."""

from typing import Any

from bpmsched.model.cases import Unfolding
from bpmsched.model.problem import Problem, Process


def survey(problem: Problem, unfolding: Unfolding, assumptions: tuple[str, ...]) -> dict[str, Any]:
    return {
        "unit": problem.unit,
        "processes": [_process(process, unfolding) for process in problem.processes],
        "resources": [
            {"id": each.id, "name": each.name, "roles": list(each.roles)} for each in problem.resources
        ],
        "stocks": [{"id": stock.id, "amount": stock.amount} for stock in problem.stocks],
        "assumptions": list(assumptions),
    }


def _process(process: Process, unfolding: Unfolding) -> dict[str, Any]:
    net = next((case.net for case in unfolding.cases if case.process is process), None)
    absent, loops = (net.absent, net.loops) if net else ({}, frozenset())
    return {
        "id": process.id,
        "name": process.name,
        "source": str(process.source),
        "instances": process.instances,
        "activities": [
            {
                "id": activity.id,
                "name": activity.name,
                "duration": activity.duration,
                "duration_from": activity.origin,
                "needs": [
                    {"set": need.set.id, "count": need.count, "from": str(need.source)}
                    for need in activity.needs
                ],
                "left_out": absent.get(activity.id),
            }
            for activity in process.activities.values()
        ],
        "branches": [
            {
                "choice": branch.choice_name or branch.choice,
                "flow": branch.id,
                "name": branch.name,
                "kind": "event" if branch.on_request else "loop" if branch.id in loops else "choice",
                "weight": float(process.probabilities[branch.id])
                if branch.id in process.probabilities
                else None,
            }
            for branch in process.net.branches
        ],
    }
