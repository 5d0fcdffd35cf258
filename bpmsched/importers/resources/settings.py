"""Turns the statements of a resource file into settings. A declared rule stays a statement."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any

from bpmsched.importers import draft
from bpmsched.importers.dates import shifts_of
from bpmsched.importers.draft import Statement
from bpmsched.importers.resources.declarations import BOUNDS, TESTS
from bpmsched.model.declaring import CONTENT
from bpmsched.model.named_cases import means_cancelled
from bpmsched.model.resources import Break


def settings_of(root: Statement) -> draft.Settings:
    settings = draft.Settings(
        resources=[_resource(each) for each in root.all("resource")],
        stocks=[
            draft.StockDraft(amount=each.get("amount", 1), **_traits(each)) for each in root.all("stock")
        ],
        sets=[_set(each) for each in root.all("set")],
        rules=root.rules(),
        duties=_duties(root),
        calendars=[_calendar(each) for each in root.all("calendar")],
    )
    settings.processes = [_process(each, settings.errors) for each in root.all("process")]
    for resource in root.all("resource"):
        settings.rules += [
            Statement("break", {"set": resource["id"], **off.values}, off.source, rule=Break)
            for off in resource.all("off")
        ]
    for each in root.all("minimize"):
        settings.objectives += re.findall(r"[^\s,;]+", each[CONTENT])
        settings.objectives_source = each.source
    _add_clock(settings, root.all("time"))
    return settings


def _add_clock(settings: draft.Settings, statements: list[Statement]) -> None:
    """Merges all `<time>` elements. Two that give different values for one key are an error."""
    stated: dict[str, Statement] = {}
    for each in statements:
        for key, value in each.values.items():
            if stated.setdefault(key, each)[key] != value:
                fault = f"the {key} is set twice, first at {stated[key].source.of(key)}. Keep one."
                settings.errors.append(each.source.of(key).says(fault))
    if statements:
        settings.unit = stated["unit"]["unit"] if "unit" in stated else "minute"
    if "start" in stated:
        settings.start = stated["start"]["start"]
    if "zone" in stated:
        settings.zone = stated["zone"]["zone"], stated["zone"].source.of("zone")


def _calendar(calendar: Statement) -> draft.CalendarDraft:
    return draft.CalendarDraft(
        calendar["id"],
        [
            shift
            for work in calendar.all("work")
            for shift in shifts_of(work["days"], work["from"], work["to"])
        ],
        [(off["from"], off["to"], off.source) for off in calendar.all("off")],
        calendar.source,
    )


def _attributes(owner: Statement) -> dict[str, str]:
    """An attribute that is stated several times has all those values, joined by semicolons."""
    values: dict[str, list[str]] = {}
    for each in owner.all("attribute"):
        values.setdefault(each["name"], []).append(each["value"])
    return {name: "; ".join(dict.fromkeys(own)) for name, own in values.items()}


def _traits(owner: Statement) -> dict[str, Any]:
    return {
        "id": owner["id"],
        "name": owner.get("name", ""),
        "roles": [role[CONTENT] for role in owner.all("role")],
        "attributes": _attributes(owner),
        "source": owner.source,
    }


def _resource(resource: Statement) -> draft.ResourceDraft:
    return draft.ResourceDraft(
        count=resource.get("count"),
        cost=resource.get("cost", Fraction(0)),
        calendar=resource.get("calendar", ""),
        **_traits(resource),
    )


def _conditions(statement: Statement) -> list[draft.Condition]:
    tests: list[Any] = [test for test in TESTS if test in statement.values]
    return [
        draft.Condition(statement["attribute"], test, statement[test], statement.source) for test in tests
    ]


def _set(members: Statement) -> draft.SetDraft:
    return draft.SetDraft(
        members["id"],
        [role[CONTENT] for role in members.all("role")],
        [condition for where in members.all("where") for condition in _conditions(where)],
        [(member["ref"], member.source) for member in members.all("member")],
        members.source,
        members.get("calendar", ""),
    )


def _process(process: Statement, errors: list[str]) -> draft.ProcessSettings:
    takes = []
    for take in process.all("take"):
        if ("attribute" in take.values) == take.values.keys().isdisjoint(TESTS):
            fault = f"an attribute and a test go together. Give both, with one of {', '.join(TESTS)}."
            errors.append(take.source.of("attribute").says(fault))
        else:
            takes.append(draft.TakeDraft(take["flow"], take.get("instance"), take.source, _conditions(take)))
    of_activities = [
        replace(rule, values={"activity": activity["ref"], **rule.values})
        for activity in process.all("activity")
        for rule in activity.rules()
    ]
    return draft.ProcessSettings(
        process.get("ref"),
        instances=process.get("instances"),
        activities=[_activity(each, errors) for each in process.all("activity")],
        duties=_duties(process),
        every=process.get("every"),
        random_walk=process.get("random-walk"),
        arrivals=process.get("arrivals"),
        calendar=process.get("calendar"),
        dues=[
            draft.DueDraft(due[key], due["weight"], due.get("instance"), due.source, relative=key == "after")
            for due in process.all("due")
            for key in ("at", "after")
            if key in due.values
        ],
        takes=takes,
        repeats=[(each["flow"], each["times"], each.source) for each in process.all("repeat")],
        probabilities=[(each["flow"], each["probability"], each.source) for each in process.all("branch")],
        bounds=_bounds(process),
        cases=[_case(each) for each in process.all("case")],
        rules=[*process.rules(), *of_activities],
        source=process.source,
    )


def _case(case: Statement) -> draft.CaseDraft:
    return draft.CaseDraft(
        case["id"],
        release=case.get("release"),
        due=case.get("due"),
        deadline=case.get("deadline"),
        weight=case.get("weight"),
        cancelled=means_cancelled(case.get("status", "")),
        attributes={name: value for name, value in _attributes(case).items() if value},
        durations=[(each["activity"], each["value"], each.source) for each in case.all("duration")],
        branches=[(each["flow"], each.source) for each in case.all("take")],
        source=case.source,
    )


def _activity(activity: Statement, errors: list[str]) -> draft.ActivitySettings:
    variations = [
        draft.VariesDraft(each["kind"], each.get("deviation"), each.get("min"), each.get("max"), each.source)
        for each in activity.all("varies")
    ]
    errors += [each.source.says("an activity varies in only one way. Keep one.") for each in variations[1:]]
    return draft.ActivitySettings(
        activity["ref"],
        duration=activity.get("duration"),
        pausable=activity.get("pausable"),
        cost=activity.get("cost"),
        aggregate=activity.get("aggregate"),
        needs=[
            draft.NeedDraft(
                need["set"],
                need["count"],
                need.get("until"),
                works=need.tag == "needs",
                source=need.source,
                match=need.get("match"),
                option=need.get("option"),
            )
            for need in _with_options(activity, "needs", "blocks")
        ],
        stock_changes=[
            draft.StockChangeDraft(
                each["set"],
                each["amount"] * (1 if each.tag == "gives" else -1),
                each.source,
                each.get("option"),
            )
            for each in _with_options(activity, "takes", "gives")
        ],
        overrides=[
            draft.OverrideDraft(each[key], each["value"], key == "resource", each.source)
            for each in activity.all("duration")
            for key in ("resource", "set")
            if key in each.values
        ],
        bounds=_bounds(activity),
        source=activity.source,
        attributes={name: value for name, value in _attributes(activity).items() if value},
        options=[
            draft.OptionDraft(each["id"], each.get("duration"), each.get("cost", Fraction(0)), each.source)
            for each in activity.all("option")
        ],
        varies=variations[0] if variations else None,
    )


def _with_options(activity: Statement, *tags: str) -> list[Statement]:
    """Its children with these tags, and those of its options, which then name their option."""
    found = []
    for child in activity.all("option", *tags):
        if child.tag == "option":
            found += [
                replace(each, values={**each.values, "option": child["id"]}) for each in child.all(*tags)
            ]
        else:
            found.append(child)
    return found


def _bounds(parent: Statement) -> list[draft.BoundDraft]:
    found = []
    for bound in parent.all("starts", "ends"):
        keys: list[Any] = [key for key in reversed(BOUNDS) if key in bound.values]
        found += [
            draft.BoundDraft(
                "start" if bound.tag == "starts" else "end",
                "latest" if key == "within" else key,
                bound[key],
                bound.get("instance"),
                bound.source,
                relative=key == "within",
            )
            for key in keys
        ]
    return found


def _duties(parent: Statement) -> list[draft.DutyDraft]:
    return [
        draft.DutyDraft(
            "bind" if duty.tag == "bind" else "separate",
            [draft.ActivityRef(each["ref"], each.get("process"), each.source) for each in duty.children],
            duty.get("set"),
            duty.source,
        )
        for duty in parent.all("separate", "bind")
        if duty.children
    ]
