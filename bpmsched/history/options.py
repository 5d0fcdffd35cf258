"""Works out in which of its options begun work is done, and how long it takes in that."""

from collections.abc import Sequence

from bpmsched.history.teams import Teams, teams_of
from bpmsched.model.problem import Activity


def duration_of(activity: Activity, teams: Teams) -> int:
    """How long the activity takes with these teams, outside a batch."""
    paces = activity.paces
    own = [
        paces.get(name, activity.duration)
        for need, team in zip(activity.needs, teams, strict=True)
        if need.sets_the_pace(paces)
        for name in team
    ]
    if not own:
        return activity.duration
    return {"max": max(own), "min": min(own), "mean": -(-sum(own) // len(own))}[activity.aggregate]


def likeliest_variant(
    activity: Activity, named: Sequence[Sequence[str]], length: int | None, planned: str
) -> Activity:
    """The one with a part for most of what is named. Among those it is the planned one, or the one whose
    duration is nearest, or the one that lacks the fewest resources.

    `named` has the resources or stocks that each name can mean.
    """

    def misfit(variant: Activity) -> tuple[int, bool, int, int]:
        stocks = {name for change in variant.stock_changes for name in change.set.members}
        workers = {name for need in variant.needs if need.works for name in need.set.members}
        usable = {name for need in variant.needs for name in need.set.members}
        resources = [meanings for meanings in named if stocks.isdisjoint(meanings)]
        names: list[str] = []
        for meanings in resources:
            names += [name for name in meanings if name in usable and name not in names][:1]
        teams = teams_of(variant, [name for name in names if name in workers], names)
        filled = sum(map(len, teams))
        return (
            len(resources) - filled,
            variant.option != planned,
            0 if length is None else abs(length - duration_of(variant, teams)),
            sum(need.count for need in variant.needs) - filled,
        )

    return min(activity.variants, key=misfit)
