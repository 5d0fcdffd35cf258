"""Puts the encoding together from its files."""

from functools import cache
from pathlib import Path

from bpmsched.solver.settings import Time

_RULES = (
    "flow",
    "options",
    "allocation",
    "durations",
    "breaks",
    "pauses",
    "duties",
    "deadlines",
    "spacings",
    "speedups",
    "objectives",
)
_RULES_OF_POOLS = ("periods", "sequences", "batches", "changeovers", "rests", "caps")


@cache
def encoding_file(name: str) -> str:
    return (Path(__file__).parent.parent / "encodings" / f"{name}.lp").read_text(encoding="utf-8")


def shared_rules() -> str:
    return "\n".join(map(encoding_file, _RULES))


def pool_rules() -> str:
    """Only for problems with changeovers, batches, rests or caps."""
    return "\n".join(map(encoding_file, _RULES_OF_POOLS))


def time_rules(time: Time) -> str:
    return encoding_file(f"time_{time}")
