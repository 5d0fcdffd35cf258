"""What the command line adds to the files."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Options:
    """The options that shape a problem. They override the resource file, and a plan records them."""

    instances: int | None = None
    minimize: tuple[str, ...] = ()
    branches: str | None = None
    take: tuple[str, ...] = ()
    goal: tuple[str, ...] = ()
    rules: str | None = None
    now: str | None = None
    start: str | None = None
    """The date that was assumed for time 0."""

    def over(self, recorded: "Options") -> "Options":
        """Those that are given here replace those that a plan has recorded."""
        return replace(
            recorded, **{name: value for name, value in vars(self).items() if value not in (None, ())}
        )
