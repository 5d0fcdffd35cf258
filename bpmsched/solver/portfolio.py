"""What each worker does with its core.

Turns are measured in work, never in seconds, so one worker with one seed always takes the same path.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

from bpmsched.solver.exact.complete import CompleteSearch
from bpmsched.solver.greedy.sampling import Sampler
from bpmsched.solver.instance.schedule import Schedule
from bpmsched.solver.local.packing import is_packable
from bpmsched.solver.local.project_search import ProjectSearch
from bpmsched.solver.local.shop_graph import is_shop
from bpmsched.solver.local.shop_search import ShopSearch
from bpmsched.solver.local.window_search import WindowSearch
from bpmsched.solver.settings import Time
from bpmsched.solver.standing import Finding, Standing

_CONFIGURATIONS = ("trendy", "jumpy", "crafty", "tweety", "handy", "frumpy")
_RULES_PER_SECOND = 100_000
_MOST_RULES = 3_000_000
_PLACEMENTS_PER_TURN = 1500
_WARM_UP_TURNS = 6
_CONFLICTS_PER_TURN = 20_000
_IMPROVING_TURNS = 10
_MOST_TASKS_FOR_WINDOWS = 600

Step = Callable[[], Schedule | None]


@dataclass(frozen=True)
class Role:
    number: int
    workers: int
    seed: int
    seconds: float
    time: Time | None
    shortcuts: bool


def findings(standing: Standing, role: Role, has_news: Callable[[], bool]) -> Iterator[Finding | None]:
    """Searches in small steps. The caller updates the standing between them."""
    seed = (role.seed * role.workers + role.number + 1) % 2**31
    arguments = [
        f"--configuration={_CONFIGURATIONS[role.number // 2 % len(_CONFIGURATIONS)]}",
        f"--seed={seed}",
    ]
    complete = CompleteSearch(
        standing, role.time, min(_MOST_RULES, int(role.seconds * _RULES_PER_SECOND)), arguments
    )
    if not role.shortcuts:
        while complete.prepare():
            yield complete.step(None, has_news)
        return
    turns = _improving_turns(standing, role, seed, has_news)
    # A good plan makes the program smaller, so even the complete search starts with a few turns.
    for turn in count(1):
        yield from (step() for step in next(turns))
        if (
            role.number % 2
            or turn < _WARM_UP_TURNS
            or (role.workers == 1 and turn % _IMPROVING_TURNS != _WARM_UP_TURNS)
        ):
            continue
        while complete.prepare():
            yield (
                finding := complete.step(
                    _CONFLICTS_PER_TURN * (1 + turn // _IMPROVING_TURNS) if role.workers == 1 else None,
                    has_news,
                )
            )
            if finding is None and role.workers == 1:
                break


def _improving_turns(
    standing: Standing, role: Role, seed: int, has_news: Callable[[], bool]
) -> Iterator[list[Step]]:
    instance = standing.instance
    sampler, windows = (
        Sampler(instance, seed, standing.values_of),
        WindowSearch(standing, seed, role.time, has_news),
    )
    # Judging a plan by the user's own rules costs about as much as 500 placements.
    draws: list[Step] = [sampler.draw] * (
        1 + _PLACEMENTS_PER_TURN // (20 + len(instance.tasks) + 500 * bool(instance.problem.own_rules))
    )
    while standing.best is None:
        yield draws
    if is_shop(instance) or is_packable(instance):
        specialist = (ShopSearch if is_shop(instance) else ProjectSearch)(standing, seed)
        while True:
            yield [specialist.step]
    for turn in count():
        yield (
            [windows.step] * 2 + draws
            if turn >= _WARM_UP_TURNS and len(instance.tasks) <= _MOST_TASKS_FOR_WINDOWS
            else draws
        )
