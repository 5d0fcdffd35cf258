"""From a log to a model, a resource file, and how close a simulation of the two comes to the log."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bpmsched.exporters.template import resource_template
from bpmsched.importers.text import File
from bpmsched.loading.reading import Model, read_problem
from bpmsched.mining.calibration import calibrated
from bpmsched.mining.diagrams import diagram_of
from bpmsched.mining.discovery import discover
from bpmsched.mining.events import read_events
from bpmsched.mining.history import Figures, History, Tuning
from bpmsched.mining.trials import Trials
from bpmsched.mining.work import traces_of
from bpmsched.model.messages import Assumption, BpmschedError, InputError, sentences
from bpmsched.model.options import Options
from bpmsched.model.problem import Problem
from bpmsched.unfolding import unfolded
from bpmsched.unfolding.walk_dealing import sharing_walks

_USUAL_STAGES = 10
_ACTIVITIES_IN_A_STAGE = 25


@dataclass(frozen=True)
class Learnt:
    history: History
    tuning: Tuning
    problem: Problem
    resource_file: bytes
    notes: tuple[str, ...]
    simulated: Figures | None
    """None if the simulation failed."""
    simulated_cases: int


@sharing_walks()
def learn(
    log: Path,
    models: Sequence[Model],
    discovered: Path | None,
    options: Options,
    progress: Callable[[int, int], None] = lambda done, stages: None,
) -> Learnt:
    """Without models, one is discovered, and named after `discovered`."""
    stages = _Stages(progress)
    notes: list[Assumption] = []
    bare = read_problem(models, None, options) if models else None
    names = [
        each.name for process in (bare.processes if bare else ()) for each in process.activities.values()
    ]
    if not (traces := traces_of(read_events(log, notes, names), notes, names)):
        raise InputError(f"{log}: no work in it ends after it starts. Check its columns of times.")
    stages.advance()
    known = None
    if discovered:
        bpmn, known = diagram_of(discover(traces, stages.place), discovered.stem)
        models = [File(str(discovered), bpmn)]
    stages.advance()
    bare = bare or read_problem(models, None, options)
    history = History(traces, bare, str(log), notes, known)
    stages.advance()
    trials = Trials(history, [File(each.path, each.data) for each in bare.models], options, stages.advance)
    tuning, failure, simulated = Tuning(), None, None
    # What was learnt is worth having even if it cannot be simulated, for whatever reason.
    try:
        tuning = calibrated(history, trials, notes)
    except Exception as error:
        failure = error
    settings = history.settings(tuning)
    problem = read_problem(models, settings, options)
    data = resource_template(problem, settings, sentences(notes))
    try:
        simulated = None if failure else trials.figures(File("the resource file", data))
    except Exception as error:
        failure = error
    notes += (*problem.assumptions, *unfolded(problem).assumptions)
    if failure:
        cause = str(failure) if isinstance(failure, BpmschedError) else repr(failure)
        notes.append(
            Assumption("What was learnt could not be simulated, so it is untested", cause.rstrip("."))
        )
    return Learnt(history, tuning, problem, data, sentences(notes), simulated, trials.cases)


class _Stages:
    """Reports progress against a total that may grow, since the number of simulations is not known."""

    def __init__(self, progress: Callable[[int, int], None]) -> None:
        self._progress, self._done, self._expected = progress, 0, _USUAL_STAGES
        progress(0, _USUAL_STAGES)

    def advance(self) -> None:
        self._done += 1
        self._progress(self._done, max(self._expected, self._done + 1))

    def place(self, placed: int, activities: int) -> None:
        """To discover a model with many activities takes several stages."""
        self._expected = _USUAL_STAGES + activities // _ACTIVITIES_IN_A_STAGE
        if placed % _ACTIVITIES_IN_A_STAGE == 0:
            self.advance()
