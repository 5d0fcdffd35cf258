"""A program that stock clingo or clingo-dl solves on its own."""

from bpmsched.facts.writing import paper_facts
from bpmsched.model.cases import Unfolding
from bpmsched.model.messages import InputError
from bpmsched.model.problem import Problem
from bpmsched.solver.bounds.lower import trivial_bounds
from bpmsched.solver.compile.lowering import lower
from bpmsched.solver.exact.deadlines import case_deadlines
from bpmsched.solver.exact.encoding import encoding_file, shared_rules, time_rules
from bpmsched.solver.exact.frame import Frame
from bpmsched.solver.exact.task_facts import name_facts, objective_term, task_facts
from bpmsched.solver.instance.compiling import compile_problem
from bpmsched.solver.search.incumbent import Incumbent
from bpmsched.solver.search.judging import judge_for
from bpmsched.solver.search.local import LocalSearch
from bpmsched.solver.settings import Time


def stock_program(problem: Problem, unfolding: Unfolding, time: Time | None = None) -> str:
    # Each resource is its own pool, so that the answer names it.
    instance = compile_problem(problem, unfolding, counted=False)
    incumbent = Incumbent(instance.objectives, trivial_bounds(instance))
    lowered = lower(instance)
    search = LocalSearch(lowered, incumbent, seed=0, judge=judge_for(instance, lowered))
    while search.dispatching.first_rules:
        search.step()
    frame = Frame(instance, case_deadlines(instance, incumbent.limits(improve=False)))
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
