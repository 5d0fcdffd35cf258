"""Fits a resource file to models that call some of its processes, or lack them."""

from dataclasses import replace

from bpmsched.importers.draft import ModelDraft, Settings
from bpmsched.model.messages import Assumption
from bpmsched.model.names import fold


def _own_names(drafts: list[ModelDraft]) -> set[str]:
    processes = (process for draft in drafts for process in draft.processes)
    return {fold(name) for process in processes for name in (process.id, process.name, *process.aliases)}


def pass_to_callers(settings: Settings, drafts: list[ModelDraft]) -> None:
    """What is said of the work in a called process holds in each process that calls it."""
    own, entries = _own_names(drafts), []
    calling: dict[str, list[str | None]] = {}
    for process in (process for draft in drafts for process in draft.processes):
        for called in process.calls - own:
            calling.setdefault(called, []).append(process.id)

    def callers(name: str | None) -> list[str | None]:
        return calling.get(fold(name), []) if name else []

    for entry in settings.processes:
        found = callers(entry.ref)
        work = replace(
            entry, instances=None, every=None, arrivals=None, calendar=None, bounds=[], dues=[], cases=[]
        )
        entries += [replace(work, ref=caller) for caller in found] or [entry]
        if found and work != entry:
            text = (
                "A called process has no cases of its own, so their number, "
                "arrivals and deadlines are not used"
            )
            settings.assumptions.append(Assumption(text, entry.ref or "", entry.source))
    settings.processes = entries
    for duty in settings.duties:
        duty.activities = [
            replace(member, process=name)
            for member in duty.activities
            for name in callers(member.process) or [member.process]
        ]


def skip_other_processes(settings: Settings, drafts: list[ModelDraft]) -> list[str]:
    """Removes what is said of processes that the models lack, and gives their names."""
    own = _own_names(drafts)
    named = [
        *(entry.ref for entry in settings.processes),
        *(member.process for duty in settings.duties for member in duty.activities),
    ]
    skipped = [name for name in named if name and fold(name) not in own]
    settings.processes = [entry for entry in settings.processes if entry.ref not in skipped]
    for duty in settings.duties:
        duty.activities = [member for member in duty.activities if member.process not in skipped]
    fewest = {"separate": 2, "bind": 1}
    settings.duties = [duty for duty in settings.duties if len(duty.activities) >= fewest[duty.kind]]
    return skipped
