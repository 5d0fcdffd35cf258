"""The facts of `options.lp`."""

from collections.abc import Iterator

from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.instance.budgets import budgets_of


def option_facts(frame: Frame) -> Iterator[str]:
    for first, options in frame.tied_options.items():
        yield from _tied(frame, first, options)
    instance = frame.instance
    for number, budget in enumerate(budgets_of(instance)):
        wastes = [budget.uses.get(task.work, 0) for task in instance.tasks]
        spare = budget.level
        for step in instance.certain_steps:
            least = min(wastes[step])
            wastes[step] = [use - least for use in wastes[step]]
            spare -= least
        yield f"budget({number},{spare})."
        yield from (f"waste({index},{number},{waste})." for index, waste in enumerate(wastes) if waste)


def _tied(frame: Frame, first: int, options: list[int]) -> Iterator[str]:
    tasks, early, late = frame.instance.tasks, frame.earliest, frame.latest
    yield from (f"optionOf({first + nth},{first})." for nth in range(len(tasks[first].shape.options)))
    yield f"shortest({first},{min(tasks[index].shortest for index in options) // frame.step})."
    ends = min(early.ends[index] for index in options), max(late.ends[index] for index in options)
    yield f"window(closing({first}),{ends[0] // frame.step},{ends[1] // frame.step})."
    for index in options:
        since, until = early.starts[index], late.starts[index]
        if (since, until) != frame.start_window(index):
            yield f"ownWindow({index},{since // frame.step},{until // frame.step})."
