"""What the titles and cells of a table can name in a process."""

import re
from dataclasses import dataclass

from bpmsched.importers.choices import with_branches
from bpmsched.importers.draft import ProcessDraft
from bpmsched.importers.spreadsheets.columns import CellError
from bpmsched.importers.times import split_label
from bpmsched.model.cells import items_of
from bpmsched.model.messages import listing
from bpmsched.model.names import Directory, attribute_key, did_you_mean, fold
from bpmsched.model.net import Branch

_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "✓", "✔", "ja", "j", "wahr", "oui", "si", "sí"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "nee"), False),
}


@dataclass(frozen=True)
class Gateway:
    id: str
    name: str
    branches: tuple[Branch, ...]

    def taken(self, text: str) -> list[str]:
        """The ids of the branches that a cell names. That of an inclusive gateway may list several."""
        if self._matches(text) or not any(branch.inclusive for branch in self.branches):
            return [self._branch(text)]
        parts = [
            part.strip()
            for item in items_of(text)
            for part in ([item] if self._matches(item) else re.split(r"[,+&|/\n]| and | und ", item))
        ]
        return list(dict.fromkeys(self._branch(part) for part in parts if part)) or [self._branch(text)]

    def knows(self, text: str) -> bool:
        try:
            self.taken(text)
        except CellError:
            return False
        return True

    def _branch(self, text: str) -> str:
        found = self._matches(text)
        if not found:
            hint = did_you_mean(text, (branch.name or branch.id for branch in self.branches))
            raise CellError(f'names no branch of "{self.name}". {hint}')
        if len(found) > 1:
            raise CellError(f"fits several branches. Write one of the ids {listing(found)}.")
        return found[0]

    def _matches(self, text: str) -> list[str]:
        own: Directory[str] = Directory("branch")
        later: Directory[str] = Directory("branch")
        for branch in self.branches:
            own.add(branch.id, branch.id, branch.name)
            later.add(branch.id, branch.id, *branch.aliases, split_label(branch.name)[0])
        return list(own.matches(text) or later.matches(text)) or self._answering(text)

    def _answering(self, text: str) -> list[str]:
        """`true` finds the branch `Yes`, and `no` the other of two."""
        answer = _ANSWERS.get(fold(text))
        if answer is None:
            return []
        labels = {branch.id: _ANSWERS.get(fold(branch.name).rstrip(".!")) for branch in self.branches}
        if len(labels) == 2 and set(labels.values()) == {not answer, None}:
            return [key for key, label in labels.items() if label is None]
        return [key for key, label in labels.items() if label == answer]


class ProcessNames:
    def __init__(self, draft: ProcessDraft) -> None:
        self.draft = draft
        self.name = draft.name or draft.id
        self.activity_names = {each.id: split_label(each.label)[0] or each.id for each in draft.activities}
        self._activities: dict[str, list[str]] = {}
        for activity in draft.activities:
            spellings = {attribute_key(self.activity_names[activity.id]), attribute_key(activity.label)}
            for key in filter(None, spellings):
                self._activities.setdefault(key, []).append(activity.id)
        self._activity_ids = {fold(key): key for key in self.activity_names}
        choices: dict[str, dict[str, Branch]] = {}
        for branch in with_branches(draft).branches:
            choices.setdefault(branch.choice, {})[branch.id] = branch
        self.gateways: list[Gateway] = []
        self._gateways: dict[str, list[Gateway]] = {}
        for key, by_id in choices.items():
            if len(branches := tuple(by_id.values())) > 1:
                self.gateways.append(gateway := Gateway(key, branches[0].choice_name or key, branches))
                for spelling in {attribute_key(key), attribute_key(gateway.name).rstrip("?")}:
                    self._gateways.setdefault(spelling, []).append(gateway)

    def activities_titled(self, title: str) -> list[str]:
        """The id of one, or those of all with that name."""
        if title in self.activity_names:
            return [title]
        if fold(title) in self._activity_ids and attribute_key(title) not in self._activities:
            return [self._activity_ids[fold(title)]]
        return self._activities.get(attribute_key(title), [])

    def gateways_titled(self, title: str) -> list[Gateway]:
        """A question mark may be missing."""
        found = self._gateways.get(attribute_key(title).rstrip("?"), [])
        return [gateway for gateway in found if gateway.id == title] or found

    def words(self) -> list[str]:
        """The names that a table about it is likely to hold."""
        labels = [gateway.name for gateway in self.gateways]
        labels += [branch.name for gateway in self.gateways for branch in gateway.branches]
        return [self.name, *self.activity_names.values(), *labels, *self.draft.variables]
