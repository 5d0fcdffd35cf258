"""Numbers with any decimal mark and thousands separator."""

import re

_CURRENCY = r"(?:[$€£¥]|EUR|USD|GBP|CHF)"
_WRAPPED = re.compile(rf"([+-]?)(?:{_CURRENCY} ?)?(-?)([\d.,'’ ]{{1,60}}?)(?: ?{_CURRENCY})?", re.ASCII)
_PLAIN = re.compile(r"-?\d{1,60}", re.ASCII)
_SHAPES = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:[{mark}](\d{{1,18}}))?"
    )
    for mark, other in (".,", ",.")
}
_AS_ASCII = str.maketrans("\u00a0\u202f\u2009\u2212０１２３４５６７８９．，－", "   -0123456789.,-")


def plain_number(text: str, decimal_mark: str) -> str | None:
    """`1.234,50 €` with a decimal comma is `1234.50`. None if the text is no number with that mark."""
    if _PLAIN.fullmatch(text):
        return text
    wrapped = _WRAPPED.fullmatch(text.translate(_AS_ASCII))
    found = _SHAPES[decimal_mark].fullmatch(wrapped[3]) if wrapped else None
    if not wrapped or not found or (decimal_mark in found[1]):
        return None
    sign = "-" if "-" in (wrapped[1], wrapped[2]) else ""
    whole = re.sub(r"\D", "", found[1]) or "0"
    return f"{sign}{whole}.{found[2]}" if found[2] else sign + whole
