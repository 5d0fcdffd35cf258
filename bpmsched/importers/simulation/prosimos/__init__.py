"""The JSON file of Prosimos and Simod."""

import json
from collections.abc import Iterator
from fractions import Fraction

from bpmsched.importers import draft
from bpmsched.importers.consumed import JsonField, unused
from bpmsched.importers.simulation import NOBODY, ONE_CASE
from bpmsched.importers.simulation.prosimos.durations import distribution_of
from bpmsched.importers.simulation.values import Values
from bpmsched.model.calendars import Shift
from bpmsched.model.messages import Assumption, InputError, Source

_TOOL = "Prosimos"
_ARRIVALS = "arrival_time_calendar"


def read(text: str, file: str) -> draft.Settings:
    try:
        root = JsonField(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(
            Source(file, error.lineno).says(f"this is not valid JSON: {error.msg}. Mend it there.")
        ) from None
    except (ValueError, RecursionError):
        raise InputError(
            f"{file}: its JSON nests too deep, or a number is too long. Export it again."
        ) from None
    return _Reader(root, Source(file)).read()


class _Reader:
    def __init__(self, root: JsonField, source: Source) -> None:
        self._root, self._source = root, source
        self._settings = draft.Settings()
        self._values = Values(self._settings.assumptions)

    def read(self) -> draft.Settings:
        root, settings = self._root, self._settings
        for name in ("resource_profiles", "task_resource_distribution"):
            self._require(root[name].is_list or root[name].is_object, name)
        self._resources()
        self._tasks()
        for key, event in self._entries(root["event_distribution"], "event_id"):
            settings.elements.append(
                draft.ActivitySettings(key, self._length(event, key), source=self._source)
            )
        for key, gateway in self._entries(root["gateway_branching_probabilities"], "gateway_id"):
            self._probabilities(key, gateway)
        self._arrivals()
        for batch in root["batch_processing"]:
            settings.assumptions.append(
                unused(_TOOL, "batch_processing", batch["task_id"].text(), self._source)
            )
            batch.ignore()
        root.ignore("process_model", "granule_size")
        settings.assumptions += root.report(_TOOL, self._source.file)
        return settings

    def _require(self, holds: bool, name: str) -> None:
        if not holds:
            raise InputError(
                self._source.says(
                    f'this is not a Prosimos file: "{name}" is missing or wrong. Export it again.'
                )
            )

    def _assume(self, text: str, subject: str) -> None:
        self._settings.assumptions.append(Assumption(text, subject, self._source))

    def _entries(self, field: JsonField, id_key: str) -> Iterator[tuple[str, JsonField]]:
        """Each with its id. Older files key everything by its id, where newer ones have lists."""
        for entry in field:
            entry.subject = entry[id_key].text() or (entry.name if field.is_object else "")
            self._require(bool(entry.subject), id_key)
            yield entry.subject, entry

    def _length(self, field: JsonField, subject: str) -> draft.Span | None:
        return self._values.length(lambda: distribution_of(field), subject, self._source)

    def _shifts(self, calendar: JsonField, subject: str, is_fuzzy: bool) -> list[Shift]:
        calendar.ignore("id", "name")
        periods = list(calendar if calendar.is_list else calendar["time_periods"])
        if is_fuzzy:
            periods += [*calendar["availability_probabilities"], *calendar["workload_ratio"]]
        shifts = []
        for period in periods:
            period.ignore("id", "name")
            days = period["from"].text(), period["to"].text()
            times = period["beginTime"].text(), period["endTime"].text()
            chance = None
            if is_fuzzy:
                chance = self._values.amount(period["probability"].text() or "0", subject, self._source)
            if chance and chance < 1:
                self._assume("Hours in which a resource works with some probability count in full", subject)
            if chance != 0:
                shifts += self._values.shifts(days, times, subject, self._source)
        return list(dict.fromkeys(shifts))

    def _resources(self) -> None:
        is_fuzzy = self._root["model_type"].text().upper() == "FUZZY"
        hours = {
            key: self._shifts(calendar, f"the calendar {calendar['name'].text() or key}", is_fuzzy)
            for key, calendar in self._entries(self._root["resource_calendars"], "id")
        }
        self._settings.calendars += [
            draft.CalendarDraft(key, shifts, source=self._source) for key, shifts in hours.items()
        ]
        # Simod lists a resource again in the profile of each of its tasks.
        resources: dict[str, draft.ResourceDraft] = {}
        for profile in self._root["resource_profiles"]:
            profile.ignore("id", "name")
            for key, field in self._entries(profile["resource_list"], "id"):
                resource = self._resource(key, field, hours)
                if resources.get(key, resource) != resource:
                    self._assume("A resource is described twice, so the last counts", resource.name or key)
                resources[key] = resource
        self._settings.resources += resources.values()

    def _resource(self, key: str, field: JsonField, hours: dict[str, list[Shift]]) -> draft.ResourceDraft:
        name = field["name"].text()
        field.subject = label = name or key
        # Prosimos itself goes by task_resource_distribution alone.
        field.ignore("assigned_tasks", "assignedTasks")
        count = self._values.head_count(field["amount"].text(), label, self._source)
        cost = self._values.amount(field["cost_per_hour"].text(), f"the cost of {label}", self._source)
        calendar = field["calendar"].text() or (key if key in hours else "")
        if count == 0:
            self._assume(NOBODY, label)
        elif calendar in hours and not hours[calendar]:
            self._assume("The calendar of a resource has no working time, so it does no work", label)
            count = 0
        return draft.ResourceDraft(
            key, name, count, source=self._source, cost=cost or Fraction(0), calendar=calendar
        )

    def _tasks(self) -> None:
        tasks: dict[str, dict[str, draft.Span | None]] = {}
        listed = self._root["task_resource_distribution"]
        for key, task in self._entries(listed, "task_id"):
            for resource, field in self._entries(
                task if listed.is_object else task["resources"], "resource_id"
            ):
                field.subject = key
                tasks.setdefault(key, {})[resource] = self._length(field, key)
        for key, lengths in tasks.items():
            first, *others = lengths
            overrides = [
                draft.OverrideDraft(name, span, True, self._source) for name, span in lengths.items() if span
            ]
            longest = max((each.duration for each in overrides), key=lambda span: span.amount, default=None)
            need = draft.NeedDraft(first, source=self._source, others=tuple(others))
            self._settings.elements.append(
                draft.ActivitySettings(key, longest, needs=[need], overrides=overrides, source=self._source)
            )

    def _probabilities(self, key: str, gateway: JsonField) -> None:
        """The paths without a value share what the others leave."""
        shares: dict[str, Fraction | None] = {}
        paths = gateway["probabilities"] if gateway["gateway_id"] else gateway
        for path, field in self._entries(paths, "path_id"):
            field.subject = key
            text = (field["value"] if field.is_object else field).text()
            shares[path] = self._values.amount(text, f"the probability of {path}", self._source)
        stated = [share for share in shares.values() if share is not None]
        rest = max(1 - sum(stated, Fraction(0)), Fraction(0)) / max(len(shares) - len(stated), 1)
        self._settings.probabilities |= {
            path: rest if share is None else share for path, share in shares.items()
        }

    def _arrivals(self) -> None:
        root, settings = self._root, self._settings
        if (count := self._values.amount(root["total_cases"].text(), "total_cases", self._source) or 0) > 1:
            self._assume(ONE_CASE, f"it has {count}")
        gap = (
            self._length(root["arrival_time_distribution"], "arrivals")
            if root["arrival_time_distribution"]
            else None
        )
        if shifts := self._shifts(root[_ARRIVALS], "the calendar of arrivals", is_fuzzy=False):
            settings.calendars.append(draft.CalendarDraft(_ARRIVALS, shifts, source=self._source))
        if gap or shifts:
            gaps = [draft.ArrivalGap(gap or draft.NO_TIME, _ARRIVALS if shifts else "")]
            settings.arrivals.append(draft.ArrivalsDraft(gaps, source=self._source))
