"""Timer definitions: ISO 8601, and constants in FEEL, JUEL or Python. These are parsed and never executed."""

import ast
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime
from fractions import Fraction
from functools import lru_cache
from zoneinfo import ZoneInfo

from bpmsched.importers.dates import midnight, parse_date
from bpmsched.importers.draft import TimerTime
from bpmsched.importers.timers.periods import period_of
from bpmsched.importers.times import parse_parts, unit_of
from bpmsched.model.timers import Period

_LONGEST = 500
_ZONE = re.compile(r"\[([\w/+-]+)\]|@([A-Za-z_]+(?:/[A-Z][a-z][\w+-]*)*)")
_NOW = {"now", "utcnow", "datetime"}
_LIBRARIES = {"datetime", "date", "duration", "period", "instant", "localdatetime", "zoneddatetime"}
_CONVERSIONS = {
    *("duration", "date", "datetime", "string", "str", "parse", "fromisoformat"),
    *("todate", "tostring", "isoformat"),
}
_TIMEDELTA = ("days", "seconds", "microseconds", "milliseconds", "minutes", "hours", "weeks")

# The present moment is a period of no length, so that `now() + duration("P1D")` is a day.
Value = str | Fraction | TimerTime


@lru_cache(maxsize=1024)
def defined_time(text: str) -> TimerTime | None:
    """None if it is no constant."""
    if len(text) > _LONGEST:
        return None
    with suppress(SyntaxError, ValueError, TypeError, OverflowError, RecursionError, MemoryError):
        return _iso(text) or _time(_value(_parsed(text)))
    return None


def _iso(text: str) -> TimerTime | None:
    """A length, a date, `start/length`, or a cycle such as `R3/start/length`."""
    zone = _ZONE.search(text)
    # jBPM writes the first delay, then ###, and then the period.
    pieces = _ZONE.sub("", text).partition("###")[0].strip().split("/")
    repeats = re.fullmatch(r"R([1-9]\d*|-1)?", pieces[0], re.I) if len(pieces) > 1 else None
    values = [
        _period(piece) or _date(piece, zone and (zone[1] or zone[2])) for piece in pieces[bool(repeats) :]
    ]
    count = int(repeats[1]) if repeats and repeats[1] and repeats[1] != "-1" else None
    match values:
        case [Period() as period] | [Period() as period, date()] if repeats or len(values) == 1:
            return TimerTime(period)
        case [date() as moment] | [Period(), date() as moment]:
            return TimerTime(moment=moment)
        case [date() as start, Period() as period, *_] if repeats:
            return _cycle(start, period, count)
        case [date() as start, Period() as period]:
            return TimerTime(moment=_later(midnight(start), period))
        case [date() as start, date() as end] if repeats:
            return _cycle(
                start, Period(seconds=Fraction((midnight(end) - midnight(start)).total_seconds())), count
            )
        case [date(), date() as end]:
            return TimerTime(moment=end)
    return None


def _cycle(start: date, period: Period, count: int | None) -> TimerTime:
    return TimerTime(period, start, count) if period.longest > 0 and count != 1 else TimerTime(moment=start)


def _period(text: str) -> Period | None:
    # A bare number is milliseconds to one engine, and a cron field to another.
    parts = parse_parts(text)
    return period_of(parts) if parts else None


def _date(text: str, zone: str | None) -> date | None:
    moment = parse_date(text)
    if moment is None or zone is None or midnight(moment).tzinfo:
        return moment
    try:
        return midnight(moment).replace(tzinfo=ZoneInfo(zone))
    except (KeyError, OSError, ValueError):
        return None


def _parsed(text: str) -> ast.expr:
    """The constants of all three languages are Python's, but for a few spellings."""
    text = re.sub(r"^=|^[$#]\{(.*)\}$", r"\1", text.strip(), flags=re.S)
    text = re.sub(r'@(?=")', "", text.replace("date and time", "datetime"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ast.parse(f"({text}\n)", mode="eval").body


def _value(node: ast.expr) -> Value:
    """Raises ValueError for all that is no constant."""
    match node:
        case ast.Constant(value=str(text)):
            return text
        case ast.Constant(value=int(number) | float(number)):
            return Fraction(str(number))
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return _sum(_value(left), _value(right))
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            return _product(_value(left), _value(right))
        case ast.Call(func=ast.Name(id=name)):
            return _called(name.lower(), None, node)
        case ast.Call(func=ast.Attribute(value=owner, attr=name)):
            is_library = ast.unparse(owner).rpartition(".")[2].lower() in _LIBRARIES
            return _called(name.lower(), None if is_library else _value(owner), node)
    raise ValueError


def _called(name: str, owner: Value | None, call: ast.Call) -> Value:
    arguments = [_value(each) for each in call.args]
    if name in ("timedelta", "relativedelta"):
        named = dict(zip(_TIMEDELTA, arguments, strict=False))
        named |= {each.arg or "": _value(each.value) for each in call.keywords}
        return _length(named)
    if call.keywords:
        raise ValueError
    match owner, arguments:
        case None, [] if name in _NOW:
            return TimerTime(Period())
        case (None, [value]) | (str() | TimerTime() as value, []) if name in _CONVERSIONS:
            return value
        case None, [Fraction(), Fraction(), Fraction(), *_] if name in ("datetime", "date"):
            year, month, day, hour, minute, second = [*map(_whole, arguments), 0, 0, 0][:6]
            return TimerTime(moment=datetime(year, month, day, hour, minute, second))
        case None, [*_, length] if name == "cycle":
            return _time(length)
        case None, [amount] if name.startswith("of"):
            return _length({name.removeprefix("of"): amount})
        case TimerTime() as start, [amount] if name.startswith("plus"):
            return _sum(start, _length({name.removeprefix("plus"): amount}))
    raise ValueError


def _length(amounts: dict[str, Value]) -> TimerTime:
    parts = [(amount, unit_of(unit)) for unit, amount in amounts.items() if amount != 0]
    known = [(amount, unit) for amount, unit in parts if isinstance(amount, Fraction) and unit]
    if len(known) < len(parts):
        raise ValueError
    return TimerTime(period_of(known))


def _whole(value: Value) -> int:
    if not isinstance(value, Fraction) or value.denominator != 1:
        raise ValueError
    return int(value)


def _time(value: Value) -> TimerTime:
    found = _iso(value) if isinstance(value, str) else value
    if not isinstance(found, TimerTime):
        raise ValueError
    return found


def _sum(one: Value, other: Value) -> Value:
    if isinstance(one, Fraction) and isinstance(other, Fraction):
        return one + other
    are_texts = not isinstance(one, TimerTime) and not isinstance(other, TimerTime)
    if are_texts and not (_iso(str(one)) and _iso(str(other))):
        return f"{one}{other}"
    match _time(one), _time(other):
        case TimerTime(Period() as first, None), TimerTime(Period() as second, None):
            return TimerTime(first + second)
        case (TimerTime(None, date() as start), TimerTime(Period() as period, None)) | (
            TimerTime(Period() as period, None),
            TimerTime(None, date() as start),
        ):
            return TimerTime(moment=_later(midnight(start), period))
    raise ValueError


def _later(start: datetime, period: Period) -> datetime:
    """A date without a zone stays without one."""
    return period.after(start.replace(tzinfo=start.tzinfo or UTC)).replace(tzinfo=start.tzinfo)


def _product(one: Value, other: Value) -> Value:
    if isinstance(one, Fraction) and isinstance(other, Fraction):
        return one * other
    factor, length = (one, _time(other)) if isinstance(one, Fraction) else (other, _time(one))
    if length.period is None or length.moment:
        raise ValueError
    return replace(length, period=length.period.times(_whole(factor)))
