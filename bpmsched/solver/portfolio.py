"""What each worker does with its core."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bpmsched.solver.exact.complete import CompleteSearch
from bpmsched.solver.greedy.sampling import Sampler
from bpmsched.solver.settings import Time
from bpmsched.solver.standing import Finding, Standing

_CONFIGURATIONS = ("trendy", "jumpy", "crafty", "tweety", "handy", "frumpy")
_RULES_PER_SECOND = 150_000
_MOST_RULES = 6_000_000
_PLACEMENTS_BEFORE_CLINGO = 4000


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
    instance = standing.instance
    seed = (role.seed * role.workers + role.number + 1) % 2**31
    sampler = Sampler(instance, seed) if role.shortcuts else None
    if sampler and (role.number or role.workers == 1 or instance.problem.own_rules):
        for _ in range(
            1
            + _PLACEMENTS_BEFORE_CLINGO // (len(instance.tasks) + 500 * bool(instance.problem.own_rules) + 1)
        ):
            yield sampler.draw()
    arguments = [f"--configuration={_CONFIGURATIONS[role.number % len(_CONFIGURATIONS)]}", f"--seed={seed}"]
    most_rules = min(_MOST_RULES, int(role.seconds * _RULES_PER_SECOND))
    complete = CompleteSearch(standing, role.time, most_rules, arguments)
    while True:
        if complete.prepare():
            yield complete.step(None, has_news)
        elif sampler:
            yield sampler.draw()
        else:
            return
