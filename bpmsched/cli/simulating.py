"""The command `simulate`."""

from bpmsched.cli.answers import answer_files, give_answer, progress_bar
from bpmsched.cli.arguments import Arguments
from bpmsched.cli.loading import problem_of, stored_plan_of
from bpmsched.cli.terminal import say_assumptions
from bpmsched.exporters.questions.simulation import simulation_answer
from bpmsched.exporters.questions.simulation_data import simulation_data
from bpmsched.model.collecting import rare_collections
from bpmsched.model.messages import InputError
from bpmsched.model.simulation import policy_named
from bpmsched.planning import speed_warnings
from bpmsched.simulation import simulated


@rare_collections()
def simulate_and_show(arguments: Arguments) -> None:
    policy = policy_named(arguments["policy"], has_plan=bool(arguments["plan"]))
    # A simulation assumes other things than a plan does, so it refuses them itself.
    lenient = {**arguments, "strict": False}
    if arguments["plan"]:
        plan, problem = stored_plan_of(lenient)
    elif arguments["progress"] or arguments["now"]:
        raise InputError(
            "--progress and --now are about a plan. Replan with solve, and name that with --plan."
        )
    else:
        plan, problem = None, problem_of(lenient)
    read = [document.path for document in problem.documents]
    files = answer_files(arguments, [*read, *filter(None, (arguments["plan"], arguments["rules"]))])
    say_assumptions(speed_warnings())
    with progress_bar("runs") as progress:
        found = simulated(
            problem,
            policy=policy,
            plan=plan,
            runs=arguments["runs"],
            seed=arguments["seed"],
            threads=arguments["threads"],
            strict=arguments["strict"],
            progress=progress,
        )
    give_answer(simulation_answer(found, problem), simulation_data(found), files, arguments["as_json"])
