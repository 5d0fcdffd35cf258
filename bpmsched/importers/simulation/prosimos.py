"""The JSON file of Prosimos and Simod. Its times are seconds."""

import json
from collections.abc import Callable
from fractions import Fraction
from math import exp, isfinite
from typing import Any

from bpmsched.importers import draft
from bpmsched.importers.dates import simulated_shifts
from bpmsched.importers.simulation import ANY_HOUR, MEAN, UNREADABLE
from bpmsched.model.messages import Assumption, InputError, Source


def read(text: str, file: str) -> draft.Settings:
    try:
        return _settings(_as_lists(json.loads(text)), Source(file))
    except json.JSONDecodeError as error:
        raise InputError(
            Source(file, error.lineno).says(f"this is not valid JSON: {error.msg}. Mend it there.")
        ) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{file}: this is not a Prosimos file: {error} is missing or wrong. Export it again."
        ) from None


def _as_lists(data: Any) -> Any:
    """Older files key everything by its id, where newer ones have lists."""
    layouts: dict[str, Callable[[str, Any], Any]] = {
        "resource_profiles": lambda _, profile: profile,
        "resource_calendars": lambda key, periods: {"id": key, "time_periods": periods},
        "task_resource_distribution": lambda key, own: {
            "task_id": key,
            "resources": [{"resource_id": r, **d} for r, d in own.items()],
        },
        "gateway_branching_probabilities": lambda _, own: {
            "probabilities": [{"path_id": p, "value": v} for p, v in own.items()]
        },
    }
    for name, convert in layouts.items():
        if isinstance(data.get(name), dict):
            data[name] = [convert(key, value) for key, value in data[name].items()]
    return data


def _settings(data: Any, source: Source) -> draft.Settings:
    settings = draft.Settings()
    for calendar in data.get("resource_calendars") or ():
        periods = (
            (period[key] for key in ("from", "to", "beginTime", "endTime"))
            for period in calendar["time_periods"]
        )
        shifts = [shift for period in periods for shift in simulated_shifts(*period)]
        settings.calendars.append(draft.CalendarDraft(str(calendar["id"]), shifts, source=source))
    calendars = {calendar.id for calendar in settings.calendars}
    for profile in data["resource_profiles"]:
        for resource in profile["resource_list"]:
            name, count = str(resource.get("name", "")), int(float(resource.get("amount", 1)))
            settings.resources.append(
                draft.ResourceDraft(
                    str(resource["id"]),
                    name,
                    count,
                    source=source,
                    cost=Fraction(str(resource.get("cost_per_hour") or 0)),
                    calendar=str(
                        resource.get("calendar") or (resource["id"] if resource["id"] in calendars else "")
                    ),
                )
            )
    for task in data["task_resource_distribution"]:
        key = str(task["task_id"])
        means = {
            str(resource["resource_id"]): _mean(resource, key, settings) for resource in task["resources"]
        }
        overrides = [draft.OverrideDraft(name, mean, True, source) for name, mean in means.items() if mean]
        needs = [draft.NeedDraft(first, source=source, others=tuple(means)[1:]) for first in list(means)[:1]]
        longest = max(
            (override.duration for override in overrides), key=lambda span: span.amount, default=None
        )
        settings.elements.append(
            draft.ActivitySettings(key, longest, needs=needs, overrides=overrides, source=source)
        )
    for event in data.get("event_distribution") or ():
        key = str(event["event_id"])
        settings.elements.append(draft.ActivitySettings(key, _mean(event, key, settings), source=source))
    for gateway in data.get("gateway_branching_probabilities") or ():
        settings.probabilities.update(
            {str(path["path_id"]): Fraction(str(path["value"])) for path in gateway["probabilities"]}
        )
    if data.get("arrival_time_calendar"):
        settings.assumptions.append(Assumption(ANY_HOUR))
    settings.interval = _mean(data.get("arrival_time_distribution") or {}, "arrivals", settings)
    return settings


def _mean(distribution: Any, subject: str, settings: draft.Settings) -> draft.Span | None:
    name = distribution.get("distribution_name")
    values = [
        float(each["value"] if isinstance(each, dict) else each)
        for each in distribution.get("distribution_params") or ()
    ]
    # Older files hold SciPy's shape, location and scale before the bounds. Only the count tells them apart.
    match name, values:
        case "fix", [mean, *_]:
            pass
        case ("expon", [mean, _, _]) | ("norm", [mean, *_]) | (("lognorm" | "gamma"), [mean, _, _, _]):
            pass
        case "expon", [location, scale, *_]:
            mean = location + scale
        case "gamma", [shape, location, scale, *_]:
            mean = location + shape * scale
        case "lognorm", [shape, location, scale, *_]:
            mean = location + scale * exp(min(shape * shape / 2, 50))
        case "uniform", [low, high] if high >= low:
            mean = (low + high) / 2
        case "uniform", [location, width, *_]:
            mean = location + width / 2
        case "default", [low, high, *_]:
            mean = (low + high) / 2
        case _:
            mean = -1
    if len(values) in (5, 4) and name in ("lognorm", "gamma", "expon") and values[-1] > values[-2]:
        mean = min(mean, values[-1])
    if mean < 0 or not isfinite(mean):
        settings.assumptions += [Assumption(UNREADABLE, f"{name} of {subject}")] * bool(name)
        return None
    settings.assumptions += [Assumption(MEAN, subject)] * (name != "fix")
    return draft.Span(Fraction(mean).limit_denominator(1000), "second")
