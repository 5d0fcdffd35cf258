"""What was read from the models, as plain data."""

from typing import Any

from bpmsched.model.cases import CaseNet, Unfolding
from bpmsched.model.declaring import Rule
from bpmsched.model.distributions import Distribution
from bpmsched.model.problem import Activity, Option, Problem, Process
from bpmsched.model.rules import Need
from bpmsched.model.words import Place


def survey(problem: Problem, unfolding: Unfolding, assumptions: tuple[str, ...]) -> dict[str, Any]:
    return {
        "unit": problem.unit,
        "processes": [_process(process, problem, unfolding) for process in problem.processes],
        "columns": [
            {
                "title": column.title,
                "kind": column.kind,
                "attribute": column.attribute or None,
                "uses": list(column.uses),
                "source": str(column.source),
            }
            for column in problem.columns
        ],
        "cases": [case for process in problem.processes for case in _cases(process)],
        "resources": [
            {"id": each.id, "name": each.name, "roles": list(each.roles)} for each in problem.resources
        ],
        "stocks": [{"id": stock.id, "amount": stock.amount} for stock in problem.stocks],
        "rules": _rules(problem.rules, Place(problem)),
        "assumptions": list(assumptions),
    }


def _cases(process: Process) -> list[dict[str, Any]]:
    """The named cases. Times are in units, and the earliest counts where a case has several."""
    dues: dict[int | None, int] = {}
    for due in sorted(process.dues, key=lambda due: -due.time):
        dues[due.instance] = due.time
    deadlines: dict[int | None, int] = {}
    for bound in sorted(process.bounds, key=lambda bound: -bound.time):
        if bound.activity is None and (bound.edge, bound.kind) == ("end", "latest"):
            deadlines[bound.instance] = bound.time
    branches = {branch.id: branch for branch in process.net.branches}
    return [
        {
            "process": process.id,
            "instance": instance,
            "case": case.name,
            "release": process.releases.get(instance, 0),
            "due": dues.get(instance, dues.get(None)),
            "deadline": deadlines.get(instance, deadlines.get(None)),
            "weight": float(case.weight),
            "cancelled": case.cancelled,
            "attributes": dict(case.attributes),
            "durations": dict(case.durations),
            "branches": [{"flow": take.branch, "name": branches[take.branch].name} for take in case.branches],
            "source": str(case.source),
        }
        for instance, case in enumerate(process.named_cases, 1)
    ]


def _process(process: Process, problem: Problem, unfolding: Unfolding) -> dict[str, Any]:
    nets = list(dict.fromkeys(case.net for case in unfolding.cases if case.process is process))
    loops = {key for net in nets for key in net.loops}
    reasons = nets[0].absent if nets else {}
    absent = {key: reason for key, reason in reasons.items() if all(key in net.absent for net in nets)}
    return {
        "id": process.id,
        "name": process.name,
        "source": str(process.source),
        "instances": process.instances,
        "arrivals": [
            {
                "every": float(rate.gap.mean),
                "kind": rate.gap.kind if rate.gap.varies else "fixed",
                "calendar": rate.calendar.id if rate.calendar else None,
            }
            for rate in process.arrivals
        ],
        "activities": [
            {
                "id": activity.id,
                "name": activity.name,
                "duration": activity.duration,
                "duration_from": activity.origin,
                "varies": _varies(activity.distribution),
                "needs": _needs(activity.needs),
                "attributes": dict(activity.attributes),
                "options": [_option(option, activity) for option in activity.options],
                "left_out": absent.get(activity.id),
            }
            for activity in process.activities.values()
        ],
        "rules": _rules(process.rules, Place(problem, process)),
        "timers": [_timer(process, key, nets) for key in process.timer_origins],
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


def _varies(distribution: Distribution | None) -> dict[str, Any] | None:
    if distribution is None or not distribution.varies:
        return None
    p10, p90 = (max(0.0, distribution.quantile(share)) for share in (0.1, 0.9))
    return {"kind": distribution.kind, "mean": float(distribution.mean), "p10": p10, "p90": p90}


def _needs(needs: tuple[Need, ...]) -> list[dict[str, Any]]:
    return [{"set": need.set.id, "count": need.count, "from": str(need.source)} for need in needs]


def _option(option: Option, activity: Activity) -> dict[str, Any]:
    return {
        "id": option.id,
        "duration": activity.with_option(option.id).duration,
        "cost": float(option.cost),
        "needs": _needs(option.needs),
        "stocks": [{"set": change.set.id, "amount": change.amount} for change in option.stock_changes],
    }


def _rules(rules: tuple[Rule, ...], place: Place) -> list[dict[str, Any]]:
    return [
        {"rule": sentence.statement, "source": str(rule.source)}
        for rule in rules
        if (sentence := rule.sentence(place))
    ]


def _timer(process: Process, key: str, nets: list[CaseNet]) -> dict[str, Any]:
    """Where cases differ, it has the longest wait and the first date."""
    steps = [step for net in nets for step in net.steps if step.timer == key]
    name, origin = process.timer_origins[key]
    return {
        "id": key,
        "name": name,
        "wait": max((step.wait for step in steps), default=process.timers[key]),
        "until": min((step.not_before for step in steps if step.not_before), default=None),
        "from": origin,
    }
