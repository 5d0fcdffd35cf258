"""The command that sets plans side by side."""

from pathlib import Path

from bpmsched.cli.answers import answer_files, give_answer, progress_bar
from bpmsched.cli.arguments import Arguments
from bpmsched.exporters.questions.comparing import compared
from bpmsched.exporters.questions.comparison import comparison_answer, comparison_data
from bpmsched.loading.plans.lone import lone_plans
from bpmsched.model.collecting import rare_collections


@rare_collections()
def compare_and_show(arguments: Arguments) -> None:
    paths = [Path(path) for path in arguments["plans"]]
    files = answer_files(arguments, paths)
    with progress_bar("plans") as progress:
        comparison = compared(lone_plans(paths, progress=progress))
    give_answer(comparison_answer(comparison), comparison_data(comparison), files, arguments["as_json"])
