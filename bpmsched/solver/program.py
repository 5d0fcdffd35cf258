"""A program that stock clingo or clingo-dl solves on its own."""

from bpmsched.model.cases import Unfolding
from bpmsched.model.messages import InputError
from bpmsched.model.problem import Problem
from bpmsched.solver.exact.encoding import encoding_file, shared_rules, time_rules
from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.exact.task_facts import name_facts, objective_term, task_facts
from bpmsched.solver.facts import paper_facts
from bpmsched.solver.greedy.sampling import Sampler
from bpmsched.solver.instance.compiling import compile_problem
from bpmsched.solver.instance.timetable import NEVER
from bpmsched.solver.settings import Time
from bpmsched.solver.standing import Standing, case_deadlines

_FIRST_PLACEMENTS = 3000


def stock_program(problem: Problem, unfolding: Unfolding, time: Time | None = None) -> str:
    # Each resource is its own pool, so that the answer names it.
    instance = compile_problem(problem, unfolding, counted=False)
    standing = Standing(instance, dict.fromkeys(instance.objectives, -NEVER))
    sampler = Sampler(instance, seed=0)
    for _ in range(1 + _FIRST_PLACEMENTS // (30 + len(instance.tasks))):
        if (schedule := sampler.draw()) is not None:
            standing.take(schedule)
    frame = Frame(instance, case_deadlines(instance, standing.limits(improve=False)))
    if not frame.can_be_encoded(instance.objectives):
        raise InputError(
            "the sums of this problem pass clingo's limit of 32 bits, or its teams mix "
            "too many calendars. Simplify it."
        )
    time = time or frame.best_time()
    solver = "clingo" if time == "grid" else "clingo-dl"
    return "\n".join(
        [
            f"% Solve with: {solver} --warn=none FILE",
            paper_facts(problem, unfolding),
            "% The encoding reads the nets above as they are, and the resources and rules as resolved here",
            "% for each task. After a change above, read the facts with bpmsched to resolve them again.",
            *task_facts(frame, time, instance.objectives),
            *(
                f"rank({objective_term(instance, name)},{rank})."
                for rank, name in enumerate(reversed(instance.objectives), 1)
            ),
            *name_facts(instance),
            "",
            shared_rules(),
            time_rules(time),
            encoding_file(f"show_{time}"),
        ]
    )
