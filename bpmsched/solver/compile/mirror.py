"""The problem with time running backward. It keeps only the precedences and the needs."""

from bpmsched.solver.compile.flow import Lag, put_lags
from bpmsched.solver.compile.tables import NONE, Tables
from bpmsched.solver.instance.timetable import NEVER

_BLANKS = {
    "calendar_of": NONE,
    "was_start": NONE,
    "is_frozen": 0,
    "start_from": 0,
    "end_from": 0,
    "case_end_from": 0,
    "start_by": NEVER,
    "end_by": NEVER,
    "latest_end": NEVER,
    "is_entangled": 0,
    "is_held": 0,
    "first_hold": 0,
    "first_released": 0,
    "first_part": 0,
    "stay": 0,
    "has_rules": 0,
    "batch_size": 1,
}


def mirrored(tables: Tables) -> Tables:
    mirror = Tables(tables)
    mirror.put(
        **{name: [blank] * len(tables[name]) for name, blank in _BLANKS.items()},
        claim_task=(),
        frozen_task=(),
    )
    is_stock = tables["is_stock"]
    mirror.put(
        capacity=[
            NEVER >> 2 if stock else size for size, stock in zip(tables["capacity"], is_stock, strict=True)
        ]
    )
    columns = ("lag_source", "lag_target", "lag_from_end", "lag_is_flow")
    lags = [
        Lag(source, target, True, not from_end, 0, True)
        for source, target, from_end, is_flow in zip(*(tables[name] for name in columns), strict=True)
        if is_flow
    ]
    put_lags(mirror, lags, len(tables["case_of"]))
    return mirror
