"""The command `staff`."""

from time import monotonic

from bpmsched.cli import STARTED
from bpmsched.cli.answers import answer_files, give_answer, progress_bar
from bpmsched.cli.arguments import Arguments
from bpmsched.cli.deadline import OutOfTime, deadline
from bpmsched.cli.loading import problem_of
from bpmsched.cli.terminal import complain, say_assumptions
from bpmsched.exporters.questions.staffing import staffing_answer, staffing_data
from bpmsched.model.limits import MOST_SECONDS
from bpmsched.planning import speed_warnings
from bpmsched.staffing import least_staff, target_of

_EXIT_CODES = {"found": 0, "unreachable": 1, "unknown": 3}
_SECONDS_TO_START_AND_END = 0.3


def staff_and_show(arguments: Arguments) -> int:
    """Gives the exit code."""
    target, limit = target_of(arguments["on_time"]), arguments["time_limit"]
    try:
        with deadline(limit):
            # Fewer assumptions bear on this question than on a plan, so --strict comes later.
            problem = problem_of({**arguments, "strict": False})
    except OutOfTime:
        complain("The time ran out while the models were being read. Raise --time-limit, or split them.")
        return _EXIT_CODES["unknown"]
    inputs = [*(document.path for document in problem.documents), *filter(None, [arguments["rules"]])]
    files = answer_files(arguments, inputs)
    say_assumptions(speed_warnings())
    with progress_bar("seconds at most,") as show:
        result = least_staff(
            problem,
            arguments["vary"],
            on_time=target,
            policy=arguments["policy"],
            runs=arguments["runs"],
            seed=arguments["seed"],
            time_limit=limit - (monotonic() - STARTED) - _SECONDS_TO_START_AND_END,
            threads=arguments["threads"],
            strict=arguments["strict"],
            progress=lambda: show(int(monotonic() - STARTED), int(min(limit, MOST_SECONDS))),
        )
    give_answer(staffing_answer(result), staffing_data(result), files, arguments["as_json"])
    return 130 if result.interrupted else _EXIT_CODES[result.status]
