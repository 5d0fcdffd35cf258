"""How the names that people type are matched."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from typing import Generic, TypeVar

from bpmsched.model.messages import InputError, Source, listing

T = TypeVar("T")

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def tidy(text: str | None) -> str:
    """One spelling of accents, and single spaces."""
    return " ".join(unicodedata.normalize("NFC", text or "").split())


def fold(text: str) -> str:
    return tidy(unicodedata.normalize("NFKC", text).casefold())


@lru_cache(maxsize=4096)
def attribute_key(name: str) -> str:
    """The title `Order value` is the variable `order_value`, `orderValue` or `order.value` of a condition."""
    return re.sub(r"[\s_-]|\b\.(?=[^\W\d])", "", fold(name))


def did_you_mean(word: str, candidates: Iterable[str]) -> str:
    """A sentence with the nearest candidates, or else with some of them."""
    known = {fold(candidate): candidate for candidate in candidates if candidate}
    if near := get_close_matches(fold(word), known, n=3, cutoff=0.6):
        return "Did you mean " + " or ".join(f'"{known[key]}"' for key in near) + "?"
    return (
        "Use one of " + listing((f'"{name}"' for name in known.values()), 9) + "."
        if known
        else "There are none."
    )


class Directory(Generic[T]):
    """Finds things by id, or else by name."""

    def __init__(self, kind: str, place: str = "") -> None:
        self._kind, self._place = kind, place
        self._by_id: dict[str, T] = {}
        self._by_name: dict[str, dict[str, T]] = {}
        self._spellings: list[str] = []

    def add(self, item: T, key: str, *names: str) -> None:
        self._by_id.setdefault(key, item)
        self._spellings += [*names[:1], key]
        for name in filter(None, names):
            self._by_name.setdefault(fold(name), {})[key] = item

    def matches(self, reference: str) -> dict[str, T]:
        if (key := tidy(reference)) in self._by_id:
            return {key: self._by_id[key]}
        folded = fold(reference)
        return self._by_name.get(folded) or {
            key: item for key, item in self._by_id.items() if fold(key) == folded
        }

    def find(self, reference: str, source: Source) -> T:
        found = self.matches(reference)
        if not found:
            hint = did_you_mean(reference, self._spellings)
            raise InputError(source.says(f'no {self._kind} "{reference}"{self._place}. {hint}'))
        if any(item != next(iter(found.values())) for item in found.values()):
            ids = listing(f'"{key}"' for key in found)
            raise InputError(
                source.says(
                    f'the {self._kind} "{reference}"{self._place} is ambiguous. Use one of the ids {ids}.'
                )
            )
        return next(iter(found.values()))


def xml_text(text: object) -> str:
    """Without the characters that XML cannot hold."""
    return _NOT_XML.sub(" ", whole_unicode(str(text)))


def whole_unicode(text: str) -> str:
    """A file name that the locale could not decode is read as UTF-8."""
    if text.isascii():
        return text
    try:
        return text.encode(errors="surrogateescape").decode(errors="replace")
    except UnicodeEncodeError:
        return text.encode(errors="replace").decode()
