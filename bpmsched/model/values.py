"""The values of attributes, which are text, and are compared as numbers where they can be."""

import re
from fractions import Fraction
from functools import lru_cache

from bpmsched.model.names import fold

NUMBER = r"\d{1,100}(?:[.,]\d{1,18})?|\.\d{1,18}"

_SIGNED_NUMBER = re.compile(rf"[+-]?(?:{NUMBER})(?:[eE][+-]?\d\d?)?")


@lru_cache(maxsize=4096)
def parse_number(text: str) -> Fraction | None:
    """With a decimal point or a decimal comma."""
    text = text.strip()
    return Fraction(text.replace(",", ".")) if _SIGNED_NUMBER.fullmatch(text) else None


def are_equal(one: str, other: str) -> bool:
    number = parse_number(one)
    return fold(one) == fold(other) or (number is not None and number == parse_number(other))


def is_among(value: str, listed: str | None) -> bool:
    """Whether it is all of `listed`, or one item of a list such as `de; en` or `de, en`."""
    if listed is None:
        return False
    items = [listed, *listed.split(";")]
    items += [part for item in items if parse_number(item) is None for part in re.split(r"[;,|]", item)]
    return any(are_equal(value, item) for item in items)
