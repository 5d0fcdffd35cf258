"""What has happened before a replanning."""

from dataclasses import dataclass

from bpmsched.model.messages import NOWHERE, Source


@dataclass(frozen=True)
class Report:
    """A row of the progress file: an activity that has really started."""

    process: str
    instance: int
    activity: str
    start: int
    end: int | None = None
    """None while it is running."""
    remaining: int | None = None
    """How long after now it ends, if it is running and the row says so."""
    resources: tuple[tuple[str, ...], ...] = ()
    """For each name in the row, the resources or stocks that it can mean: several if it has a count."""
    source: Source = NOWHERE
