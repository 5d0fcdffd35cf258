"""Work that a plan finishes only after an event that would interrupt it, or after its timer has run out."""

from collections.abc import Iterator

from bpmsched.checker.records import CaseRecord


def late_work(case: CaseRecord) -> Iterator[str]:
    """Names each such entry with its event. The case has been replayed."""
    net = case.case.net
    if not net.races:
        return
    records = {net.steps[record.step].id: record for record in case.records if record.step is not None}
    times = {net.steps[firing.step].id: (firing.start, firing.end) for firing in case.silent}
    times |= {key: (record.entry.start, record.entry.end) for key, record in records.items()}
    for race in net.races:
        record = records.get(race.work)
        if record and not record.past and race.event in times and (race.since or race.event) in times:
            limit = times[race.since][0] + race.wait if race.since else times[race.event][1]
            if record.entry.end > limit:
                yield f"{record} ends after {race.label}"
