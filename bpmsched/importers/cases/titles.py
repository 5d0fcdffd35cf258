"""Decides from its title what each column of a table of cases means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from bpmsched.importers.cases.processes import ProcessNames
from bpmsched.importers.spreadsheets.columns import Column, Findings, split_title
from bpmsched.importers.times import parse_span, span_in
from bpmsched.model.named_cases import ColumnKind
from bpmsched.model.names import attribute_key, fold

TIMES: tuple[ColumnKind, ...] = ("release", "due", "deadline")

_THINGS = (
    "order|work order|production order|sales order|job|patient|ticket|sample|lot|request|claim|application|"
    "project|auftrag|auftrags|fall|vorgang|vorgangs|patienten|bestellung|bestell|probe|proben"
)
_NUMBERED = ("", " id", " no", " nr", " number", " nummer", " name", " ref", " reference")
# The earlier title wins where a table has several of one kind.
_TITLES: dict[ColumnKind, str] = {
    "case": "|".join(thing + ending for thing in f"case|{_THINGS}".split("|") for ending in _NUMBERED)
    + "|case concept name|id|name|reference|ref|number|nummer|no|nr|instance",
    "process": "process|process name|process id|workflow|prozess",
    "release": "release|release date|release time|release at|released|earliest start|earliest|not before|"
    "arrival|arrival date|arrival time|arrives|available from|ready date|"
    "freigabe|freigabedatum|frühester start|frühester beginn|ankunft|ankunftszeit|eingang|eingangsdatum",
    "due": "due|due date|due time|due at|due by|due on|date due|delivery date|promised date|target date|"
    "fällig|fällig am|fälligkeit|fälligkeitsdatum|liefertermin|lieferdatum|endtermin",
    "deadline": "deadline|hard deadline|latest end|frist|spätestes ende",
    "weight": "weight|case weight|priority weight|gewichtung",
    "status": "status|case status|order status|auftragsstatus",
}


def plain_title(title: str) -> str:
    return re.sub(r"[\s_.:#*/-]", "", fold(title))


_USUAL = {
    plain_title(title): (kind, rank)
    for kind, titles in _TITLES.items()
    for rank, title in enumerate(titles.split("|"))
}


@dataclass
class Meaning:
    kind: ColumnKind
    name: str
    """Its title without a unit or remark."""
    unit: str = ""
    """Of the bare numbers in it, if they are times."""


@lru_cache(maxsize=4096)
def usual_kind(title: str) -> tuple[ColumnKind, int] | None:
    """What a title usually means, and its rank among those that mean the same. The kind itself has rank 0."""
    name, remark = split_title(title)
    found = _USUAL.get(plain_title(name))
    if found is None:
        name, unit = without_unit(title)
        found = _USUAL.get(plain_title(name))
        return found if unit and found and found[0] in TIMES else None
    if remark and found[0] == "weight":
        # `Weight (kg)` is what the thing weighs.
        return None if remark.isalpha() and len(remark) < 7 else (found[0], found[1] + 1)
    return found[0], found[1] + bool(remark)


def without_unit(title: str) -> tuple[str, str]:
    """`Infuse (min)`, `Infuse in minutes` and `infuse_min` are Infuse and their unit."""
    name, remark = split_title(title)
    unit = remark.removeprefix("in ").rstrip(".")
    if not remark and (found := re.fullmatch(r"(.+?)(?: in |, | ?/ ?|[ _])(\w+)\.?", title[:200])):
        name, unit = found[1], found[2]
    return (name, unit) if span_in(Fraction(1), unit) else (title, "")


class Titles:
    def __init__(self, processes: Sequence[ProcessNames]) -> None:
        self._processes = processes
        self._variables = {attribute_key(name) for each in processes for name in each.draft.variables}

    def is_key(self, title: str) -> bool:
        usual = usual_kind(title.strip())
        return usual is not None and usual[0] == "case"

    def is_known(self, title: str) -> bool:
        title = title.strip()
        return bool(
            usual_kind(title)
            or self._activity(title)
            or attribute_key(title) in self._variables
            or any(process.gateways_titled(title) for process in self._processes)
        )

    def meanings(self, columns: Sequence[Column], findings: Findings) -> list[Meaning]:
        """One for each column. No two have the same kind, except those of the model and attributes."""
        durations = [(column, found) for column in columns if (found := self._activity(column.title))]
        timed = {attribute_key(found.name) for column, found in durations if found.name != column.title}
        of_model = {column: self._in_model(column, timed) for column in columns}
        meanings = {
            column: of_model[column] or Meaning("attribute", split_title(column.title)[0])
            for column in columns
        }
        rivals: dict[ColumnKind, list[tuple[bool, int, int, Column]]] = {}
        for column in columns:
            if usual := usual_kind(column.title):
                kind, rank = usual
                if self._may_be(column, kind, rank, of_model[column]):
                    is_the_models = of_model[column] is not None and column.title != kind
                    rivals.setdefault(kind, []).append((is_the_models, rank, column.position, column))
        for kind, entries in rivals.items():
            ranked = [entry[-1] for entry in sorted(entries)]
            column = ranked[0]
            if kind == "case" and plain_title(column.title) != "case":
                # An order may have several lines, each with an id of its own.
                column = next((each for each in ranked if _is_distinct(each) and not of_model[each]), column)
            name, unit = without_unit(column.title)
            meanings[column] = Meaning(kind, split_title(name)[0], unit)
            if of_model[column] and kind != "case" and len(ranked) == 1 and column.values:
                text = "A title keeps its usual meaning, though the model has that name too"
                findings.assume(text, column.title, column.source, harmless=True)
        _tell_apart(meanings, findings)
        return list(meanings.values())

    def _may_be(self, column: Column, kind: ColumnKind, rank: int, in_model: Meaning | None) -> bool:
        """A name in the model beats a usual title, but not our own, nor the only title that names cases."""
        if in_model is None:
            return True
        return not in_model.unit and (rank == 0 or kind == "case")

    def _activity(self, title: str) -> Meaning | None:
        name, unit = without_unit(title)
        bare = re.sub(r"(?i)^(?:duration|dauer):? (?:of )?|[ _](?:duration|time|dauer)$", "", name)
        for meaning in (
            Meaning("activity", title),
            *(Meaning("activity", each, unit) for each in (name, bare)),
        ):
            if any(process.activities_titled(meaning.name) for process in self._processes):
                return meaning
        return None

    def _in_model(self, column: Column, timed: set[str]) -> Meaning | None:
        """`timed` are the activities that have a column such as `Approve duration`."""
        title, values = column.title, column.values
        is_variable = attribute_key(split_title(title)[0]) in self._variables
        gateways = [gateway for process in self._processes for gateway in process.gateways_titled(title)]
        is_exact = any(fold(title) in (fold(gateway.name), fold(gateway.id)) for gateway in gateways)
        is_exact = is_exact or title.endswith("?")
        if activity := self._activity(title):
            # The activity `Approve` may stand before the gateway `Approve?` or the condition `${approve}`.
            has_rival = is_variable or bool(gateways)
            fits = attribute_key(title) not in timed and (not values or any(map(parse_span, values)))
            if fits or not has_rival:
                return None if is_variable and activity.name != title and not activity.unit else activity
        if not gateways:
            return None
        named = (any(gateway.knows(text) for gateway in gateways) for text in values)
        if is_variable:
            # Its cells may be values for the conditions.
            is_gateway = title.endswith("?") or (is_exact and bool(values) and all(named))
        else:
            is_gateway = is_exact or not values or any(named)
        return Meaning("gateway", title) if is_gateway else None


def _is_distinct(column: Column) -> bool:
    """One cell may be empty, for a row of totals."""
    filled = sum(map(bool, column.cells))
    return len(column.values) == filled >= max(1, len(column.cells) - 1)


def _tell_apart(meanings: dict[Column, Meaning], findings: Findings) -> None:
    """`Price (EUR)` and `Price (USD)` keep their whole titles. Two columns for one thing are an error."""
    names = [attribute_key(meaning.name) for meaning in meanings.values()]
    seen: dict[tuple[bool, str], Column] = {}
    for column, meaning in meanings.items():
        if meaning.kind == "attribute" and names.count(attribute_key(meaning.name)) > 1:
            meaning.name = column.title
        first = seen.setdefault((meaning.kind == "activity", attribute_key(meaning.name)), column)
        if first is not column:
            findings.error(
                column.source,
                f'the columns "{first.title}" and "{column.title}" are about the same. Rename one of them.',
            )
