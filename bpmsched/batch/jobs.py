"""What travels to a worker, and what comes back. Neither refers to a file system."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from bpmsched.model.options import Options


@dataclass(frozen=True)
class Recipe:
    """Every setting that can change an output."""

    suffixes: tuple[str, ...]
    options: Options = field(default_factory=Options)
    time_limit: float = 10.0
    seed: int = 0
    strict: bool = False
    semicolons: bool = False
    colour_by: str | None = None


@dataclass(frozen=True)
class Means:
    """What one job may use."""

    threads: int
    megabytes: int
    seconds: float
    """After this long, its worker counts as hung."""


@dataclass(frozen=True)
class Inputs:
    """The names of a model's files: from the top of the repository, or as given on the command line."""

    model: str
    called: tuple[str, ...] = ()
    resources: str | None = None
    remarks: tuple[tuple[str, str], ...] = ()
    """What was assumed in choosing them, each with its subject."""
    cases: str | None = None


@dataclass(frozen=True)
class Job:
    inputs: Inputs
    files: Mapping[str, bytes | str]
    """The content of each, or why it cannot be read."""
    recipe: Recipe
    means: Means
    fingerprint: str


@dataclass(frozen=True)
class Row:
    """A line of the summary. The status is that of the plan, `error`, or `pending`."""

    model: str
    status: str
    makespan: int | None = None
    bound: int | None = None
    cost: float | None = None
    activities: int | None = None
    assumptions: int | None = None
    seconds: float | None = None
    message: str = ""

    @property
    def planned(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def needs_attention(self) -> bool:
        """A plan has a message only if something is amiss, such as that it is empty."""
        return not self.planned or bool(self.message)


@dataclass(frozen=True)
class Outcome:
    row: Row
    outputs: Mapping[str, bytes] = field(default_factory=dict)
    """By suffix."""
    mishap: bool = False
    """The failure may not be the model's fault, so the next run tries again."""
    stages: Mapping[str, float] = field(default_factory=dict)
    """The seconds that each took."""


def mishap(job: Job, message: str, seconds: float | None = None) -> Outcome:
    return Outcome(Row(job.inputs.model, "error", seconds=seconds, message=message), mishap=True)


class Runner(Protocol):
    def __call__(self, jobs: Iterator[Job], /) -> Iterator[tuple[Job, Outcome]]:
        """Gives outcomes as they come, and takes a job only when it nearly has a worker for it."""
