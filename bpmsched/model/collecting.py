"""Keeps Python's collector of cycles out of the way while a large plan is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 20_000_000


@contextmanager
def rare_collections() -> Iterator[None]:
    """At its usual pace it would walk the same million records again and again, for a third of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
